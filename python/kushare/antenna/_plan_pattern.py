"""A co-polar and a cross-polar pattern together, as the Plans of Appendices 30 and 30A use them."""

import math
from dataclasses import dataclass, field, replace
from typing import Self, overload

import numpy as np

from kushare._base.checks import FloatArray, Floats, Numbers, Spec, scalar_or_array, warn
from kushare.antenna._dishes import DIAMETER
from kushare.antenna._gain_table import Tabulated
from kushare.antenna._patterns import GAIN
from kushare.antenna._plan_shapes import (
    FIXED_DISH_SHAPES,
    RELATIVE_DISH_SHAPES,
    SATELLITE_SHAPES,
    Shape,
    joined,
    modres,
    r2tes,
)
from kushare.errors import InputError

PLAN_CODES = {
    ("satellite", "down"): ("R13TSS", "MOD13FRTSS", "R123SS", "R123FR"),
    ("satellite", "up"): ("R13RSS", "MODRSS", "R123SS", "R123FR"),
    ("station", "down"): ("MODRES", "R13RES", "R2RES"),
    ("station", "up"): ("R13TES", "MODTES", "R2TES"),
}
"""The codes that serve each end of each link."""
BEAMWIDTH = Spec("deg", 0.05, 20.0, hint="the full width between the half-power points")

_OFF_AXIS = Spec("deg", -180.0, 180.0)
_PEAK = Spec("dBi", 10.0, 80.0, hint="the gain on the axis, not a level under it")
_SIZED_DISHES = {"MODRES": (modres, 35.5, 0.6), "R2TES": (r2tes, 57.4, 5.0)}
_CROSS_POLAR_GAP_DB = 10.0


def elliptical_gain_dbi(major_deg: Floats, minor_deg: Floats) -> FloatArray:
    """Return the peak gain of a satellite's beam (the Bureau's manual, §3.3)."""
    return np.asarray(44.44 - 10.0 * np.log10(major_deg * minor_deg))


@dataclass(frozen=True, init=False)
class PlanPattern:
    """A reference pattern of Appendices 30 and 30A, under the code that MSPACE gives it.

    The definitions are those of the Bureau's Antenna Pattern Library manual (2007).

    Parameters
    ----------
    code
        For a satellite: R13TSS or MOD13FRTSS (transmit), R13RSS or MODRSS (receive), R123SS or
        R123FR (either). For an earth station: MODRES, R13RES or R2RES (receive); R13TES, MODTES
        or R2TES (transmit).
    max_gain_dbi
        By default 35.5 for MODRES, 57.4 for R2TES, 35 for the other receiving stations, 57 for the
        other transmitting ones, and that of a circular beam for a satellite.
    beamwidth_deg
        The half-power width φ0: required for a satellite, 2 for R13RES and 1.7 for R2RES.
    diameter_m
        0.6 for MODRES and 5 for R2TES. If only one of the diameter and the gain is given, the
        other follows at the same efficiency.
    beamlet_deg
        For R123FR and MOD13FRTSS; 0.6 unless given.

    Examples
    --------
    >>> dish = PlanPattern("MODRES")
    >>> round(dish.gain_dbi(8), 2), round(dish.cross_polar_dbi(8), 2)
    (6.42, -1.58)
    >>> PlanPattern("R13TSS", beamwidth_deg=2, max_gain_dbi=40).gain_dbi([1, 5, 90]).tolist()
    [37.0, 10.0, 0.0]
    """

    code: str
    max_gain_dbi: float
    beamwidth_deg: float | None
    diameter_m: float | None
    beamlet_deg: float | None
    _shape: Shape = field(repr=False)

    def __init__(
        self,
        code: str,
        *,
        max_gain_dbi: Numbers | None = None,
        beamwidth_deg: Numbers | None = None,
        diameter_m: Numbers | None = None,
        beamlet_deg: Numbers | None = None,
    ) -> None:
        name = str(code).strip().upper()
        given = {
            key: spec.scalar(key, value)
            for key, spec, value in (
                ("max_gain_dbi", _PEAK, max_gain_dbi),
                ("beamwidth_deg", BEAMWIDTH, beamwidth_deg),
                ("diameter_m", DIAMETER, diameter_m),
                ("beamlet_deg", BEAMWIDTH, beamlet_deg),
            )
            if value is not None
        }
        shape, values = _completed(name, given)
        if idle := [key for key in given if key not in values]:
            raise InputError(f"{name} takes no {idle[0]}; it takes {' and '.join(values)}")
        self._hold(name, shape, values)

    def _hold(self, code: str, shape: Shape, values: dict[str, float]) -> None:
        absent = dict.fromkeys(("max_gain_dbi", "beamwidth_deg", "diameter_m", "beamlet_deg"))
        vars(self).update({"code": code, **absent, **values, "_shape": shape})

    @classmethod
    def tabulated(cls, angles_deg: Numbers, gains_dbi: Numbers, cross_polar_dbi: Numbers) -> Self:
        """Make a pattern of your own, linear in decibels between its rows.

        On a satellite it is stretched to the width of the beam in each direction.

        Parameters
        ----------
        angles_deg
            Angles from the axis, in order from 0 to 180.
        gains_dbi, cross_polar_dbi
            The co-polar and the cross-polar gain at each angle.
        """
        table = Tabulated(angles_deg, gains_dbi)
        angles, gains = np.array(table.angles_deg), np.array(table.gains_dbi)
        cross = GAIN.array("cross_polar_dbi", cross_polar_dbi)
        peak, width = table.max_gain_dbi, table.beamwidth_deg
        if cross.shape != gains.shape:
            raise InputError(
                f"cross_polar_dbi has shape {cross.shape} and gains_dbi {gains.shape}; give both "
                "at every angle"
            )
        if cross.max() > peak - _CROSS_POLAR_GAP_DB:
            warn(
                f"cross_polar_dbi comes within {peak - cross.max():.1f} dB of the co-polar peak; "
                "it is a gain, not an isolation: are the two swapped?"
            )
        elif cross.max() < peak - 50.0:
            warn(
                f"cross_polar_dbi stays {peak - cross.max():.0f} dB under the co-polar peak, which "
                "no antenna does; it must be in dBi, not in dB under the peak"
            )
        r = angles / width
        shape = Shape(joined(r, gains - peak), joined(r, cross - peak), width)
        pattern = cls.__new__(cls)
        cls._hold(pattern, "table", shape, {"max_gain_dbi": peak, "beamwidth_deg": width})
        return pattern

    @overload
    def gain_dbi(self, off_axis_deg: float) -> float: ...
    @overload
    def gain_dbi(self, off_axis_deg: Numbers) -> Floats: ...
    def gain_dbi(self, off_axis_deg: Numbers) -> Floats:
        """Return the co-polar gain at angles from the axis; the sign of an angle is ignored."""
        return self._gain_dbi(off_axis_deg, 0)

    @overload
    def cross_polar_dbi(self, off_axis_deg: float) -> float: ...
    @overload
    def cross_polar_dbi(self, off_axis_deg: Numbers) -> Floats: ...
    def cross_polar_dbi(self, off_axis_deg: Numbers) -> Floats:
        """Return the gain for the opposite polarization."""
        return self._gain_dbi(off_axis_deg, 1)

    def _gain_dbi(self, off_axis_deg: Numbers, component: int) -> Floats:
        angles = np.abs(_OFF_AXIS.array("off_axis_deg", off_axis_deg))
        gains = self.max_gain_dbi + self._shape.levels_db(angles)[component]
        floor = 0.0 if self.code in SATELLITE_SHAPES else -math.inf
        result: Floats = scalar_or_array(np.maximum(gains, floor))
        return result

    def to_dict(self) -> dict[str, object]:
        """Return the code and the parameters as plain data."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}


def shape_of(pattern: PlanPattern) -> Shape:
    """Return a pattern as the kernel takes it."""
    return pattern._shape  # noqa: SLF001


def _completed(code: str, given: dict[str, float]) -> tuple[Shape, dict[str, float]]:
    """Return the shape, and every parameter that the pattern takes."""
    if code in SATELLITE_SHAPES:
        return _satellite(code, given)
    if code in RELATIVE_DISH_SHAPES:
        shape = RELATIVE_DISH_SHAPES[code]
        width = given.get("beamwidth_deg", shape.unit_deg)
        values = {"max_gain_dbi": given.get("max_gain_dbi", 35.0), "beamwidth_deg": width}
        return replace(shape, unit_deg=width), values
    if code in FIXED_DISH_SHAPES:
        return FIXED_DISH_SHAPES[code], {"max_gain_dbi": given.get("max_gain_dbi", 57.0)}
    if code in _SIZED_DISHES:
        build, usual_dbi, usual_m = _SIZED_DISHES[code]
        scale = 10.0 ** ((given.get("max_gain_dbi", usual_dbi) - usual_dbi) / 20.0)
        diameter = given.get("diameter_m", usual_m * scale)
        peak = given.get("max_gain_dbi", usual_dbi + 20.0 * math.log10(diameter / usual_m))
        return build(peak, diameter), {"max_gain_dbi": peak, "diameter_m": diameter}
    codes = dict.fromkeys(name for names in PLAN_CODES.values() for name in names)
    raise InputError(f"the Plan pattern is {code!r}; it must be one of {', '.join(codes)}")


def _satellite(code: str, given: dict[str, float]) -> tuple[Shape, dict[str, float]]:
    if (width := given.get("beamwidth_deg")) is None:
        raise InputError(f"{code} is a satellite's pattern, and needs beamwidth_deg")
    peak = given.get("max_gain_dbi", float(elliptical_gain_dbi(width, width)))
    shape, values = SATELLITE_SHAPES[code], {"max_gain_dbi": peak, "beamwidth_deg": width}
    if shape.beamlet_deg:
        beamlet = values["beamlet_deg"] = given.get("beamlet_deg", shape.beamlet_deg)
        if width < beamlet:
            raise InputError(
                f"{code} is not defined for a beam of {width:g} degrees, narrower than its "
                f"beamlet of {beamlet:g}"
            )
        shape = replace(shape, beamlet_deg=beamlet)
    return replace(shape, unit_deg=width), values
