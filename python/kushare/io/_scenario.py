"""Reads the TOML file that describes a simulation; docs/constellations.md lists its keys."""

import inspect
import operator
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from kushare._base.checks import Spec, choice, instance
from kushare._base.files import PathLike
from kushare.errors import InputError
from kushare.io._orbits import read_constellation
from kushare.io._tables.text import read_text

_VERSION = 1
_REQUIRED_TABLES = ("run", "constellation", "receiver", "emission")
_RUN_KEYS = ("duration_s", "step_s", "start", "drop_failed")
_CRITERIA_KEYS = ("measure", "short_term", "atpc_weighting")
_AZIMUTH_STEP = Spec("deg", 0.01, 360.0)


def read_scenario(path: PathLike, *, encoding: str | None = None) -> dict[str, Any]:
    """Read a scenario file into the arguments of ``ngso.simulate``.

    Run it with ``ngso.simulate(**read_scenario(path))``. An unknown key is refused by name, and
    files of element sets are found from the scenario's own folder.
    """
    return read_scenario_and_files(path, encoding)[0]


def read_scenario_and_files(
    path: PathLike, encoding: str | None
) -> tuple[dict[str, Any], list[Path]]:
    """Return the same, and the other files that were read for it."""
    import tomllib

    from kushare import ngso

    try:
        document = tomllib.loads(read_text(path, encoding=encoding))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from error
    with _located(path):
        _check_version(document)
        _check_keys(document, ("version", *_REQUIRED_TABLES, "link", "criteria"), _REQUIRED_TABLES)

    arguments: dict[str, Any] = {}
    for name, keys, required in (
        ("run", _RUN_KEYS, _RUN_KEYS[:1]),
        ("criteria", _CRITERIA_KEYS, ()),
    ):
        with _located(f"{path}, [{name}]"):
            arguments |= _check_keys(document.get(name, {}), keys, required)
    listed = document["constellation"]
    parts, files = [], list[Path]()
    for number, table in enumerate(listed if isinstance(listed, list) and listed else [listed], 1):
        with _located(f"{path}, [[constellation]] {number}"):
            parts.append(_constellation(_table(table), Path(path).parent, files))
    with _located(path):
        arguments["constellation"] = reduce(operator.add, parts)
    arguments["receiver"] = _receiver(document["receiver"], path)
    with _located(f"{path}, [emission]"):
        arguments["emission"] = _call(ngso.Emission, document["emission"])
    if "link" in document:
        with _located(f"{path}, [link]"):
            arguments["link"] = _link(_table(document["link"]))
    return arguments, files


@contextmanager
def _located(place: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _check_version(document: dict[str, Any]) -> None:
    version = document.get("version")
    if type(version) is int and version > _VERSION:
        raise InputError(
            f"it has version {version}, and this release reads {_VERSION}; upgrade kushare"
        )
    if type(version) is not int or version != _VERSION:
        raise InputError(f"a scenario starts with the line version = {_VERSION}")


def _table(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError("it must be a table of keys and values")
    return dict(value)


def _check_keys(value: Any, known: Collection[str], required: Collection[str]) -> dict[str, Any]:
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


def _call(function: Callable[..., Any], table: Any) -> Any:
    """Call a function whose parameters are the table's keys."""
    parameters = inspect.signature(function).parameters
    required = [name for name, one in parameters.items() if one.default is one.empty]
    return function(**_check_keys(table, parameters, required))


def _constellation(table: dict[str, Any], folder: Path, files: list[Path]) -> Any:
    from kushare.ngso import Constellation

    def from_file(file: str, exclude: Collection[str] = ()) -> Constellation:
        files.append(folder / instance("file", file, str))
        return read_constellation(files[-1]).without(exclude)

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


def _receiver(value: Any, path: PathLike) -> Any:
    from kushare.ngso import Receiver

    with _located(f"{path}, [receiver]"):
        known = [*inspect.signature(Receiver).parameters, "azimuth_step_deg"]
        table = _check_keys(value, known, ["antenna", "frequency_ghz"])
        if "azimuth_step_deg" in table:
            if "azimuth_deg" in table:
                raise InputError("give azimuth_deg or azimuth_step_deg, not both")
            step = _AZIMUTH_STEP.scalar("azimuth_step_deg", table.pop("azimuth_step_deg"))
            table["azimuth_deg"] = np.arange(0.0, 360.0 - 1e-9, step).round(9)
    with _located(f"{path}, [receiver.antenna]"):
        table["antenna"] = _antenna(table["antenna"], table["frequency_ghz"])
    with _located(f"{path}, [receiver]"):
        return _call(Receiver, table)


def _antenna(value: Any, frequency_ghz: Any) -> Any:
    from kushare import antenna

    keys = ("pattern", "diameter_m", "max_gain_dbi", "angles_deg", "gains_dbi")
    table = _check_keys(value, keys, keys[:1])
    pattern = instance("pattern", table.pop("pattern"), str)
    if pattern.lower() == "table":
        return _call(antenna.Tabulated, table)
    return antenna.from_name(
        pattern, frequency_ghz=frequency_ghz, **_check_keys(table, keys[1:3], ())
    )


def _link(table: dict[str, Any]) -> Any:
    from kushare.f1494 import PRESETS, Link

    _check_keys(table, ["preset", *inspect.signature(Link).parameters], ())
    if "preset" in table:
        return Link.preset(choice("preset", table.pop("preset"), PRESETS), **table)
    return _call(Link, table)
