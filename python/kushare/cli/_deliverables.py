"""The files that a command writes beside its table: a plot, a report, and tables as CSV."""

from collections.abc import Iterable, Mapping
from io import StringIO
from pathlib import Path
from typing import Annotated, Any

import typer

from kushare._display import Table, column_table
from kushare._files import check_outputs, replacing, write_csv, write_text
from kushare._runtime import require_extra
from kushare.cli._output import option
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
        context: typer.Context,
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
            from kushare.plot._figures import format_of

            self._plot_format = format_of(plot)
        if report is not None:
            from kushare.report._inputs import fingerprints

            if report.suffix.lower() not in (".html", ".htm"):
                raise InputError(f"{report} would hold HTML; give it the suffix .html")
            for package in ("jinja2", "matplotlib"):
                require_extra(package, "plot")
            self._inputs = fingerprints(sources)

    def write(self, result: Any, contour: Any = None) -> None:
        """Write the plot and the report, if they were asked for."""
        if self._plot is not None:
            from kushare.plot._figures import drawings_of, render

            picture, _ = render(drawings_of(result, contour), self._plot_format)
            with replacing(self._plot) as stream:
                stream.write(picture)
        if self._report is not None:
            from kushare.report._page import page

            html = page(result, self._inputs, contour=contour, settings=[self._settings()])
            write_text(self._report, html)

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
