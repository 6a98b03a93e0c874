"""Puts the page together. Every text passes through an escape on its way in."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from importlib.resources import files

from kushare import build_info
from kushare._base.checks import instance
from kushare._base.display import Table, as_html, column_table
from kushare._base.files import PathLike, as_path, check_outputs, write_text
from kushare._base.results import Result, notes_of, tables_of
from kushare._base.runtime import require_extra
from kushare.ap30 import Contour
from kushare.plot import drawings_of, render
from kushare.report._content import MOST_ROWS, content_of
from kushare.report._inputs import InputFile, fingerprints


def write_html(
    result: Result,
    path: PathLike,
    *,
    inputs: Iterable[PathLike] = (),
    title: str | None = None,
    contour: Contour | None = None,
) -> None:
    """Write the report of a result: verdict, notes, plots, tables, clauses, choices and inputs.

    The page needs no other file and holds no script. Long tables stop at 2,000 rows, and say so.

    Parameters
    ----------
    result
        What ``f1494.assess``, ``ngso.simulate``, ``bo1293.assess_plan``, ``bo1293.compare_plans``
        or ``ap30.coordinate`` returned.
    path
        The file to write, whole or not at all.
    inputs
        The files behind the result, to list with their SHA-256.
    title
        Your own heading.
    contour
        For a coordination, a contour to draw on its map.
    """
    if isinstance(inputs, str) or not isinstance(inputs, Iterable):
        inputs = [inputs]
    paths = [as_path("each input", one) for one in inputs]
    check_outputs([as_path("path", path)], inputs=paths)
    if title is not None:
        instance("title", title, str)
    write_text(path, page(result, fingerprints(paths), title=title, contour=contour))


def page(
    result: Result,
    inputs: Sequence[InputFile],
    *,
    title: str | None = None,
    contour: Contour | None = None,
    settings: Sequence[Table] = (),
) -> str:
    """Return the report as text; ``settings`` are the options of a command."""
    content = content_of(result)
    jinja = require_extra("jinja2", "plot")
    pictures = [render([drawing], "png") for drawing in drawings_of(result, contour)]
    clauses = content.basis.clauses
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja.Environment(autoescape=True, undefined=jinja.StrictUndefined)
    html: str = environment.from_string(template).render(
        title=title or content.title,
        content=content,
        notes=notes_of(result),
        pictures=[(b64encode(data).decode(), text) for data, text in pictures],
        results=as_html([*tables_of(result, MOST_ROWS), *(tables_of(contour) if contour else [])]),
        details=as_html(content.details),
        clauses=as_html(
            [column_table("", {"Figure": [*clauses], "Clause": [*clauses.values()]}, None)]
        ),
        inputs=inputs,
        settings=as_html(settings),
        build=build_info(),
        written=datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
    )
    return html
