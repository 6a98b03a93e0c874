"""``kushare margins``: the protection margins of a plan, or what a change does to them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kushare._base.checks import choice
from kushare.cli._deliverables import Deliverables, PlotOption, ReportOption, write_table
from kushare.cli._output import CheckFlag, JsonFlag, ThreadsOption, exit_on_failure, option, show
from kushare.cli._table_options import DecimalOption, EncodingOption, SeparatorOption
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare._base.columns import Columns
    from kushare.bo1293 import TabulatedMask


def margins(
    context: typer.Context,
    assignments: Annotated[
        Path, typer.Argument(help="Table of assignments, or a workbook that holds both tables.")
    ],
    entries: Annotated[Path | None, typer.Argument(help="Table of single-entry C/I.")] = None,
    method: Annotated[
        str, option("D(fo) between digital carriers: mask or overlap.", "NAME")
    ] = "mask",
    k_db: Annotated[float, option("Weighting K of the overlap method.", "DB")] = 0.0,
    mask: Annotated[
        list[str] | None,
        option("Your own mask, such as analog_into_digital=fm.csv; repeatable.", "NAME=FILE"),
    ] = None,
    symmetric_masks: Annotated[
        bool, typer.Option("--symmetric-masks", help="Mirror the masks that start at offset 0.")
    ] = False,
    mask_outside: Annotated[
        str, option("For offsets beyond a mask's table: refuse, hold or ignore.", "RULE")
    ] = "refuse",
    drop_outside_range: Annotated[
        bool, typer.Option("--drop-outside-range", help="Drop entries beyond NOTE 2's range.")
    ] = False,
    worst: Annotated[int, option("Interferers to list for each link.", "COUNT")] = 3,
    before: Annotated[
        Path | None, option("Compare with this earlier plan's assignments, or workbook.", "FILE")
    ] = None,
    before_entries: Annotated[Path | None, option("The earlier plan's entries.", "FILE")] = None,
    tolerance_db: Annotated[
        float | None, option("Fall of a margin that a comparison allows.", "DB")
    ] = None,
    below_zero_only: Annotated[
        bool, typer.Option("--below-zero-only", help="Count only the part of a fall under 0 dB.")
    ] = False,
    output: Annotated[Path | None, option("Write a row an assignment, as CSV.", "FILE")] = None,
    entries_output: Annotated[
        Path | None, option("Write each entry's D(fo), method and share, as CSV.", "FILE")
    ] = None,
    assignments_sheet: Annotated[str | None, option("Sheet of the assignments.", "NAME")] = None,
    entries_sheet: Annotated[str | None, option("Sheet of the entries.", "NAME")] = None,
    encoding: EncodingOption = None,
    separator: SeparatorOption = None,
    decimal: DecimalOption = None,
    threads: ThreadsOption = None,
    check: CheckFlag = False,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
) -> None:
    """Compute the protection margins of a plan (BO.1293).

    Assignments have the columns id, region, frequency_up_mhz, frequency_down_mhz, pr_overall_db
    and x_db (or pr_up_db and pr_down_db), and may describe their carriers. Entries have wanted,
    interferer, link and ci_db. A workbook given alone has the sheets "assignments" and "entries".
    """
    from kushare import bo1293, io

    if before is None and (before_entries or tolerance_db is not None or below_zero_only):
        raise InputError("--before-entries, --tolerance-db and --below-zero-only need --before")
    if before is not None and tolerance_db is None:
        raise InputError("--before needs --tolerance-db, the fall of a margin that is allowed")
    choice("--mask-outside", mask_outside, ("refuse", "hold", "ignore"))
    mask_files = _mask_files(mask or [])
    inputs = [assignments, entries, before, before_entries, *mask_files.values()]
    files = Deliverables(context, plot, report, inputs=inputs, tables=[output, entries_output])

    read = partial(io.read_table, encoding=encoding, separator=separator, decimal=decimal)
    assess: Callable[..., bo1293.PlanAssessment] = partial(
        bo1293.assess_plan,
        method=method,  # type: ignore[arg-type]
        k_db=k_db,
        masks={
            name: _read_mask(read(path), symmetric_masks, mask_outside)
            for name, path in mask_files.items()
        },
        drop_outside_range=drop_outside_range,
        worst=worst,
        threads=threads,
    )
    sheets = assignments_sheet, entries_sheet
    plan = assess(*_read_plan(read, assignments, entries, *sheets))
    result: bo1293.PlanAssessment | bo1293.PlanComparison = plan
    if before is not None:
        earlier = assess(*_read_plan(read, before, before_entries, *sheets))
        result = bo1293.compare_plans(
            earlier, plan, tolerance_db=tolerance_db, below_zero_only=below_zero_only
        )
    with files.written(
        result,
        (lambda: write_table(output, result.to_columns())) if output else None,
        (lambda: write_table(entries_output, plan.entries().to_columns()))
        if entries_output
        else None,
    ):
        show(result, as_json=as_json)
    exit_on_failure(check=check, passed=result.compliant)


def _read_plan(
    read: Callable[..., "Columns"],
    assignments: Path,
    entries: Path | None,
    assignments_sheet: str | None,
    entries_sheet: str | None,
) -> tuple["Columns", "Columns"]:
    if entries is None:
        if assignments.suffix.lower() not in (".xlsx", ".xlsm"):
            raise InputError(f"{assignments} is not a workbook, so give its table of entries too")
        entries = assignments
    if entries == assignments:
        assignments_sheet = assignments_sheet or "assignments"
        entries_sheet = entries_sheet or "entries"
    tables = read(assignments, sheet=assignments_sheet), read(entries, sheet=entries_sheet)
    # A failed export must not pass --check.
    if not len(tables[1]):
        raise InputError(f"{tables[1].source} has no rows")
    return tables


def _mask_files(options: list[str]) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for text in options:
        name, _, path = text.partition("=")
        if not name or not path or name in files:
            raise InputError(f"--mask is {text!r}; it must be NAME=FILE, and each name new")
        files[name] = Path(path)
    return files


def _read_mask(table: "Columns", mirror: bool, outside: Any) -> "TabulatedMask":
    from kushare.bo1293 import OFFSET, TabulatedMask

    symmetric = mirror and bool((table.numbers("offset_mhz", OFFSET) >= 0).all())
    return TabulatedMask.from_table(table, symmetric=symmetric, outside=outside)
