"""Reads the tables of beams and of test points."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Spec, instance
from kushare._base.columns import Columns, column_key
from kushare._base.earth import LATITUDE, LONGITUDE, wrapped
from kushare._base.places import places
from kushare.antenna import BEAMWIDTH, DIAMETER, GAIN, PLAN_CODES, PlanPattern, Shape, shape_of
from kushare.bo1293 import (
    LINK_WORDS,
    LINKS,
    Indices,
    Texts,
    coded,
    looked_up,
    rows_by_name,
    spelling_hint,
    unused_columns_note,
)
from kushare.bss._ellipses import Ellipses, elevation_deg, on_ground
from kushare.errors import InputError

TOLERANCES = ("pointing_error_deg", "station_pointing_error_deg", "station_keeping_deg")
TOLERANCE = Spec("deg", 0.0, 2.0, hint="the greatest error either way, such as 0.1")

_ELLIPSE_SPECS = {
    "orbital_longitude_deg": LONGITUDE,
    "boresight_latitude_deg": LATITUDE,
    "boresight_longitude_deg": LONGITUDE,
    "major_deg": BEAMWIDTH,
    "minor_deg": BEAMWIDTH,
    "orientation_deg": Spec("deg", -360.0, 360.0),
}
# A column, and the parameter of the station's pattern that it gives.
_DISH_COLUMNS = {
    "station_gain_dbi": ("max_gain_dbi", GAIN),
    "station_diameter_m": ("diameter_m", DIAMETER),
    "station_beamwidth_deg": ("beamwidth_deg", BEAMWIDTH),
}
_SHAPE_COLUMNS = ("satellite_pattern", "shape", "beam_shape", "beam_type", "type")
_NOT_SHAPED = ("", "no", "n", "false", "0", "0_0", "none", "elliptical")
_SHAPED = (
    "the beam is shaped, and shaped beams are not supported; only elliptical ones are, such as "
    "fit_beam gives for its test points"
)


@dataclass(frozen=True)
class Beams:
    """One value a beam; ``shape`` and ``dish`` are places in ``shapes``."""

    source: str
    names: Texts
    rows: dict[str, int]
    link: NDArray[np.int32]
    ellipses: Ellipses
    shapes: tuple[Shape, ...]
    shape: NDArray[np.int32]
    dish: NDArray[np.int32]
    pattern_names: Texts
    """A column for the satellite's, and one for the station's."""
    beamlet_deg: FloatArray
    """NaN where the pattern's own holds."""
    tolerances_deg: FloatArray
    """A column for each of ``TOLERANCES``."""

    def unknown(self, text: str) -> str:
        return f"{text!r} is not in {self.source}{spelling_hint(text, self.rows)}"


@dataclass(frozen=True)
class Points:
    """Test points. Those of a beam are ``count`` rows from its ``first``, in the order given."""

    latitude_deg: FloatArray
    longitude_deg: FloatArray
    table_row: Indices
    first: Indices
    count: Indices

    def of(self, beams: Indices) -> Indices:
        """Return the rows of the test points of one beam after another."""
        return runs(self.first[beams], self.count[beams])


def starts_of(count: Indices) -> Indices:
    """Return where each of some runs starts, when they are laid one after another."""
    return np.asarray(count.cumsum() - count)


def runs(first: Indices, count: Indices) -> Indices:
    """Return ``count`` numbers from each ``first``, one run after another."""
    return np.asarray((first - starts_of(count)).repeat(count) + np.arange(count.sum()))


def checked_patterns(patterns: object) -> dict[str, PlanPattern]:
    """Return the user's patterns under the keys of their names."""
    if patterns is not None and not isinstance(patterns, Mapping):
        raise InputError(
            f"patterns must be a dict of names and patterns, not {type(patterns).__name__}"
        )
    checked: dict[str, PlanPattern] = {}
    for name, pattern in (patterns or {}).items():
        key = column_key(name).upper()
        if not key or key in checked or any(key in codes for codes in PLAN_CODES.values()):
            raise InputError(f"patterns has the name {name!r}, which is empty or is taken")
        checked[key] = instance(f"patterns[{name!r}]", pattern, PlanPattern)
    return checked


def read_beams(
    table: Columns, own: Mapping[str, PlanPattern], tolerances_deg: list[float]
) -> tuple[Beams, list[str]]:
    """Check the table; ``tolerances_deg`` stand in where it gives none."""
    _refuse_shaped(table, own)
    required = ("beam", "link", *_ELLIPSE_SPECS, "satellite_pattern", "station_pattern")
    table.require(*required)
    notes = unused_columns_note(table, [*required, *_DISH_COLUMNS, "beamlet_deg", *TOLERANCES])
    if not len(table):
        raise InputError(f"{table.source} has no rows")

    rows = rows_by_name(table, "beam")
    link = coded(table, "link", LINK_WORDS, np.int32)
    ellipses = _read_ellipses(table)
    shapes: dict[Shape, int] = {}
    shape = _patterns(table, "satellite", link, own, shapes)
    dish = _patterns(table, "station", link, own, shapes)
    beamlet = table.numbers("beamlet_deg", BEAMWIDTH, optional=True)
    usual = np.array([one.beamlet_deg for one in shapes])[shape]
    table.reject(
        (usual == 0) & ~np.isnan(beamlet), "only a fast roll-off pattern has a beamlet_deg"
    )
    table.reject(
        ellipses.minor_deg < np.where(np.isnan(beamlet), usual, beamlet),
        "a fast roll-off pattern is not defined for a minor_deg under its beamlet",
    )
    given = np.column_stack([table.numbers(name, TOLERANCE, optional=True) for name in TOLERANCES])
    tolerances = np.where(np.isnan(given), tolerances_deg, given)
    names = np.array(list(rows), dtype=object)
    patterns = np.array([table.texts(name) for name in required[-2:]], dtype=object).T
    found = table.source, names, rows, link, ellipses, tuple(shapes), shape, dish, patterns
    return Beams(*found, beamlet, tolerances), notes


def _refuse_shaped(table: Columns, own: Mapping[str, PlanPattern]) -> None:
    """A word in a cell may say that a beam is shaped; or any cell, under a header that says so."""

    def says_so(text: str) -> bool:
        return bool(re.search(r"(^|_)shaped(_|$)|^shape$|gxt", column_key(text)))

    for name in table.names:
        if name in _SHAPE_COLUMNS or says_so(name):
            codes, texts = table.labels(name)
            is_shaped = [
                says_so(text) and column_key(text).upper() not in own
                if name in _SHAPE_COLUMNS
                else column_key(text) not in _NOT_SHAPED
                for text in texts
            ]
            table.reject(np.array(is_shaped, dtype=bool)[codes], _SHAPED)


def _read_ellipses(table: Columns) -> Ellipses:
    table.reject(
        np.isnan(table.numbers("major_deg", BEAMWIDTH, optional=True)),
        "major_deg is empty; a shaped beam, which has no widths, is not supported",
    )
    orbit, *rest = (table.numbers(name, spec).copy() for name, spec in _ELLIPSE_SPECS.items())
    found = Ellipses(wrapped(orbit), *rest)
    table.reject(found.major_deg < found.minor_deg, "major_deg is under minor_deg")
    table.reject(
        elevation_deg(*found.boresight, found.satellite) <= 0,
        lambda row: _out_of_sight("boresight", found.orbital_longitude_deg[row]),
    )
    return found


def _out_of_sight(what: str, orbit_deg: float) -> str:
    return (
        f"the satellite at {orbit_deg:g} degrees cannot see this {what}; east is positive, and is "
        "the latitude in its own column?"
    )


def _patterns(
    table: Columns,
    end: str,
    link: NDArray[np.int32],
    own: Mapping[str, PlanPattern],
    shapes: dict[Shape, int],
) -> NDArray[np.int32]:
    """Return the place in ``shapes`` of each row's pattern, adding those that are new."""
    columns = _DISH_COLUMNS if end == "station" else {}
    values = [table.numbers(name, spec, optional=True) for name, (_, spec) in columns.items()]
    codes, texts = table.labels(f"{end}_pattern")
    keys = np.nan_to_num(np.column_stack([codes, link, *values]), nan=-np.inf, neginf=-np.inf)
    distinct, kind = np.unique(keys, axis=0, return_inverse=True)
    found, faults = np.full(len(distinct), -1, dtype=np.int32), {}
    for at, (code, on, *numbers) in enumerate(distinct.tolist()):
        given = {
            key: n for (key, _), n in zip(columns.values(), numbers, strict=True) if n > -np.inf
        }
        try:
            shape = _shape(texts[int(code)], end, LINKS[int(on)], own, given)
            found[at] = shapes.setdefault(shape, len(shapes))
        except InputError as error:
            faults[at] = str(error)
    kind = kind.ravel()
    table.reject(found[kind] < 0, lambda row: faults[kind[row]])
    return found[kind]


def _shape(
    text: str, end: str, link: str, own: Mapping[str, PlanPattern], given: dict[str, float]
) -> Shape:
    key, codes = column_key(text).upper(), PLAN_CODES[end, link]
    if key in own:
        if given:
            raise InputError(f"the pattern {text} is complete, and takes no {next(iter(given))}")
        if own[key].code in (*codes, "table"):
            return shape_of(own[key])
    elif key in codes:
        # The kernel stretches a satellite's pattern to each beam, so any width will do here.
        return shape_of(PlanPattern(key, **(given if end == "station" else {"beamwidth_deg": 1.0})))
    raise InputError(
        f"{end}_pattern is {repr(text) if text else 'empty'}; on the {link}link it must be one of "
        f"{', '.join(codes)}, or the name of a pattern of your own for that end"
    )


def read_points(table: Columns, beams: Beams) -> tuple[Points, list[str]]:
    """Check the table against the beams."""
    required = ("beam", "latitude_deg", "longitude_deg")
    table.require(*required)
    notes = unused_columns_note(table, required)
    beam = looked_up(table, "beam", beams.rows, beams.unknown)
    latitude, longitude = places(table)
    orbit = beams.ellipses.orbital_longitude_deg
    refuse_hidden(
        table,
        elevation_deg(*on_ground(latitude, longitude), beams.ellipses.satellite[beam]),
        lambda row: orbit[beam[row]],
    )
    order, count = np.argsort(beam, kind="stable"), np.bincount(beam, minlength=len(beams.names))
    return Points(latitude[order], longitude[order], order, starts_of(count), count), notes


def refuse_hidden(table: Columns, elevation: FloatArray, orbit_deg: Callable[[int], float]) -> None:
    """Refuse the test points that have their satellite at or under the horizon."""
    table.reject(elevation <= 1e-6, lambda row: _out_of_sight("test point", orbit_deg(row)))
