"""Reads a catalogue of mean element sets, and decides which of them go into a constellation."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare._base.advice import shown, without_options
from kushare._base.checks import flag, warn
from kushare._base.files import PathLike, as_path
from kushare.errors import InputError, KushareWarning
from kushare.io._orbits._entry import Entry
from kushare.io._orbits._omm import TLE_FIELD, json_entries, kvn_entries, table_entries, xml_entries
from kushare.io._orbits._tle import has_tle_lines, tle_entries
from kushare.io._tables.reader import read_table
from kushare.io._tables.source import open_source
from kushare.io._tables.text import read_text

if TYPE_CHECKING:
    from kushare.ngso import Constellation

_FIT = "fit element sets to it, or give its elements to Constellation.from_elements"
# Other files of orbits, by what their start holds.
_NOT_READ = {
    r"CCSDS_OEM_VERS|<(\w+:)?oem\b": f"a CCSDS ephemeris (OEM); {_FIT}",
    r"CCSDS_OPM_VERS|<(\w+:)?opm\b": f"a CCSDS state vector (OPM); {_FIT}",
    r"\A#[a-d][PV]\d{4}": f"an SP3 ephemeris; {_FIT}",
    r"\Astk\.v\.": f"an STK file; export TLE from STK, or {_FIT}",
    r"almanac for PRN|RINEX VERSION": "an almanac or a RINEX file; download TLE or OMM",
    r"<satellite_system\b": "an S.1503 file, which holds no orbits; read it with read_pfd_mask",
}


class _Fault(NamedTuple):
    name: str
    entry: Entry
    reason: str  # with its place


def read_constellation(
    path: PathLike,
    *,
    encoding: str | None = None,
    exclude: Iterable[str | int] = (),
    drop_failed: bool = False,
    ignore_checksums: bool = False,
) -> "Constellation":
    """Read satellites from TLE (with or without name lines) or OMM (JSON, XML, KVN or a table).

    A set that is damaged, listed twice or of another theory than SGP4 is refused with its line.
    Simulating element sets needs the extra ``orbits``.

    Parameters
    ----------
    path : str or path-like
        The catalogue, packed with gzip, bzip2 or xz or not.
    encoding : str, optional
        Needed only for a legacy code page that is guessed wrongly.
    exclude : list of str or int
        Names or catalogue numbers of sets to leave out, whatever state they are in.
    drop_failed : bool
        Leave out, with a warning, every set that would be refused. Of a satellite that is listed
        twice, the latest set is kept.
    ignore_checksums : bool
        Take TLE lines whose checksum is wrong, as after an edit. Lines with no checksum are always
        taken, with a warning.
    """
    from kushare.ngso import ELEMENT_SET, Constellation, Satellites, list_failures

    flag("drop_failed", drop_failed)
    flag("ignore_checksums", ignore_checksums)
    with without_options("encoding"):
        entries = _entries(path, encoding)
    named = _not_excluded(list(zip(_names(entries), entries, strict=True)), exclude, path)
    kept, faults = _sort_out(named, ignore_checksums)
    if faults and not (drop_failed and kept):
        raise InputError(f"{path}, {faults[0].reason}{_advice(faults, bool(kept))}")
    if not kept:
        raise InputError(f"{path}: no satellite would be left")

    left_out = _listed(faults, kept)
    if left_out:
        warn(f"{path}: element sets that cannot be used were left out: {list_failures(left_out)}")
    if unchecked := [entry for entry, _ in kept.values() if entry.checksum == "missing"]:
        warn(
            f"{path}, {unchecked[0].place}: there is no checksum, so damage would go unseen "
            f"({len(unchecked):,} of {len(kept):,} element sets)"
        )
    sets = np.array([numbers for _, numbers in kept.values()], ELEMENT_SET)
    if _look_like_radians(sets):
        warn(
            f"{path}: no angle is above 2π, though an element set is in degrees; are they radians?"
        )
    counts = {
        "less {:,} by name": len(entries) - len(named),
        "less {:,} that cannot be used": len(faults),
        "{:,} with a wrong checksum": sum(entry.checksum == "wrong" for entry, _ in kept.values()),
    }
    parts = [words.format(count) for words, count in counts.items() if count]
    return Constellation(
        Satellites(
            element_sets=sets,
            names=tuple(kept),
            parts=(f"{len(entries):,} element sets from {Path(path).name}", *parts),
            left_out=left_out,
        )
    )


def _entries(path: PathLike, encoding: str | None) -> list[Entry]:
    if as_path("path", path).is_file():
        with open_source(path) as opened:
            is_workbook = opened.format == "zip" and re.search(rb"xl/|\[Content_T", opened.start)
            if is_workbook or opened.format == "parquet":
                return list(_in_table(path, encoding))
    text, source = read_text(path, encoding=encoding).replace("\xa0", " "), str(path)
    start = text.lstrip()[:4096]
    found: Iterable[Entry] = ()
    if re.match(r"\{|\[\s*[{\]]", start):
        found = json_entries(text, source)
    elif has_tle_lines(text):
        found = tle_entries(text, source)
    elif re.match(rf".*{TLE_FIELD}1\b.*{TLE_FIELD}2\b", start):
        found = _in_table(path, encoding)
    elif not re.search(r"mean[_ ]motion", text, re.IGNORECASE):
        for pattern, description in _NOT_READ.items():
            if re.search(pattern, start):
                raise InputError(f"{source} is {description}")
        found = () if start.startswith("<") else tle_entries(text, source)
    elif start.startswith("<"):
        found = xml_entries(text, source)
    elif re.search(r"^\s*MEAN_MOTION\s*=", text, re.MULTILINE):
        found = kvn_entries(text)
    else:
        found = _in_table(path, encoding)
    if entries := list(found):
        return entries
    first_line = shown(start.partition("\n")[0])
    raise InputError(
        f"{source} holds no element set: it is neither TLE nor OMM with a MEAN_MOTION; it starts "
        f"with {first_line}"
    )


def _in_table(path: PathLike, encoding: str | None) -> Iterable[Entry]:
    # A row of the wrong length is one more set that cannot be used, and is reported as such.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*; it was left out", KushareWarning)
        return table_entries(read_table(path, encoding=encoding, skip_bad_rows=True))


def _look_like_radians(sets: NDArray[np.void]) -> bool:
    angles = [sets[name] for name in sets.dtype.names or () if name.endswith("_deg")]
    # Only geosynchronous satellites drift a few degrees from the equator.
    tilted = (sets["inclination_deg"] > 0.4) & (sets["revolutions_per_day"] > 1.1)
    return bool(tilted.any() and np.abs(angles).max() <= 2 * np.pi)


def _names(entries: list[Entry]) -> list[str]:
    """Return a distinct name for each satellite: debris often shares one."""
    given = [(entry.text("OBJECT_NAME") or entry.identity, entry.identity) for entry in entries]
    uses = Counter(name for name, _ in set(given))
    return [name if uses[name] == 1 else f"{name} #{identity}" for name, identity in given]


def _not_excluded(
    named: list[tuple[str, Entry]], exclude: Iterable[str | int], path: PathLike
) -> list[tuple[str, Entry]]:
    from kushare.ngso import unknown_name

    unwanted = set()
    for item in (
        exclude if isinstance(exclude, Iterable) and type(exclude) is not str else [exclude]
    ):
        if isinstance(item, bool) or not isinstance(item, str | Integral) or item == "":
            raise InputError(f"exclude holds {item!r}; it must list names or catalogue numbers")
        unwanted.add(str(item))
    aliases = [
        {name, entry.text("OBJECT_NAME"), entry.identity, entry.identity.zfill(5)}
        for name, entry in named
    ]
    if unknown := unwanted.difference(*aliases):
        raise InputError(f"{path}: {unknown_name(min(unknown), (name for name, _ in named))}")
    return [one for one, known in zip(named, aliases, strict=True) if not known & unwanted]


def _sort_out(
    named: list[tuple[str, Entry]], ignore_checksums: bool
) -> tuple[dict[str, tuple[Entry, tuple[float, ...]]], list[_Fault]]:
    """Return the latest sound set of each satellite, by name, and the faults of the others."""
    latest: dict[str, tuple[str, Entry, tuple[float, ...]]] = {}
    faults = []
    for name, entry in named:
        try:
            if entry.fault and not (ignore_checksums and entry.checksum == "wrong"):
                raise InputError(entry.fault)
            found = name, entry, entry.numbers()
        except InputError as error:
            faults.append(_Fault(name, entry, str(error)))
            continue
        other = latest.setdefault(entry.identity, found)
        if other is not found:
            older, latest[entry.identity] = sorted([found, other], key=lambda one: one[2][0])
            reason = (
                f"{entry.place}: satellite {entry.identity} is listed twice (also at "
                f"{other[1].place}), and would count twice"
            )
            faults.append(_Fault(older[0], older[1], reason))
    return {name: (entry, numbers) for name, entry, numbers in latest.values()}, faults


def _advice(faults: list[_Fault], any_sound: bool) -> str:
    """Offer only what leads to a run. Scenarios and Python spell these options alike."""
    name, entry, reason = faults[0]
    advice = f" ({len(faults):,} element sets cannot be used)" * (len(faults) > 1)
    if reason == entry.fault and entry.checksum == "wrong":
        advice += (
            ". If the numbers are as you mean them, give ignore_checksums = true beside the "
            "scenario's file (ignore_checksums=True in Python)"
        )
    elif any_sound and "listed twice" in reason:
        advice += ". To keep the latest set of each satellite, set drop_failed"
    elif any_sound and len(faults) > 1:
        advice += ". To go on without them, set drop_failed"
    elif any_sound:
        advice += f". To go on without it, put {shown(name)} in exclude, or set drop_failed"
    return advice


def _listed(faults: list[_Fault], kept: Iterable[str]) -> dict[str, str]:
    """Return the reasons by name; the name of a second set of one satellite gains its place."""
    taken, listed = set(kept), {}
    for name, entry, reason in faults:
        listed[f"{name} at {entry.place}" if name in taken else name] = reason
        taken.add(name)
    return listed
