"""Reads the public API. Run as a script, it extends the pinned surface."""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
from pathlib import Path

from kushare.cli import main
from kushare.cli._app import all_commands

ROOT = Path(__file__).parents[1]
PINNED = ROOT / "tests" / "public_surface.txt"
TOPICS = "bo1293 bss f1494 ap30 ngso antenna geometry io plot report"
MODULES = ["kushare", *(f"kushare.{topic}" for topic in TOPICS.split())]
# The classes that users call. The others come from functions or from class methods.
CALLED = {"Carrier", "AnalogCarrier", "TabulatedMask", "Link", "Accumulator", "Assignment"}
CALLED |= {"Emission", "Receiver", "F699", "F1245", "Appendix7", "Tabulated", "Omnidirectional"}
CALLED |= {"PlanPattern", "OperatingParameters"}
PROTOCOLS = ("__len__", "__iter__", "__getitem__", "__add__", "__geo_interface__")
PLAN = "examples/plan-assignments.csv examples/plan-entries.csv"
BEAMS = "examples/beams-assignments.csv examples/beams.csv examples/beams-points.csv"
JSON_RUNS = {
    "mask": "mask --offset-mhz 1",
    "mask --explain": "mask --offset-mhz 1 --explain",
    "margins": f"margins {PLAN}",
    "margins --before": f"margins {PLAN} --tolerance-db 1 --before examples/plan-assignments.csv "
    "--before-entries examples/plan-entries.csv",
    "assess": "assess examples/interference.csv --link national-37",
    "coordinate": "coordinate examples/stations.csv examples/corsica.geojson --region 1 "
    "--frequency-ghz 12.015 --orbital-longitude-deg -7",
    "assess --each": "assess examples/interference.csv --each",
    "plan": f"plan {BEAMS}",
    "links": "links examples/links.toml examples/links.csv",
    "simulate": "simulate examples/element-sets.toml --duration-s 600",
}


def public_objects():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            yield module, name, getattr(module, name)


def members(cls):
    """Yield the public methods and properties that kushare gives a class."""
    for name in dir(cls):
        owner = next(base for base in cls.__mro__ if name in vars(base))
        member = getattr(cls, name, None)
        is_code = inspect.isroutine(member) or isinstance(member, property)
        if (
            owner.__module__.startswith("kushare")
            and is_code
            and (name[0] != "_" or name in PROTOCOLS)
        ):
            yield name, member


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [one.replace(annotation=one.empty) for one in found if one.name != "self"]


def _callable_lines(label, function):
    yield label
    for position, one in enumerate(parameters(function)):
        yield f"{label}({one})" + f" at {position}" * (one.kind is one.POSITIONAL_OR_KEYWORD)


def _json_fields(label, value):
    if isinstance(value, list):
        for item in value:
            yield from _json_fields(f"{label}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{label}.{key}"
            yield from _json_fields(f"{label}.{key}", item)


def _json_of(arguments):
    output = io.StringIO()
    with (
        contextlib.chdir(ROOT),
        contextlib.redirect_stdout(output),
        contextlib.suppress(SystemExit),
    ):
        main([*arguments.split(), "--json"])
    return json.loads(output.getvalue())


def surface():
    """Return one line for each name, argument, flag and JSON field."""
    lines = set()
    for module, name, value in public_objects():
        label = f"{module.__name__}.{name}"
        lines.update(
            _callable_lines(label, value)
            if name in CALLED or inspect.isfunction(value)
            else [label]
        )
        if dataclasses.is_dataclass(value):
            lines.update(f"{label}.{f.name}" for f in dataclasses.fields(value) if f.name[0] != "_")
        for attribute, member in members(value) if inspect.isclass(value) else ():
            is_method = callable(member) and attribute[0] != "_"
            full = f"{label}.{attribute}"
            lines.update(_callable_lines(full, member) if is_method else [full])
    for name, command in all_commands().items():
        for one in command.params:
            usual = one.to_info_dict()["default"]
            default = "" if usual in (None, False) else f" = {usual}"
            lines.update(
                f"command {name} {flag}{default}" for flag in one.opts + one.secondary_opts
            )
    for name, arguments in JSON_RUNS.items():
        lines.update(_json_fields(f"json {name}: ", _json_of(arguments)))
    return lines


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    PINNED.write_text(
        "".join(f"{line}\n" for line in sorted(pinned() | surface())), encoding="utf-8"
    )
