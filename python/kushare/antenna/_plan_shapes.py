"""The twelve patterns of the Plans, as the Bureau's Antenna Pattern Library (2007) defines them.

Page numbers are those of its manual, APL-UM-001, version 1.1.7.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.units import SPEED_OF_LIGHT_M_S
from kushare.errors import InputError

_MODRES_WAVELENGTH_M = SPEED_OF_LIGHT_M_S / 12.1e9  # whatever the channel
_ROLL_OFF_FROM, _ROLL_OFF_TO = 0.5, 1.45


class Piece(NamedTuple):
    """From ``start`` on, ``constant + linear r + quadratic r² + decades log |r - shift|`` dB."""

    start: float
    constant: float
    linear: float = 0.0
    quadratic: float = 0.0
    decades: float = 0.0
    shift: float = 0.0


@dataclass(frozen=True)
class Shape:
    """Levels under the co-polar peak against r, the angle from the axis over ``unit_deg``.

    A satellite's unit is the width φ0 of its beam in the direction at hand. With a beamlet, the
    fast roll-off and then its plateau take the place of ``co`` for r from 0.5 to 1.45.
    """

    co: tuple[Piece, ...]
    cross: tuple[Piece, ...]
    unit_deg: float = 1.0
    capped: bool = False
    """The cross-polar level is never above the co-polar one."""
    beamlet_deg: float = 0.0
    plateau_db: float = 0.0

    def levels_db(self, off_axis_deg: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the co-polar and the cross-polar level."""
        r = off_axis_deg / self.unit_deg
        co, cross = _on_pieces(self.co, r), _on_pieces(self.cross, r)
        if self.beamlet_deg:
            beamlets = (r - _ROLL_OFF_FROM) * self.unit_deg / self.beamlet_deg + _ROLL_OFF_FROM
            fast = np.where(beamlets <= _ROLL_OFF_TO, -12.0 * beamlets**2, self.plateau_db)
            co = np.where((r > _ROLL_OFF_FROM) & (r <= _ROLL_OFF_TO), fast, co)
        return co, np.minimum(cross, co) if self.capped else cross


def _on_pieces(pieces: tuple[Piece, ...], r: FloatArray) -> FloatArray:
    starts, *coefficients = np.array(pieces).T
    row = np.searchsorted(starts, r, side="right") - 1
    constant, linear, quadratic, decades, shift = (values[row] for values in coefficients)
    logarithm = np.log10(np.maximum(np.abs(r - shift), np.finfo(np.float64).tiny))
    return np.asarray(constant + (linear + quadratic * r) * r + decades * logarithm)


def _past(joint: float) -> float:
    """Start a piece whose joint the manual gives to the piece before."""
    return math.nextafter(joint, math.inf)


_MAIN_LOBE = Piece(0.0, 0.0, quadratic=-12.0)
_R13TSS_CROSS = (
    Piece(0.0, -40.0, decades=-40.0, shift=1.0),
    Piece(_past(0.33), -33.0),
    Piece(_past(1.67), -40.0, decades=-40.0, shift=1.0),
)
_R123_CO = (_MAIN_LOBE, Piece(_past(1.45), -22.0, decades=-20.0))
_RSS_CO = (_MAIN_LOBE, Piece(1.3, -17.5, decades=-25.0))

SATELLITE_SHAPES = {
    "R13TSS": Shape(  # p. 61
        (_MAIN_LOBE, Piece(_past(1.58), -30.0), Piece(_past(3.16), -17.5, decades=-25.0)),
        _R13TSS_CROSS,
    ),
    "MOD13FRTSS": Shape(  # p. 63: the lower of R13TSS and the fast roll-off, cut where they cross
        (
            _MAIN_LOBE,
            Piece(_past(1.58), -30.0),
            Piece(10.0**0.4, -22.0, decades=-20.0),
            Piece(10.0**0.9, -17.5, decades=-25.0),
        ),
        _R13TSS_CROSS,
        beamlet_deg=0.6,
        plateau_db=-25.3,
    ),
    "R123SS": Shape(_R123_CO, (Piece(0.0, -30.0),), capped=True),  # p. 52
    "R123FR": Shape(  # p. 54
        _R123_CO, (Piece(0.0, -30.0),), capped=True, beamlet_deg=0.6, plateau_db=-25.23
    ),
    "R13RSS": Shape(  # p. 57
        _RSS_CO,
        (Piece(0.0, -30.0, quadratic=-12.0), Piece(_past(0.5), -33.0), _R13TSS_CROSS[-1]),
    ),
    "MODRSS": Shape(  # p. 59
        _RSS_CO, (Piece(0.0, -35.0), Piece(1.75, -40.0, decades=-40.0, shift=1.0))
    ),
}

_RES_CO = (Piece(0.0, 0.0), Piece(_past(0.25), 0.0, quadratic=-12.0))
_RES_CROSS = (
    Piece(0.0, -25.0),
    Piece(_past(0.25), -30.0, decades=-40.0, shift=1.0),
    Piece(_past(0.44), -20.0),
)
_TES_CO = (
    Piece(0.0, 0.0),
    Piece(_past(0.1), -21.0, decades=-20.0),
    Piece(_past(0.32), -5.7, quadratic=-53.2),
)

RELATIVE_DISH_SHAPES = {
    "R13RES": Shape(  # p. 22
        (
            *_RES_CO,
            Piece(_past(0.707), -9.0, decades=-20.0),
            Piece(_past(1.26), -8.5, decades=-25.0),
            Piece(_past(9.55), -33.0),
        ),
        (*_RES_CROSS, Piece(_past(1.4), -30.0, decades=-25.0, shift=1.0), Piece(_past(2), -30.0)),
        unit_deg=2.0,
        capped=True,
    ),
    "R2RES": Shape(  # p. 26
        (
            *_RES_CO,
            Piece(_past(1.13), -14.0, decades=-25.0),
            Piece(_past(14.7), -43.2),
            Piece(_past(35.0), -85.2, decades=27.2),
            Piece(_past(45.1), -40.2),
            Piece(_past(70.0), 55.2, decades=-51.7),
            Piece(_past(80.0), -43.2),
        ),
        (*_RES_CROSS, Piece(_past(1.28), -17.3, decades=-25.0), Piece(_past(3.22), -30.0)),
        unit_deg=1.7,
        capped=True,
    ),
}

FIXED_DISH_SHAPES = {
    "R13TES": Shape(  # p. 28
        (*_TES_CO, Piece(_past(0.44), -25.0, decades=-25.0), Piece(_past(48.0), -67.0)),
        (Piece(0.0, -30.0),),
        capped=True,
    ),
    "MODTES": Shape(  # p. 30
        (*_TES_CO, Piece(_past(0.54), -28.0, decades=-25.0), Piece(_past(36.31), -67.0)),
        (Piece(0.0, -35.0),),
        capped=True,
    ),
}


def modres(peak_dbi: float, diameter_m: float) -> Shape:
    """Return the pattern of p. 24, refusing what the rules of p. 25 refuse."""
    size = diameter_m / _MODRES_WAVELENGTH_M
    side_lobes_deg = 95.0 / size
    first_db = 29.0 - 25.0 * math.log10(side_lobes_deg) - peak_dbi
    main_lobe_deg = 20.0 / size * math.sqrt(max(-first_db, 0.0))
    width = 2.0 / size * math.sqrt(3.0 / 0.0025)
    near, far = width / 2.0 * math.sqrt(10.1875), 10.0 ** (26.0 / 25.0)
    step_db = 21.0 - 25.0 * math.log10(near) - (peak_dbi - 17.0)
    if not 0.0 < main_lobe_deg <= side_lobes_deg or step_db > 0.0 or near > far:
        raise InputError(
            f"MODRES is not defined for {peak_dbi:.4g} dBi with a diameter of {diameter_m:.4g} m, "
            "since its pieces would overlap; the Plan's dish has 35.5 dBi and 0.6 m"
        )
    rise, fall = 8.0 / (0.19 * width), step_db / (near - width)
    behind = Piece(70.0, -peak_dbi)
    return Shape(
        (
            Piece(0.0, 0.0, quadratic=-0.0025 * size**2),
            Piece(main_lobe_deg, first_db),
            Piece(side_lobes_deg, 29.0 - peak_dbi, decades=-25.0),
            Piece(10.0 ** (34.0 / 25.0), -5.0 - peak_dbi),
            behind,
        ),
        (
            Piece(0.0, -25.0),
            Piece(0.25 * width, -25.0 - rise * 0.25 * width, rise),
            Piece(0.44 * width, -17.0),
            Piece(width, -17.0 - fall * width, fall),
            Piece(near, 21.0 - peak_dbi, decades=-25.0),
            Piece(far, -5.0 - peak_dbi),
            behind,
        ),
    )


def r2tes(peak_dbi: float, diameter_m: float) -> Shape:
    """Return the pattern of p. 32, its ceilings and floors made into pieces."""
    if diameter_m < 2.5 or not 46.0 <= peak_dbi <= 66.0:
        raise InputError(
            f"R2TES is not defined for {peak_dbi:.4g} dBi with a diameter of {diameter_m:.4g} m; "
            "it needs 2.5 m or more and 46 to 66 dBi, and the Plan's dish has 57.4 dBi and 5 m"
        )
    floor_db = -10.0 - peak_dbi
    cross_from_deg = max(0.6 / diameter_m, 10.0 ** ((39.0 - peak_dbi) / 20.0))
    return Shape(
        (
            Piece(0.0, 0.0),
            Piece(max(0.1, 10.0 ** ((36.0 - peak_dbi) / 20.0)), 36.0 - peak_dbi, decades=-20.0),
            Piece(0.32, 51.3 - peak_dbi, quadratic=-53.2),
            Piece(0.54, 29.0 - peak_dbi, decades=-25.0),
            Piece(10.0 ** (39.0 / 25.0), floor_db),
        ),
        (
            Piece(0.0, -30.0),
            Piece(cross_from_deg, 9.0 - peak_dbi, decades=-20.0),
            Piece(10.0 ** (19.0 / 20.0), floor_db),
        ),
    )


def joined(r: FloatArray, levels_db: FloatArray) -> tuple[Piece, ...]:
    """Join the rows of a table by straight lines, and hold its last level."""
    wide = np.flatnonzero(np.diff(r) > 0)
    slopes = np.diff(levels_db)[wide] / np.diff(r)[wide]
    rows = np.column_stack([r[wide], levels_db[wide] - slopes * r[wide], slopes]).tolist()
    return (*(Piece(*row) for row in rows), Piece(float(r[-1]), float(levels_db[-1])))
