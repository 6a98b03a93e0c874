"""The cuts in a table: a column of angles, and one or more of gain or attenuation."""

import re
from collections.abc import Iterator

import numpy as np

from kushare._base.checks import FloatArray, Spec
from kushare._base.columns import Columns
from kushare._base.earth import AZIMUTH
from kushare.antenna import GAIN
from kushare.errors import InputError
from kushare.io._antennas._cuts import DIPOLE_DBI, MOST_CUTS, Cut, Cuts

_LEVEL = Spec("dB", -10_000.0, 10_000.0, minus_inf=True, plus_inf=True)
_PEAK_COLUMNS = ("max_gain_dbi", "peak_gain_dbi")


def _words(choices: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({choices})(?![a-z])")


_BELOW_PEAK = _words(
    "att|atten|attenuation|discrimination|suppression|loss|rel|relative|dbr|dbc"
    "|below|down|normali[sz]ed"
)
_GAIN = _words("gains?|dbi|dbd|db|level|amplitude|directivity|rpe|co_?pol(ar)?|hh|vv")
# A cut that is headed by its plane, its side or its polarization alone.
_NAMED_CUT = re.compile(
    r"(horizontal|vertical|left|right|[hv]|hv|vh|([ehv]|az|el|azimuth|elevation)_(plane|cut))"
    r"(_plane|_cut|_pol)?(_db[id]?)?|(az|el|azimuth|elevation)_db[id]?"
)
_NO_GAIN = _words("phase|lin|linear|ratio|field|^max_gain|^peak_gain|dbm|dbw|xpd")
_ANGLE = _words("off_?axis|angles?|deg|degrees?|rad|radians|theta|phi|az|azimuth|el|elevation")
_CUT_LABEL = _words("cut|plane|side|pol|polari[sz]ation|freq|frequency")
_CROSS_POLAR = _words("cross(_?pol(ar)?)?|x_?pol(ar)?|xp|cx|h_?v|v_?h")


def cuts_in_table(table: Columns) -> Cuts:
    """Tell the columns by their names; each column of levels goes with the angles before it."""
    names = [name for name in table.names if name not in _PEAK_COLUMNS]
    levels = [name for name in names if _is_level(name)]
    if not levels and any("angle" in name for name in names):
        levels = [name for name in names if name in ("az", "el", "azimuth", "elevation")]
    labels = [n for n in names if _CUT_LABEL.search(n) and n not in levels and "angle" not in n]
    angles = [n for n in names if _ANGLE.search(n) and n not in levels + labels]
    angles = [name for name in angles if "phase" not in name]
    if not levels or not angles:
        raise InputError(
            f"{table.source} has the columns {', '.join(table.names)}; a pattern needs "
            "off_axis_deg, with gain_dbi or, for dB below the peak, attenuation_db"
        )
    if "off_axis_deg" in angles:
        labels += [name for name in angles if name.startswith("phi")]
        angles = [name for name in angles if name.startswith("off_axis")]
    elif len(angles) == 2 and [name[:3] for name in sorted(angles)] == ["phi", "the"]:
        labels, angles = [*labels, min(angles)], [max(angles)]
    in_dbi = [
        name for name in levels if re.search("db[id]$", name) and not _BELOW_PEAK.search(name)
    ]
    read = in_dbi or levels
    if "gain_dbi" in read:  # beside it, a column such as f699_dbi is for comparison
        read = [name for name in read if "gain" in name or _NAMED_CUT.fullmatch(name)]
    pairs = {level: _angles_for(level, angles, names) for level in read}
    if {_angles_for(level, angles, names) for level in levels} != set(angles):
        raise InputError(
            f"{table.source} has the angles {' and '.join(angles)} for one gain; give cuts through "
            "the axis, or name the angle from the axis off_axis_deg"
        )
    cuts = [cut for level, angle in pairs.items() for cut in _cuts(table, angle, level, labels)]
    if len(cuts) > MOST_CUTS:
        raise InputError(f"{table.source} has more than the limit of {MOST_CUTS:,} cuts")
    found = Cuts(cuts, any(map(_BELOW_PEAK.search, read)), _stated_peak(table))
    if unread := [name for name in names if name not in (*read, *angles, *labels)]:
        found.notes.append(f"These columns of {table.source} were not read: {', '.join(unread)}.")
    if not found.is_relative:
        _settle_meaning(table.source, found, said_dbi=bool(in_dbi))
    return found


def _is_level(name: str) -> bool:
    is_named = _BELOW_PEAK.search(name) or _GAIN.search(name) or _NAMED_CUT.fullmatch(name)
    is_angle = re.search("_(deg|degrees|rad)$", name)
    return bool(is_named and not is_angle and not _NO_GAIN.search(name))


def _angles_for(level: str, angles: list[str], names: list[str]) -> str:
    before = [name for name in angles if names.index(name) < names.index(level)]
    return before[-1] if before else angles[0]


def _stated_peak(table: Columns) -> float | None:
    for name in _PEAK_COLUMNS:
        if name in table.names:
            given = table.numbers(name, GAIN, optional=True)
            if len(peaks := np.unique(given[~np.isnan(given)])) > 1:
                raise InputError(f"{table.source}: {name} must hold one gain, not {len(peaks)}")
            return float(peaks[0]) if len(peaks) else None
    return None


def _cuts(table: Columns, angle: str, level: str, labels: list[str]) -> Iterator[Cut]:
    """Split a column where a label changes, and where the angles start again."""
    if re.search("rad(ians)?$", angle):
        angles = np.degrees(table.numbers(angle, Spec("rad", -6.3, 6.3), optional=True)).round(2)
    else:
        angles = table.numbers(angle, AZIMUTH, optional=True)
    levels = table.numbers(level, _LEVEL, optional=True) + DIPOLE_DBI * level.endswith("dbd")
    # Beside other cuts a column may be sparse; alone, an empty cell is a fault.
    is_alone = sum(map(_is_level, table.names)) == 1
    table.reject(np.isnan(angles) & ~np.isnan(levels), f"{angle} is empty")
    table.reject(np.isnan(levels) & ~np.isnan(angles) & is_alone, f"{level} is empty")
    groups: dict[tuple[str, ...], list[int]] = {}
    texts = [table.texts(label, optional=True) for label in labels]
    # Along one sweep, a label names a stretch of it, such as the main lobe.
    if (np.diff(angles[~np.isnan(levels)]) > 0.0).all():
        texts = [column for column in texts if any(map(_is_cross_polar, set(column)))]
    for row in np.flatnonzero(~np.isnan(levels)).tolist():
        groups.setdefault(tuple(column[row] for column in texts), []).append(row)
    for words, rows in groups.items():
        name = " ".join(filter(None, (level, *words)))
        sweeps = np.split(np.array(rows), _restarts(angles[rows]))
        for number, sweep in enumerate(sweeps, start=1):
            own = name + f" {number}" * (len(sweeps) > 1)
            yield Cut(own, angles[sweep], levels[sweep], _is_cross_polar(name))


def _is_cross_polar(name: str) -> bool:
    return bool(_CROSS_POLAR.search(re.sub(r"[/-]", "_", name.casefold())))


def _restarts(angles: FloatArray) -> list[int]:
    again = (angles[1:-1] == angles[0]) & (angles[:-2] != angles[0])
    return [int(row) + 1 for row in np.flatnonzero(again)]


def _settle_meaning(source: str, found: Cuts, *, said_dbi: bool) -> None:
    """Know levels that count from the peak by the 0 on the axis, where the header is silent."""
    cuts = [cut for cut in found.cuts if not cut.is_cross_polar]
    if not cuts:
        return
    angles = np.abs((np.concatenate([cut.angles_deg for cut in cuts]) + 180.0) % 360.0 - 180.0)
    levels = np.concatenate([cut.levels_db for cut in cuts])
    if abs(levels[angles.argmin()]) > 0.5:
        return
    is_attenuation = levels.min() >= -0.5 and levels.max() > 3.0
    found.is_relative = is_attenuation or (not said_dbi and levels.max() <= 0.5)
    if is_attenuation:
        (found.doubts if said_dbi else found.notes).append(
            f"Taken as gains, the values of {source} would have their peak at "
            f"{angles[levels.argmax()]:g}° and their least on the axis, so they were read as "
            "attenuation below the peak; to say so, name the column attenuation_db."
        )
