"""Columns that were meant to be read and are not, with advice that gives the right result."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from itertools import product

from kushare._base.advice import is_offered, map_option, shown
from kushare._base.columns._column_mapping import Column
from kushare._base.columns._column_names import (
    bare_stems,
    column_key,
    is_density,
    is_height,
    is_site_height,
    parse_name,
)

_ALIKE = 0.8  # difflib's ratio: one slip in five letters
_OTHER_UNITS = {"dbw": "dbm", "ghz": "mhz", "mhz": "khz", "m": "ft", "dbi": "dbd", "mbaud": "kbaud"}
# Other names for a quantity. They are not read unasked, since they once were passed over.
_ALIASES = {
    "frequency": r"((cent(re|er)|carrier|assigned|tx)_)?freq(uency)?(_assigned)?",
    "bandwidth": r"bw|(channel|necessary|occupied)_(width|bandwidth|bw)",
    "azimuth": r"bearing|az|ant(enna)?_(azimuth|bearing)",
    "gain": r"ant(enna)?_gain",
    "diameter": r"(ant|antenna|dish)_diameter",
}


def alias_doubts(columns: Iterable[Column], missing: Iterable[str]) -> list[str]:
    """Word a doubt for each column that holds a missing quantity under another common name."""
    return [
        f"{shown(column.header)} was not read: is it {name}? {_how_to_name(name, column)}."
        for column, name in product(columns, missing)
        if (asked := parse_name(name)).stem in _ALIASES
        and re.fullmatch(_ALIASES[asked.stem], column.name.stem)
        and asked.unit
        and (column.name.unit or asked.unit).converts_to(asked.unit)
    ]


def meant_by(column: Column, missing: Iterable[str]) -> str | None:
    """Return the missing name that a column looks like.

    Only a height looks like a height, and it never looks like an angle.
    """
    if column.key.startswith("far_") and column.key != column_key(column.header):
        return None
    is_a_height = is_height(column.header)
    stems = {
        stem: name
        for name in missing
        for stem in bare_stems(name)
        if (not name.endswith("_deg") if is_a_height else not is_site_height(name))
    }
    words = set(column.name.stem.split("_")) - {"m", "ft"}
    if "agl" in words or {"above", "ground"} <= words:
        return stems.get("antennaheight")
    # The names of a register with two ends are its publisher's, and not misspelt.
    cutoffs = (1.0, _ALIKE) if column.key == column_key(column.header) else (1.0,)
    for cutoff in cutoffs:
        for stem in bare_stems(column.key):
            if close := get_close_matches(stem, stems, 1, cutoff):
                return stems[close[0]]
    # Registers have many names for the heights of the ground and of a mast.
    if not is_a_height or "far" in words:
        return None
    if words & {"elev", "elevation", "alt", "altitude", "amsl", "asl"}:
        return stems.get("height" if words & {"antenna", "height"} else "groundheight")
    return stems.get("antennaheight") if "height" in words else None


def slip(column: Column, name: str) -> str:
    """Say what is wrong with a column that looks like ``name``, and how to mend it."""
    unit, wanted = column.name.unit, parse_name(name).unit
    start = f"a column {column_key(column.header)}, which is not read"
    leave = f"leave it out with {map_option(name, '')}" if is_offered("columns") else "remove it"
    if wanted and (is_density(column.name) or (unit and not unit.converts_to(wanted))):
        if unit and unit.dimension == "doubt":
            return f"{start}: it may be in {unit.symbol}. {_how_to_name(name, column, '[mW]')}"
        return f"{start}: its unit cannot be converted to {wanted.symbol}. Convert it, or {leave}"
    if unit is None and "elevation" in (column.name.stem, parse_name(name).stem):
        height = f" with {map_option('elevation_m', column.header)}" * is_offered("columns")
        return (
            f"{start}: with no unit that is known, it may be the height of the site. Put its unit "
            f"in the header, or if it is a height in metres, say so{height}"
        )
    if "erp" in column.name.stem.split("_"):
        name = name.replace("eirp", "erp")
    return f"{start}: did you mean {name}? {_how_to_name(name, column)}; or {leave}"


def _how_to_name(name: str, column: Column, ending: str = "") -> str:
    stem, _, unit = name.rpartition("_")
    other = _OTHER_UNITS.get(unit) if column.name.unit is None else None
    bracketed = re.search(r"[(\[]([^)\]]+)", column.header)
    if bracketed and column.name.unit is None and (wanted := parse_name(name).unit):
        plain = "decimal degrees" if wanted.symbol == "deg" else wanted.symbol
        way = f"give {map_option(name, column.header)}" if is_offered("columns") else "rename it"
        return (
            f"{shown(bracketed[1])} is no unit that is known. If its numbers are in {plain}, "
            f"{way}; if not, convert them"
        )
    if not is_offered("columns"):
        return "Rename it" + f", ending in its own unit, such as {stem}_{other}" * bool(other)
    if other:
        symbols = [getattr(parse_name(f"x_{one}").unit, "symbol", "") for one in (unit, other)]
        return (
            f"If it is in {symbols[0]}, give {map_option(name, column.header)}; if in "
            f"{symbols[1]}, {map_option(f'{stem}_{other}', column.header)}"
        )
    return f"Rename it, or give {map_option(name, column.header + ending)}"


def absence(name: str, columns: Collection[Column]) -> str:
    """Word the lack of a column that is needed, after the table's name."""
    free = [column for column in columns if not column.is_mapped and not column.is_spare]
    text = f"has no column {name}; it has "
    text += ", ".join(column_key(c.header) for c in columns if c.key and not c.is_mapped) or "none"
    if alike := next((column for column in free if meant_by(column, [name])), None):
        return f"{text}. It has {slip(alike, name)}"
    if not is_offered("columns"):
        return text
    stem = parse_name(name).stem
    kin = [c for c in free if f"_{stem}_" in f"_{c.name.stem}_" and not c.key.startswith("far_")]
    if len(kin) == 1 and not is_height(kin[0].header) and not is_density(kin[0].name):
        return f"{text}. Is it {shown(kin[0].header)}? {_how_to_name(name, kin[0])}"
    base, _, unit = name.rpartition("_")
    own = f", ending the name in the column's own unit, such as {base}_{_OTHER_UNITS.get(unit)}"
    return (
        f"{text}. Name its column with {map_option(name, 'HEADER')}{own * (unit in _OTHER_UNITS)}"
    )
