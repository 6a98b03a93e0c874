"""``kushare simulate``: from a constellation to an F.1494 verdict."""

from pathlib import Path
from typing import Annotated

from kushare.cli._deliverables import Deliverables, PlotOption, ReportOption
from kushare.cli._output import (
    CheckFlag,
    JsonFlag,
    StrictFlag,
    ThreadsOption,
    exit_on_failure,
    option,
    progress_bar,
    show,
)
from kushare.cli._parameters import Argument, Context, Option
from kushare.cli._table_options import EncodingOption
from kushare.errors import InputError


def simulate(
    context: Context,
    scenario: Annotated[Path, Argument(metavar="SCENARIO.toml", help="What to simulate.")],
    duration_s: Annotated[
        float | None, Option(metavar="SECONDS", help="Instead of the scenario's duration.")
    ] = None,
    azimuth_deg: Annotated[
        str | None, option("Instead of the scenario's azimuths: one, or worst.", "DEGREES|worst")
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
    strict: StrictFlag = False,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
) -> None:
    """Simulate a constellation against a fixed link (F.1494).

    With no duration, the run goes on until its verdict is conclusive, for some 64 days at most.
    """
    import numpy as np

    from kushare import ngso
    from kushare._base.files import replacing
    from kushare.io import read_scenario_and_files

    arguments, named = read_scenario_and_files(scenario, encoding, _azimuth(azimuth_deg))
    files = Deliverables(
        context, plot, report, inputs=[scenario, *named], outputs=[checkpoint, save, series]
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
    exit_on_failure(
        check=check, passed=result.compliant, strict=strict, conclusive=result.conclusive
    )


def _azimuth(text: str | None) -> float | str | None:
    if text is None or text == "worst":
        return text
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--azimuth-deg is {text!r}; it must be a number, or worst") from None
