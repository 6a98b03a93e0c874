"""``kushare links``: which links of a register a constellation harms."""

from pathlib import Path
from typing import Annotated

from kushare.cli._antenna_option import AntennaOption, antenna_files, named_antennas
from kushare.cli._deliverables import Deliverables, PlotOption, ReportOption, write_table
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
from kushare.cli._parameters import Argument, Context
from kushare.cli._table_options import (
    DecimalOption,
    EncodingOption,
    MapOption,
    SeparatorOption,
    SheetOption,
    SkipBadRowsFlag,
    mapped_columns,
)


def links(
    context: Context,
    scenario: Annotated[
        Path,
        Argument(metavar="SCENARIO.toml", help="The constellation, and defaults for the links."),
    ],
    register: Annotated[
        Path, Argument(metavar="LINKS", help="Table with a row for each link's receiver.")
    ],
    duration_s: Annotated[
        float | None,
        option("Simulate every link for this long, not as the scenario says.", "SECONDS"),
    ] = None,
    antenna: AntennaOption = None,
    output: Annotated[Path | None, option("Write a row a link, as CSV.", "FILE")] = None,
    geojson: Annotated[Path | None, option("Write a point a link, as GeoJSON.", "FILE")] = None,
    checkpoint: Annotated[
        Path | None, option("Save progress here, and resume from it.", "FILE")
    ] = None,
    column_map: MapOption = None,
    skip_bad_rows: SkipBadRowsFlag = False,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    separator: SeparatorOption = None,
    decimal: DecimalOption = None,
    threads: ThreadsOption = None,
    check: CheckFlag = False,
    strict: StrictFlag = False,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
) -> None:
    """Judge every link of a register against a constellation (F.1494).

    With --check, the exit status is 1 if any link fails. With --strict, it is 3 if all pass but
    one is not conclusive, or a row was skipped. The options of a table apply to LINKS.
    """
    from kushare import io, ngso
    from kushare._base.advice import without_options

    with without_options():
        arguments, scenario_files = io.read_links_scenario(scenario)
    inputs = [scenario, *scenario_files, register, *antenna_files(antenna).values()]
    files = Deliverables(
        context, plot, report, inputs=inputs, outputs=[geojson, checkpoint], tables=[output]
    )
    if duration_s is not None:
        arguments["duration_s"] = duration_s
    table = io.read_table(
        register,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        skip_bad_rows=skip_bad_rows,
    )
    with progress_bar("links") as progress:
        result = ngso.assess_links(
            links=table,
            **arguments,
            antennas=named_antennas(antenna),
            columns=mapped_columns(column_map),
            skip_bad_rows=skip_bad_rows,
            checkpoint=checkpoint,
            threads=threads,
            progress=progress,
        )
    with files.written(
        result,
        (lambda: write_table(output, result.to_columns())) if output else None,
        (lambda: result.save(geojson)) if geojson else None,
    ):
        show(result, as_json=as_json)
    exit_on_failure(
        check=check,
        passed=bool(result.compliant.all()),
        strict=strict,
        conclusive=bool(result.conclusive.all()) and not result.skipped,
    )
