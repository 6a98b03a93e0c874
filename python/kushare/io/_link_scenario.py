"""Reads a scenario for a register of links, whose ``[receiver]`` holds only defaults."""

from pathlib import Path
from typing import Any

from kushare._base.files import PathLike
from kushare.io._scenario import antenna_of, read_scenario_parts

_AS_COLUMNS = {"pattern": "antenna", "diameter_m": "diameter_m", "max_gain_dbi": "gain_dbi"}


def read_links_scenario(path: PathLike) -> tuple[dict[str, Any], list[Path]]:
    """Return the arguments of ``ngso.assess_links`` but its links, and the other files read."""
    scenario = read_scenario_parts(path, None)
    defaults = dict(scenario.receiver)
    for place in ("latitude_deg", "longitude_deg"):  # a scenario of simulate serves as it is
        defaults.pop(place, None)
    if defaults.pop("azimuth_step_deg", None) or isinstance(defaults.get("azimuth_deg"), list):
        defaults["azimuth_deg"] = "worst"
    if (dish := defaults.pop("antenna", None)) is not None:
        # A named pattern is made anew for each link, at its own size and frequency.
        named = isinstance(dish, dict) and dish.keys() <= _AS_COLUMNS.keys()
        if named and str(dish.get("pattern")).lower() != "table":
            defaults |= {_AS_COLUMNS[key]: value for key, value in dish.items()}
        else:
            defaults["antenna"] = antenna_of(scenario, defaults.get("frequency_ghz"))
    return scenario.arguments | {"defaults": defaults}, scenario.files
