"""``kushare margins``: the protection margins of a plan, or what a change does to them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from kushare.cli._deliverables import Deliverables, PlotOption, ReportOption, write_table
from kushare.cli._output import (
    CheckFlag,
    JsonFlag,
    StrictFlag,
    ThreadsOption,
    exit_on_failure,
    option,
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


def margins(
    context: Context,
    assignments: Annotated[
        Path, Argument(help="Table of assignments, or a workbook that holds both tables.")
    ],
    entries: Annotated[Path | None, Argument(help="Table of single-entry C/I.")] = None,
    method: MethodOption = "mask",
    k_db: WeightingOption = 0.0,
    mask: MaskOption = None,
    symmetric_masks: SymmetricMasksFlag = False,
    mask_outside: MaskOutsideOption = "refuse",
    drop_outside_range: Annotated[
        bool, Option("--drop-outside-range", help="Drop entries beyond NOTE 2's range.")
    ] = False,
    worst: WorstOption = 3,
    before: Annotated[
        Path | None, option("Compare with this earlier plan's assignments, or workbook.", "FILE")
    ] = None,
    before_entries: Annotated[Path | None, option("The earlier plan's entries.", "FILE")] = None,
    tolerance_db: Annotated[
        float | None, option("Fall of a margin that a comparison allows.", "DB")
    ] = None,
    below_zero_only: Annotated[
        bool, Option("--below-zero-only", help="Count only the part of a fall under 0 dB.")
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
    column_map: MapOption = None,
    skip_bad_rows: SkipBadRowsFlag = False,
    threads: ThreadsOption = None,
    check: CheckFlag = False,
    strict: StrictFlag = False,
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
    masks = MaskFiles(mask, symmetric_masks, mask_outside)
    inputs = [assignments, entries, before, before_entries, *masks.paths.values()]
    files = Deliverables(context, plot, report, inputs=inputs, tables=[output, entries_output])

    read = partial(io.read_table, encoding=encoding, separator=separator, decimal=decimal)
    assess: Callable[..., bo1293.PlanAssessment] = partial(
        bo1293.assess_plan,
        method=method,  # type: ignore[arg-type]
        k_db=k_db,
        masks=masks.read(read),
        drop_outside_range=drop_outside_range,
        worst=worst,
        threads=threads,
        columns=mapped_columns(column_map),
        skip_bad_rows=skip_bad_rows,
    )
    read = partial(read, skip_bad_rows=skip_bad_rows)
    sheets = assignments_sheet, entries_sheet
    plan = assess(*_read_plan(read, assignments, entries, *sheets))
    result: bo1293.PlanAssessment | bo1293.PlanComparison = plan
    if before is not None and tolerance_db is not None:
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
    exit_on_failure(
        check=check, passed=result.compliant, strict=strict, conclusive=result.conclusive
    )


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
