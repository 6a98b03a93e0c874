"""Reads the TOML file that describes a simulation; docs/scenarios.md lists its keys."""

import inspect
import operator
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from kushare._base.advice import without_options
from kushare._base.checks import Spec, choice, flag, instance
from kushare._base.files import PathLike
from kushare.errors import InputError
from kushare.io._antennas import read_antenna
from kushare.io._orbits import read_constellation, read_operating_parameters, read_pfd_mask
from kushare.io._tables.text import read_text

if TYPE_CHECKING:
    from kushare.antenna import Pattern
    from kushare.f1494 import Link
    from kushare.ngso import Constellation, Emission, Receiver

_Keys: TypeAlias = dict[
    str, Any
]  # a table as TOML gave it, on its way to a function that checks it
_T = TypeVar("_T")

_VERSION = 1
_SYSTEM_TABLES = ("constellation", "emission")
_TABLES = ("run", *_SYSTEM_TABLES, "system", "receiver", "link", "criteria")
_RUN_KEYS = ("duration_s", "step_s", "start", "drop_failed")
_CRITERIA_KEYS = ("measure", "short_term", "atpc_weighting")
_ANTENNA_KEYS = ("pattern", "diameter_m", "max_gain_dbi", "angles_deg", "gains_dbi")
_ANTENNA_FILE_KEYS = ("file", "max_gain_dbi", "sheet", "encoding", "separator", "decimal")
# An argument of Emission that a file can give: its reader, and the key that chooses in the file.
_FILED: dict[str, tuple[Callable[..., object], str]] = {
    "pfd_mask": (read_pfd_mask, "mask_id"),
    "operating_parameters": (read_operating_parameters, "param_id"),
}
_AZIMUTH_STEP = Spec("deg", 0.01, 360.0)


@dataclass
class Scenario:
    """A scenario whose receiver is still a table of keys, which may be empty.

    ``arguments`` are the other arguments of ``ngso.simulate``, and ``files`` were read for them.
    """

    path: PathLike
    arguments: _Keys = field(default_factory=dict)
    receiver: _Keys = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)

    def file(self, key: str, name: object) -> Path:
        """Find a file from the scenario's folder, and count it among those read."""
        self.files.append(Path(self.path).parent / instance(key, name, str))
        return self.files[-1]


def read_scenario(path: PathLike, *, encoding: str | None = None) -> dict[str, Any]:
    """Read a scenario file into the arguments of ``ngso.simulate``.

    Run it with ``ngso.simulate(**read_scenario(path))``. An unknown key is refused by name, and
    the files that it names are found from the scenario's own folder.
    """
    return read_scenario_and_files(path, encoding)[0]


def read_scenario_and_files(
    path: PathLike, encoding: str | None, azimuth_deg: float | str | None = None
) -> tuple[dict[str, Any], list[Path]]:
    """Return the same, and the other files that were read; an azimuth replaces the file's."""
    scenario = read_scenario_parts(path, encoding)
    if not scenario.receiver:
        raise InputError(f"{path}: receiver is missing")
    if azimuth_deg is not None:
        scenario.receiver.pop("azimuth_step_deg", None)
        scenario.receiver["azimuth_deg"] = azimuth_deg
    return scenario.arguments | {"receiver": _receiver(scenario)}, scenario.files


def read_scenario_parts(path: PathLike, encoding: str | None) -> Scenario:
    """Read all of a scenario but its receiver, whose keys are only checked for their names."""
    import tomllib

    from kushare.ngso import Receiver

    try:
        document = tomllib.loads(read_text(path, encoding=encoding))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from error
    with _located(path):
        _check_version(document)
        _check_keys(document, ("version", *_TABLES), () if "system" in document else _SYSTEM_TABLES)

    scenario = Scenario(path)
    for name, keys in (("run", _RUN_KEYS), ("criteria", _CRITERIA_KEYS)):
        with _located(f"{path}, [{name}]"):
            scenario.arguments |= _check_keys(document.get(name, {}), keys)
    with _located(f"{path}, [receiver]"):
        known = [*inspect.signature(Receiver).parameters, "azimuth_step_deg"]
        scenario.receiver = _check_keys(document.get("receiver", {}), known)
    with without_options():  # those of a command are for the scenario, not the files it names
        systems = (_systems if "system" in document else _system)(document, scenario)
    scenario.arguments.update(zip(_SYSTEM_TABLES, systems, strict=True))
    if "link" in document:
        with _located(f"{path}, [link]"):
            scenario.arguments["link"] = _link(document["link"])
    return scenario


def antenna_of(scenario: Scenario, frequency_ghz: Any) -> "Pattern":
    """Make the pattern that ``[receiver.antenna]`` describes."""
    from kushare import antenna

    with _located(f"{scenario.path}, [receiver.antenna]"):
        table = _check_keys(scenario.receiver["antenna"], _ANTENNA_KEYS + _ANTENNA_FILE_KEYS)
        if "file" not in table and "pattern" not in table:
            raise InputError("pattern is missing; give it, or the file of a measured pattern")
        pattern = instance("pattern", table.pop("pattern", "table"), str)
        if "file" in table:
            if pattern.lower() != "table":
                raise InputError(f"give the pattern {pattern} or a file, not both")
            _check_keys(table, _ANTENNA_FILE_KEYS)
            with without_options():
                return read_antenna(scenario.file("file", table.pop("file")), **table)
        if pattern.lower() == "table":
            return antenna.Tabulated(**_check_keys(table, _ANTENNA_KEYS[3:], _ANTENNA_KEYS[3:]))
        sizes = _check_keys(table, _ANTENNA_KEYS[1:3])
        return antenna.from_name(pattern, frequency_ghz=frequency_ghz, **sizes)


@contextmanager
def _located(place: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _check_version(document: _Keys) -> None:
    version = document.get("version")
    if type(version) is int and version > _VERSION:
        raise InputError(
            f"it has version {version}, and this release reads {_VERSION}; upgrade kushare"
        )
    if type(version) is not int or version != _VERSION:
        raise InputError(f"a scenario starts with the line version = {_VERSION}")


def _table(value: object) -> _Keys:
    if not isinstance(value, dict):
        raise InputError("it must be a table of keys and values")
    return dict(value)


def _numbered(value: object) -> Iterator[tuple[int, object]]:
    """Number the tables of an array, which may also be written as one table."""
    return enumerate(value if isinstance(value, list) and value else [value], 1)


def _check_keys(value: object, known: Collection[str], required: Collection[str] = ()) -> _Keys:
    from difflib import get_close_matches

    table = _table(value)
    for key in table:
        if key not in known:
            close = get_close_matches(key.lower(), known, 1)
            advice = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key {key!r}; {advice}")
    for key in required:
        if key not in table:
            raise InputError(f"{key} is missing")
    return table


def _call(function: Callable[..., _T], table: _Keys) -> _T:
    """Call a function whose parameters are the table's keys."""
    parameters = inspect.signature(function).parameters
    required = [name for name, one in parameters.items() if one.default is one.empty]
    return function(**_check_keys(table, parameters, required))


def _systems(
    document: _Keys, scenario: Scenario
) -> tuple[dict[str, "Constellation"], dict[str, "Emission"]]:
    if stray := [name for name in _SYSTEM_TABLES if name in document]:
        raise InputError(
            f"{scenario.path}: with [[system]], each {stray[0]} belongs to its system; write "
            "[[system.constellation]] and [system.emission]"
        )
    fleets: dict[str, Constellation] = {}
    emissions: dict[str, Emission] = {}
    for number, value in _numbered(document["system"]):
        with _located(f"{scenario.path}, [[system]] {number}"):
            table = _check_keys(value, ("name", *_SYSTEM_TABLES), _SYSTEM_TABLES)
            if (name := instance("name", table.get("name", f"system {number}"), str)) in fleets:
                raise InputError(f"another system is named {name!r} too")
        fleets[name], emissions[name] = _system(table, scenario, f"[[system]] {number}, ")
    return fleets, emissions


def _system(
    tables: _Keys, scenario: Scenario, within: str = ""
) -> tuple["Constellation", "Emission"]:
    place, parts = f"{scenario.path}, {within}", []
    for number, table in _numbered(tables["constellation"]):
        with _located(f"{place}[[constellation]] {number}"):
            parts.append(_constellation(_table(table), scenario))
    with _located(scenario.path):
        fleet = reduce(operator.add, parts)
    with _located(f"{place}[emission]"):
        return fleet, _emission(tables["emission"], scenario)


def _constellation(table: _Keys, scenario: Scenario) -> "Constellation":
    from kushare.ngso import Constellation

    def from_file(
        file: str, exclude: Collection[str] = (), ignore_checksums: bool = False
    ) -> Constellation:
        return read_constellation(
            scenario.file("file", file),
            exclude=exclude,
            drop_failed=flag("drop_failed", scenario.arguments.get("drop_failed", False)),
            ignore_checksums=ignore_checksums,
        )

    makers: dict[str, Callable[..., Constellation]] = {
        "walker": Constellation.walker,
        "keplerian": Constellation.from_elements,
        "geostationary": Constellation.geostationary,
        "preset": Constellation.preset,
        "element-sets": from_file,
    }
    if "kind" not in table:
        known = [name for maker in makers.values() for name in inspect.signature(maker).parameters]
        _check_keys(table, ["kind", *known], ["kind"])
    return _call(makers[choice("kind", table.pop("kind"), makers)], table)


def _emission(value: object, scenario: Scenario) -> "Emission":
    from kushare.ngso import Emission

    own = [
        name for name in inspect.signature(Emission).parameters if name != "operating_parameters"
    ]
    filed = [key for name, (_, chooser) in _FILED.items() for key in (f"{name}_file", chooser)]
    table = _check_keys(value, own + filed)
    for name, (read, chooser) in _FILED.items():
        if (key := f"{name}_file") not in table:
            if chooser in table:
                raise InputError(f"{chooser} goes with {key}")
            continue
        if name in table:
            raise InputError(f"give {name} or {key}, not both")
        by_frequency = {"frequency_ghz": scenario.receiver.get("frequency_ghz")}
        chosen = {chooser: table.pop(chooser)} if chooser in table else by_frequency
        table[name] = read(scenario.file(key, table.pop(key)), **chosen)
    return Emission(**table)


def _receiver(scenario: Scenario) -> "Receiver":
    from kushare.ngso import Receiver

    place = f"{scenario.path}, [receiver]"
    with _located(place):
        table = _check_keys(scenario.receiver, scenario.receiver, ["antenna", "frequency_ghz"])
        if "azimuth_step_deg" in table:
            if "azimuth_deg" in table:
                raise InputError("give azimuth_deg or azimuth_step_deg, not both")
            step = _AZIMUTH_STEP.scalar("azimuth_step_deg", table.pop("azimuth_step_deg"))
            table["azimuth_deg"] = np.arange(0.0, 360.0 - 1e-9, step).round(9)
    table["antenna"] = antenna_of(scenario, table["frequency_ghz"])
    with _located(place):
        return _call(Receiver, table)


def _link(value: object) -> "Link":
    from kushare.f1494 import PRESETS, Link

    table = _check_keys(value, ["preset", *inspect.signature(Link).parameters])
    if "preset" in table:
        return Link.preset(choice("preset", table.pop("preset"), PRESETS), **table)
    return _call(Link, table)
