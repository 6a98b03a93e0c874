"""The files that a command writes beside its table: a plot, a report, and tables as CSV."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Annotated, Any

from kushare._base.display import Table, column_table
from kushare._base.files import check_outputs, replacing, write_csv, write_text
from kushare._base.results import Result
from kushare._base.runtime import require_extra
from kushare.cli._output import option
from kushare.cli._parameters import Context
from kushare.errors import InputError

PlotOption = Annotated[Path | None, option("Draw the result as .png, .svg or .pdf.", "FILE")]
ReportOption = Annotated[
    Path | None, option("Write a self-contained page for a filing.", "FILE.html")
]


class Deliverables:
    """Made before the work, so that a bad name or a missing extra costs nothing.

    ``outputs`` are the command's other files, and ``tables`` those of them that will hold CSV.
    """

    def __init__(
        self,
        context: Context,
        plot: Path | None,
        report: Path | None,
        *,
        inputs: Iterable[Path | None] = (),
        outputs: Iterable[Path | None] = (),
        tables: Iterable[Path | None] = (),
    ) -> None:
        self._context, self._plot, self._report = context, plot, report
        sources = list(filter(None, inputs))
        check_outputs([plot, report, *outputs, *tables], inputs=sources)
        for table in filter(None, tables):
            if table.suffix.lower() in (".xlsx", ".xls", ".json", ".parquet"):
                raise InputError(f"{table} would hold CSV; give it the suffix .csv")
        if plot is not None:
            from kushare.plot import format_of

            self._plot_format = format_of(plot)
        if report is not None:
            from kushare.report import fingerprints

            if report.suffix.lower() not in (".html", ".htm"):
                raise InputError(f"{report} would hold HTML; give it the suffix .html")
            for package in ("jinja2", "matplotlib"):
                require_extra(package, "plot")
            self._inputs = fingerprints(sources)

    @contextmanager
    def written(
        self, result: Result, *others: Callable[[], object] | None, contour: object = None
    ) -> Iterator[None]:
        """Write the plot, the report and ``others``; the block then prints the result.

        A file that cannot be written costs neither the other files nor the printed result: its
        error is raised after the block.
        """
        writes = [write for write in others if write is not None]
        if self._plot is not None:
            writes.append(partial(self._write_plot, self._plot, result, contour))
        if self._report is not None:
            writes.append(partial(self._write_report, self._report, result, contour))
        failures = []
        for write in writes:
            try:
                write()
            except InputError as error:
                failures.append(str(error))
        yield
        if failures:
            raise InputError("; ".join(failures))

    def _write_plot(self, path: Path, result: Result, contour: object) -> None:
        from kushare.plot import drawings_of, render

        picture, _ = render(drawings_of(result, contour), self._plot_format)
        with replacing(path) as stream:
            stream.write(picture)

    def _write_report(self, path: Path, result: Result, contour: Any) -> None:
        from kushare.report import page

        write_text(path, page(result, self._inputs, contour=contour, settings=[self._settings()]))

    def _settings(self) -> Table:
        """List the options that have a value, and tell which of them the user gave."""
        columns: dict[str, list[str]] = {"option": [], "value": [], "from": []}
        for parameter in self._context.command.params:
            value = self._context.params.get(parameter.name or "")
            if value is None or value is False or value in ((), []):
                continue
            source = self._context.get_parameter_source(parameter.name or "")
            shown = (
                value if isinstance(value, list | tuple) else ["yes" if value is True else value]
            )
            columns["option"].append(parameter.opts[0])
            columns["value"].append(" ".join(map(str, shown)))
            columns["from"].append("default" if source and source.name == "DEFAULT" else "given")
        return column_table(self._context.command_path, columns, None)


def write_table(path: Path, columns: Mapping[str, Any]) -> None:
    """Write columns as CSV."""
    text = StringIO()
    write_csv(text, columns)
    write_text(path, text.getvalue())
