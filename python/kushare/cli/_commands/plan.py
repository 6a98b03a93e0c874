"""``kushare plan``: the margins of a plan from its orbits and beams, and a planner's questions."""

import re
from collections.abc import Callable
from functools import partial
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from kushare._base.checks import Spec
from kushare._base.files import replacing, write_csv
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
from kushare.cli._parameters import Argument, Context, Option
from kushare.cli._plan_options import (
    MaskFiles,
    MaskOption,
    MaskOutsideOption,
    MethodOption,
    SymmetricMasksFlag,
    WeightingOption,
    WorstOption,
    named_files,
    read_aside,
)
from kushare.cli._table_options import (
    DecimalOption,
    EncodingOption,
    MapOption,
    SeparatorOption,
    SkipBadRowsFlag,
    mapped_columns,
)
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare._base.columns import Columns
    from kushare.antenna import PlanPattern
    from kushare.bss import BeamAssessment

_SHEETS = ("assignments", "beams", "points")
_MOST_POSITIONS = 360_000
# An option, and the one without which it would do nothing.
_NEEDS = {
    **dict.fromkeys(("scan", "region_2_tolerance_db"), "newcomer"),
    **dict.fromkeys(("positions", "channels", "polarizations", "refit"), "scan"),
    "min_elevation_deg": "scan",
    **dict.fromkeys(("beam", "smallest_deg"), "fit_from"),
}
_WITH_FIT = {
    *("assignments", "fit_from", "beam", "smallest_deg", "pointing_error_deg", "column_map"),
    *("encoding", "separator", "decimal", "points_sheet", "output", "as_json", "threads"),
}


def plan(
    context: Context,
    assignments: Annotated[
        Path, Argument(help="Table of assignments, or a workbook that holds all three tables.")
    ],
    beams: Annotated[Path | None, Argument(help="Table of elliptical beams.")] = None,
    points: Annotated[Path | None, Argument(help="Table of test points.")] = None,
    method: MethodOption = "overlap",
    k_db: WeightingOption = 0.0,
    pointing_error_deg: Annotated[float, option("Of each satellite's beam.", "DEG")] = 0.0,
    station_pointing_error_deg: Annotated[float, option("Of each dish.", "DEG")] = 0.0,
    station_keeping_deg: Annotated[float, option("Of each satellite, either way.", "DEG")] = 0.0,
    pattern: Annotated[
        list[str] | None,
        option("Your own: angle_deg, gain_dbi and cross_polar_dbi; repeatable.", "NAME=FILE"),
    ] = None,
    mask: MaskOption = None,
    symmetric_masks: SymmetricMasksFlag = False,
    mask_outside: MaskOutsideOption = "refuse",
    worst: WorstOption = 3,
    newcomer: Annotated[
        list[str] | None, option("Tell whom this assignment or beam affects; repeatable.", "NAME")
    ] = None,
    region_2_tolerance_db: Annotated[
        float | None, option("Fall of an OEPM that Region 2 allows.", "DB")
    ] = None,
    scan: Annotated[bool, Option("--scan", help="Try the newcomer along the orbit.")] = False,
    positions: Annotated[
        str | None, option("From west to east; by default -180:180:0.1.", "FROM:TO:STEP")
    ] = None,
    channels: Annotated[str | None, option("Channels to try, such as 1-10,21.", "LIST")] = None,
    polarizations: Annotated[str | None, option("Such as RHCP,LHCP.", "LIST")] = None,
    refit: Annotated[bool, Option("--refit", help="Fit its beams at each position.")] = False,
    min_elevation_deg: Annotated[float, option("Least at its test points.", "DEG")] = 0.0,
    fit_from: Annotated[
        float | None,
        option("Given only test points, fit the smallest beam from this longitude.", "DEG"),
    ] = None,
    beam: Annotated[str | None, option("The beam whose points are to be covered.", "NAME")] = None,
    smallest_deg: Annotated[float, option("Least width of a fitted beam.", "DEG")] = 0.6,
    output: Annotated[Path | None, option("Write the result's rows, as CSV.", "FILE")] = None,
    points_output: Annotated[
        Path | None, option("Write the margins at every test point, as CSV.", "FILE")
    ] = None,
    entries_output: Annotated[
        Path | None, option("Write the single entries, as kushare margins takes them.", "FILE")
    ] = None,
    assignments_sheet: Annotated[str | None, option("Sheet of the assignments.", "NAME")] = None,
    beams_sheet: Annotated[str | None, option("Sheet of the beams.", "NAME")] = None,
    points_sheet: Annotated[str | None, option("Sheet of the test points.", "NAME")] = None,
    encoding: EncodingOption = None,
    separator: SeparatorOption = None,
    decimal: DecimalOption = None,
    column_map: MapOption = None,
    skip_bad_rows: SkipBadRowsFlag = False,
    threads: ThreadsOption = None,
    check: CheckFlag = False,
    strict: StrictFlag = False,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
) -> None:
    """Compute the margins of a plan from its orbits and beams.

    Assignments are as for kushare margins, with beam_down, eirp_down_dbw and polarization_down, and
    the same for up. Beams have beam, link, orbital_longitude_deg, boresight_latitude_deg,
    boresight_longitude_deg, major_deg, minor_deg, orientation_deg, satellite_pattern and
    station_pattern. Test points have beam, latitude_deg and longitude_deg. A workbook given alone
    has the sheets "assignments", "beams" and "points".

    The Plan patterns are the Bureau's. The rules that join them into a C/I are kushare's own, and
    no figure has been compared with MSPACE. Shaped beams are not supported.
    """
    from kushare import bss, io

    _refuse_idle_options(context)
    masks = MaskFiles(mask, symmetric_masks, mask_outside)
    patterns = named_files("--pattern", pattern)
    inputs = [assignments, beams, points, *masks.paths.values(), *patterns.values()]
    outputs = [output, points_output, entries_output]
    files = Deliverables(context, plot, report, inputs=inputs, tables=outputs)
    read = partial(io.read_table, encoding=encoding, separator=separator, decimal=decimal)
    columns = mapped_columns(column_map)
    if fit_from is not None:
        fit = bss.fit_beam(
            read(assignments, sheet=points_sheet),
            orbital_longitude_deg=fit_from,
            beam=beam,
            smallest_deg=smallest_deg,
            pointing_error_deg=pointing_error_deg,
            columns=columns,
        )
        row = {name: [value] for name, value in fit.to_dict().items() if name != "notes"}
        with files.written(fit, partial(write_table, output, row) if output else None):
            show(fit, as_json=as_json)
        return

    orbit, numbers = _positions(positions), _channels(channels)
    sheets = assignments_sheet, beams_sheet, points_sheet
    tables = _read_tables(partial(read, skip_bad_rows=skip_bad_rows), inputs[:3], sheets)
    with progress_bar("Summing the interference") as progress:
        assessed = bss.assess_plan(
            *tables,
            method=method,  # type: ignore[arg-type]
            k_db=k_db,
            masks=masks.read(read),
            patterns={name: read_aside(read, path, _pattern) for name, path in patterns.items()},
            pointing_error_deg=pointing_error_deg,
            station_pointing_error_deg=station_pointing_error_deg,
            station_keeping_deg=station_keeping_deg,
            worst=worst,
            columns=columns,
            skip_bad_rows=skip_bad_rows,
            threads=threads,
            progress=progress,
        )
    result: bss.BeamAssessment | bss.NewcomerEffect | bss.ArcScan = assessed
    if newcomer and scan:
        with progress_bar("Scanning the orbit") as progress:
            result = bss.scan_arc(
                assessed,
                newcomer,
                orbital_longitude_deg=orbit,
                channels=numbers,
                polarizations=None if polarizations is None else polarizations.split(","),
                refit=refit,
                min_elevation_deg=min_elevation_deg,
                region_2_tolerance_db=region_2_tolerance_db,
                threads=threads,
                progress=progress,
            )
    elif newcomer:
        result = bss.examine_newcomer(
            assessed, newcomer, region_2_tolerance_db=region_2_tolerance_db, threads=threads
        )
    with files.written(
        result,
        (lambda: write_table(output, result.to_columns())) if output else None,
        (lambda: write_table(points_output, assessed.points.to_columns()))
        if points_output
        else None,
        partial(_write_entries, entries_output, assessed) if entries_output else None,
    ):
        show(result, as_json=as_json)
    exit_on_failure(
        check=check, passed=result.compliant, strict=strict, conclusive=result.conclusive
    )


def _refuse_idle_options(context: Context) -> None:
    flags = {str(one.name): one.opts[0] for one in context.command.params}
    sources = {name: context.get_parameter_source(name) for name in flags}
    given = [name for name, source in sources.items() if source and source.name != "DEFAULT"]
    for name in given:
        if name in _NEEDS and _NEEDS[name] not in given:
            raise InputError(f"{flags[name]} needs {flags[_NEEDS[name]]}")
        if "fit_from" in given and name not in _WITH_FIT:
            raise InputError(
                f"--fit-from takes the table of test points alone, and no {flags[name]}"
            )


def _read_tables(
    read: Callable[..., "Columns"], paths: list[Path | None], sheets: tuple[str | None, ...]
) -> list["Columns"]:
    first = paths[0]
    if None in paths and (paths[1] or Path(str(first)).suffix.lower() not in (".xlsx", ".xlsm")):
        raise InputError(
            "give three tables, of assignments, beams and test points; or one workbook with the "
            f"sheets {', '.join(_SHEETS)}"
        )
    files = [path or first for path in paths]
    return [
        read(path, sheet=sheet or (usual if files.count(path) > 1 else None))
        for path, sheet, usual in zip(files, sheets, _SHEETS, strict=True)
    ]


def _pattern(table: "Columns") -> "PlanPattern":
    from kushare.antenna import GAIN, PlanPattern

    angles = table.numbers(
        "off_axis_deg" if table.has("off_axis_deg") else "angle_deg", Spec("deg", 0.0, 180.0)
    )
    gains = [table.numbers(name, GAIN) for name in ("gain_dbi", "cross_polar_dbi")]
    try:
        return PlanPattern.tabulated(angles, *gains)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def _positions(text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        west, east, step = map(float, text.split(":"))
        span = east - west if east >= west else east - west + 360.0
        if step <= 0 or not 0 <= span <= 360 or span / step > _MOST_POSITIONS:
            raise ValueError(text)
        steps = range(int(span / step + 1e-9) + 1)
    except ValueError:
        raise InputError(
            f"--positions is {text!r}; it must be FROM:TO:STEP in degrees east, such as -40:10:0.1,"
            f" with at most {_MOST_POSITIONS:,} steps"
        ) from None
    return [round((west + step * n + 180.0) % 360.0 - 180.0, 9) for n in steps]


def _channels(text: str | None) -> list[int] | None:
    if text is None:
        return None
    numbers: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,2})\s*(?:-\s*(\d{1,2})\s*)?", part)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise InputError(f"--channels is {text!r}; it must list channel numbers, as in 1-10,21")
        numbers += range(int(found[1]), int(found[2] or found[1]) + 1)
    return numbers


def _write_entries(path: Path, result: "BeamAssessment") -> None:
    """Write a block at a time, since a large plan has more entries than fit in memory."""
    from kushare.bss import entry_blocks

    with replacing(path) as stream:
        for number, block in enumerate(entry_blocks(result)):
            text = StringIO()
            write_csv(text, block.to_columns())
            rows = text.getvalue().partition("\n")[2] if number else text.getvalue()
            stream.write(rows.encode(errors="replace"))
