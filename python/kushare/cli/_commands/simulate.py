"""``kushare simulate``: from a constellation to an F.1494 verdict."""

from pathlib import Path
from typing import Annotated

import typer

from kushare.cli._deliverables import Deliverables, PlotOption, ReportOption
from kushare.cli._output import (
    CheckFlag,
    JsonFlag,
    ThreadsOption,
    exit_on_failure,
    option,
    progress_bar,
    show,
)
from kushare.cli._table_options import EncodingOption


def simulate(
    context: typer.Context,
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="What to simulate.")],
    duration_s: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Instead of the scenario's duration.")
    ] = None,
    checkpoint: Annotated[
        Path | None, option("Save progress here, and resume from it.", "FILE")
    ] = None,
    save: Annotated[
        Path | None, option("Save the distribution at the worst azimuth.", "FILE.kdist")
    ] = None,
    series: Annotated[
        Path | None, option("Save I/N at every step, one column an azimuth.", "FILE.npy")
    ] = None,
    encoding: EncodingOption = None,
    threads: ThreadsOption = None,
    check: CheckFlag = False,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
) -> None:
    """Simulate a constellation against a fixed link (F.1494)."""
    import numpy as np

    from kushare import ngso
    from kushare._base.files import replacing
    from kushare.io import read_scenario_and_files

    arguments, sets = read_scenario_and_files(scenario, encoding)
    files = Deliverables(
        context, plot, report, inputs=[scenario, *sets], outputs=[checkpoint, save, series]
    )
    if duration_s is not None:
        arguments["duration_s"] = duration_s
    with progress_bar("Simulating") as progress:
        result = ngso.simulate(
            **arguments,
            keep_series=series is not None,
            checkpoint=checkpoint,
            threads=threads,
            progress=progress,
        )

    def save_series() -> None:
        if series is not None and result.series_db is not None:
            with replacing(series) as stream:
                np.save(stream, result.series_db.T)

    with files.written(
        result, (lambda: result.distribution.save(save)) if save else None, save_series
    ):
        show(result, as_json=as_json)
    exit_on_failure(check=check, passed=result.compliant)
