"""Reads the operating parameters of Rec. ITU-R S.1503 §B3.3."""

from collections import defaultdict
from typing import TYPE_CHECKING

from kushare._base.advice import shown
from kushare._base.checks import Numbers, Spec, warn
from kushare._base.files import PathLike
from kushare.io._orbits._filing import Fault, Filing, attribute, number, require_parent
from kushare.io._tables.xml_stream import Element

if TYPE_CHECKING:
    from kushare.ngso import Curve, OperatingParameters

_TAG = "non_gso_operating_parameters"
_LATITUDE = Spec("deg", -90.0, 90.0)
_AZIMUTH = Spec("deg", -360.0, 720.0)  # the text's own example runs to 370
_ANGLE = Spec("deg", 0.0, 90.0)
_COUNT = Spec("", 0, 9999)
_MOST_VALUES = 1_000_000
_AXES = {"a_name": "latitude", "b_name": "azimuth", "c_name": "orb_id"}
_HEADER = ("param_id", "low_freq_mhz", "high_freq_mhz", *_AXES)
# What each parameter that is not modelled means, and the value at which it has no effect.
_NOT_MODELLED = {
    "min_duration": ("satellites are chosen afresh at each step", 0.0),
    "es_density": ("for the uplink", None),
    "es_distance": ("for the uplink", None),
    "max_co_freq_sat": ("for the uplink", None),
    "min_angle_at_sat": ("for the uplink", 0.0),
    "min_angle_at_es": ("serving satellites may be close together", 0.0),
    "angle_at_es": ("serving satellites may be close together", 0.0),
    "es_lat_min": ("a site at any latitude is taken as served", -90.0),
    "es_lat_max": ("a site at any latitude is taken as served", 90.0),
}


def read_operating_parameters(
    path: PathLike, *, param_id: int | None = None, frequency_ghz: Numbers | None = None
) -> "OperatingParameters":
    """Read a system's operating parameters from the XML of Rec. ITU-R S.1503, for ``Emission``.

    The exclusion angle, the least elevation and the cap on serving satellites are used. The
    result's ``not_modelled`` lists whatever else the file gives.

    Parameters
    ----------
    path : str or path-like
        The XML file, packed with gzip, bzip2 or xz or not.
    param_id, frequency_ghz : optional
        Choose among several sets: by id, or else the one whose band holds the frequency.
    """
    from kushare.ngso import OperatingParameters

    filing = Filing[_Values](_TAG, "operating parameters", "param_id", param_id, frequency_ghz)
    with filing.reading(path, _Values) as elements:
        for values, element in elements:
            values.take(element)
    part, values = filing.chosen()
    if values.unknown:
        warn(
            f"{filing.source}, {values.unknown[0]} is not a parameter of S.1503-4, and is not read"
        )
    exclusions = tuple((int(plane), curve) for plane, curve in _curves(values.exclusions))
    if len({curve for _, curve in exclusions}) > 1:
        values.not_modelled["min_exclude by orbital plane"] = "the least angle is used for all"
    return OperatingParameters(
        system=part.system,
        param_id=part.id,
        low_frequency_ghz=part.band_ghz[0],
        high_frequency_ghz=part.band_ghz[1],
        exclusion_deg=exclusions,
        max_satellites=tuple((where, int(cap)) for where, cap in sorted(values.caps.items())),
        min_elevation_deg=_curves(values.elevations),
        not_modelled=_by_effect(values.not_modelled),
    )


class _Values:
    """One set of parameters, growing as its elements close."""

    def __init__(self, header: Element) -> None:
        self.exclusions: dict[float, dict[float, float]] = defaultdict(dict)
        self.elevations: dict[float, dict[float, float]] = defaultdict(dict)
        self.caps: dict[float, float] = {}
        self.not_modelled: dict[str, str] = {}
        self.unknown: list[str] = []
        self._count = 0
        self._filled: Element | None = None
        for name, text in header.attributes.items():
            if name in _AXES and not text.lower().startswith(_AXES[name][:2]):
                raise Fault(header.line, f"{name} is {shown(text)}; it must be {_AXES[name]}")
            if name not in _HEADER and ":" not in name:
                self._pass_over(header.line, name, text)

    def take(self, element: Element) -> None:
        self._count += 1
        if self._count > _MOST_VALUES:
            raise Fault(element.line, f"a set of parameters holds up to {_MOST_VALUES:,} values")
        if element.tag == "exclusion_zone_angle":
            self._filled = group = require_parent(element, "min_exclude")
            # The text's example spells the second plane's attribute "oc".
            names = [name for name in ("c", "oc") if name in group.attributes]
            plane = attribute(group, names[0], _COUNT, whole=True) if names else 0
            _put(self.exclusions[plane], element, "a", _LATITUDE, _ANGLE)
        elif element.tag == "elev_angle":
            self._filled = group = require_parent(element, "min_elev")
            _put(self.elevations[attribute(group, "a", _LATITUDE)], element, "b", _AZIMUTH, _ANGLE)
        elif element.tag == "max_co_freq":
            require_parent(element, _TAG)
            _put(self.caps, element, "a", _LATITUDE, _COUNT)
        elif element.tag in ("min_exclude", "min_elev"):
            if self._filled is not element:
                inner = "elev_angle" if element.tag == "min_elev" else "exclusion_zone_angle"
                raise Fault(element.line, f"<{element.tag}> holds no <{inner}>")
        elif element.tag != _TAG:
            self._pass_over(element.line, element.tag, element.text)

    def _pass_over(self, line: int, name: str, text: str) -> None:
        if name not in _NOT_MODELLED:
            self.unknown.append(f"line {line}: {shown(name)}")
            self.not_modelled[name] = "not known"
            return
        effect, neutral = _NOT_MODELLED[name]
        if text.strip() and number(line, name, text, Spec()) != neutral:
            self.not_modelled[name] = effect


def _put(table: dict[float, float], element: Element, axis: str, where: Spec, what: Spec) -> None:
    angle = attribute(element, axis, where)
    if angle in table:
        raise Fault(element.line, f"<{element.tag}> is given twice for {axis} = {angle:g}")
    table[angle] = number(element.line, element.tag, element.text, what, whole=what is _COUNT)


def _curves(tables: dict[float, dict[float, float]]) -> "tuple[tuple[float, Curve], ...]":
    return tuple((key, tuple(sorted(tables[key].items()))) for key in sorted(tables))


def _by_effect(effects: dict[str, str]) -> tuple[str, ...]:
    names = defaultdict(list)
    for name in sorted(effects):
        names[effects[name]].append(name)
    return tuple(f"{', '.join(alike)} ({effect})" for effect, alike in names.items())
