"""``kushare assess``: the F.1494 verdict on records of interference into a fixed link."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
from kushare.cli._table_options import DecimalOption, EncodingOption, SeparatorOption, SheetOption
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare.f1494 import Link


def assess(
    context: Context,
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="Tables, .npy or .kdist; - is standard input."),
    ],
    combine: Annotated[
        str | None,
        option(
            "For several files or columns: join (parts of one record), sum (powers add row by "
            "row) or independent.",
            "HOW",
        ),
    ] = None,
    each: Annotated[
        bool, Option("--each", help="Judge each column or file by itself, one to a row.")
    ] = False,
    link: Annotated[
        str | None,
        option("Example link: international-37, international-47 or national-37.", "NAME"),
    ] = None,
    fade_margin_db: Annotated[float | None, option("The link's fade margin.", "DB")] = None,
    q_t: Annotated[float | None, option("Its fading, as P.530's shape factor.", "Q")] = None,
    p0_percent: Annotated[
        float | None, option("Or as the multipath occurrence factor.", "PERCENT")
    ] = None,
    epo_ses_percent: Annotated[
        float | None, option("Its objective for severely errored seconds.", "PERCENT")
    ] = None,
    epo_es_percent: Annotated[
        float | None, option("Its objective for errored seconds.", "PERCENT")
    ] = None,
    atpc_range_db: Annotated[float | None, option("Its ATPC range; 0 for none.", "DB")] = None,
    atpc_threshold_db: Annotated[
        float | None, option("Margin left when ATPC starts to act; 10 by default.", "DB")
    ] = None,
    measure: Annotated[str, option("Long-term measure that decides: fdp or d_lt.", "NAME")] = "fdp",
    short_term: Annotated[
        str, option("strict (never above 20 dB) or soft (0.0001 % of the time).", "FORM")
    ] = "strict",
    atpc_weighting: Annotated[
        str, option("Weight of strong interference under ATPC: printed or range.", "NAME")
    ] = "printed",
    frequency_ghz: Annotated[float | None, option("Checked against the band.", "GHZ")] = None,
    column: Annotated[
        list[str] | None, option("Column of levels, by name or from 1; repeatable.", "NAME")
    ] = None,
    unit: Annotated[
        str | None, option("Unit of the levels: db, linear, percent, dbm, dbw, w or mw.", "NAME")
    ] = None,
    noise_dbm: Annotated[
        float | None, option("Receiver noise, for files of interference power.", "DBM")
    ] = None,
    kind: Annotated[
        str | None, option("What the rows are: samples, cdf, exceedance or histogram.", "NAME")
    ] = None,
    percent: Annotated[
        bool | None, Option("--percent/--fraction", help="Scale of a curve's probabilities.")
    ] = None,
    time_column: Annotated[
        str | None, option("Column of times; 0 weighs all rows alike.", "NAME")
    ] = None,
    weight_column: Annotated[
        str | None, option("Column of durations, counts or probabilities.", "NAME")
    ] = None,
    date_order: Annotated[str | None, option("dmy, mdy or ymd.", "ORDER")] = None,
    max_step_s: Annotated[
        float | None, option("No sample lasts longer, which leaves gaps out.", "SECONDS")
    ] = None,
    skip_bad_rows: Annotated[
        bool, Option("--skip-bad-rows", help="Count and skip rows that cannot be read.")
    ] = False,
    header_line: Annotated[int | None, option("Line of the names; 0 for none.", "LINE")] = None,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    separator: SeparatorOption = None,
    decimal: DecimalOption = None,
    save: Annotated[
        Path | None, option("Save the distribution, to assess again or to combine.", "FILE.kdist")
    ] = None,
    output: Annotated[
        Path | None, option("With --each, write the rows as CSV.", "FILE.csv")
    ] = None,
    threads: ThreadsOption = None,
    check: CheckFlag = False,
    strict: StrictFlag = False,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
) -> None:
    """Judge interference into a fixed link (F.1494).

    FILE holds I/N, dT/T or interference power: samples, with times or without, a CDF, an exceedance
    curve or a histogram. Most files need no option, and the result says how each was read. Link
    options describe a link of your own, or change the example named by --link.
    """
    import numpy as np

    from kushare import f1494, io

    if each and (combine is not None or save is not None):
        other = "--combine" if combine is not None else "--save"
        raise InputError(f"--each judges the records apart, so it cannot go with {other}")
    if output is not None and not each:
        raise InputError("--output writes the rows of --each; for one verdict, see --json")

    victim = _link(
        link,
        fade_margin_db=fade_margin_db,
        q_t=q_t,
        p0_percent=p0_percent,
        epo_ses_percent=epo_ses_percent,
        epo_es_percent=epo_es_percent,
        atpc_range_db=atpc_range_db,
        atpc_threshold_db=atpc_threshold_db,
    )
    criteria: dict[str, Any] = {
        "link": victim,
        "measure": measure.lower().replace("-", "_"),
        "short_term": short_term.lower(),
        "atpc_weighting": atpc_weighting.lower(),
    }
    # A slip in the options must not cost a long read.
    terms = f1494.check_options(**criteria)
    if frequency_ghz is not None:
        f1494.FREQUENCY.scalar("frequency_ghz", frequency_ghz)
    # Adding a run to a saved distribution, in place, loses nothing.
    in_place = (
        save is not None and save.suffix == ".kdist" and save.resolve() in map(Path.resolve, files)
    )
    deliverables = Deliverables(
        context, plot, report, inputs=files, outputs=[] if in_place else [save], tables=[output]
    )

    with progress_bar("Reading") as progress:
        reading: dict[str, Any] = {
            "column": column or None,
            "noise_dbm": noise_dbm,
            "unit": unit,
            "kind": kind,
            "percent": percent,
            "time_column": time_column,
            "weight_column": weight_column,
            "date_order": date_order,
            "max_step_s": max_step_s,
            "skip_bad_rows": skip_bad_rows,
            "header_line": header_line,
            "sheet": sheet,
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "link": victim,
            "threads": threads,
            "progress": lambda done, total: progress(done, total) if done < total else None,
        }
        result: f1494.Assessment | f1494.Assessments
        if each:
            records = io.each_interference(files, **reading)
            result = rows = f1494.assess_named(records, terms, frequency_ghz)
            write = (lambda: write_table(output, rows.to_columns())) if output else None
        else:
            record = io.read_interference(files, combine=combine, **reading)
            result = f1494.assess(record, **criteria, frequency_ghz=frequency_ghz)
            write = (lambda: record.save(save)) if save else None
    with deliverables.written(result, write):
        show(result, as_json=as_json)
    passed, conclusive = bool(np.all(result.compliant)), bool(np.all(result.conclusive))
    exit_on_failure(check=check, passed=passed, strict=strict, conclusive=conclusive)


def _link(preset: str | None, **fields: float | None) -> "Link | None":
    from kushare._base.checks import choice
    from kushare.f1494 import PRESETS, Link

    given = {name: value for name, value in fields.items() if value is not None}
    if preset is not None:
        return Link.preset(choice("--link", preset.lower(), PRESETS), **given)
    if given and "fade_margin_db" not in given:
        raise InputError("a link needs --fade-margin-db, or --link to start from an example")
    return Link(**given) if given else None
