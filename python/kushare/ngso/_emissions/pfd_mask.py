"""A satellite's pfd mask, as it is filed under Rec. ITU-R S.1503."""

from dataclasses import dataclass
from typing import ClassVar, Self, get_args, overload

import numpy as np

from kushare._base.checks import (
    FloatArray,
    Floats,
    Numbers,
    Spec,
    broadcast_shape,
    choice,
    scalar_or_array,
    warn,
)
from kushare._base.results import Result
from kushare._base.units import to_db
from kushare.errors import InputError
from kushare.ngso._emissions.arc import MaskKind, mask_angles_deg
from kushare.ngso._emissions.mask_grids import SILENCE_DB, WIDEST_ANGLE_DEG, Grids, GridsBuilder

MASK_LATITUDE = Spec("deg", -90.0, 90.0)
MASK_ANGLE = Spec("deg", -WIDEST_ANGLE_DEG, WIDEST_ANGLE_DEG)
MASK_LEVEL = Spec("dB(W/m2)", -10_000.0, -30.0, hint="a pfd is like -150, and silence is -1000")
MASK_BANDWIDTH = Spec("kHz", 1e-3, 2.05e6)
ANGLE_NAMES: dict[MaskKind, tuple[str, str]] = {
    "alpha_deltaLongitude": ("α", "Δlongitude"),
    "azimuth_elevation": ("azimuth", "elevation"),
}
# In 1 MHz: far over any limit of these bands, and far under what a dish could receive.
_PLAUSIBLE_PEAK_DB = (-160.0, -100.0)
_LATITUDE_SLACK_DEG = (1.0, 5.0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PfdMask(Result):
    """The pfd of a satellite, by the latitude under it and two angles, b and c.

    Read one with ``kushare.io.read_pfd_mask``, or make one with `from_grid`. Give it to
    ``Emission(pfd_mask=...)``.

    Attributes
    ----------
    kind : str
        ``"alpha_deltaLongitude"``, where b is α and c is Δlongitude, or ``"azimuth_elevation"``,
        where they are those angles at the satellite.
    bandwidth_khz : float
        The bandwidth in which the levels are given.
    system, mask_id, low_frequency_ghz, high_frequency_ghz
        As filed; None where the file does not say.
    notes : tuple of str
        Doubts about the mask.
    """

    kind: MaskKind
    bandwidth_khz: float
    system: str | None = None
    mask_id: int | None = None
    low_frequency_ghz: float | None = None
    high_frequency_ghz: float | None = None
    notes: tuple[str, ...] = ()
    _grids: Grids
    _digest: str = ""

    _title: ClassVar[str] = "pfd mask"

    def __post_init__(self) -> None:
        doubts = _doubts(self._grids, self.kind, self.bandwidth_khz)
        vars(self).update(notes=tuple(doubts), _digest=self._grids.digest())
        for doubt in doubts:
            warn(doubt)

    @classmethod
    def from_grid(
        cls,
        *,
        kind: MaskKind,
        latitude_deg: Numbers,
        b_deg: Numbers,
        c_deg: Numbers,
        pfd_dbw_m2: Numbers,
        bandwidth_khz: Numbers,
    ) -> Self:
        """Make a mask from three rising axes, and levels of the shape (latitude, b, c).

        With one latitude, the levels may have the shape (b, c). No power is -inf or -1000.

        Examples
        --------
        >>> mask = PfdMask.from_grid(
        ...     kind="alpha_deltaLongitude", latitude_deg=0, b_deg=[-10, 0, 10], c_deg=[0],
        ...     pfd_dbw_m2=[[-140], [-170], [-140]], bandwidth_khz=40,
        ... )
        >>> mask.pfd_dbw_m2(latitude_deg=30, b_deg=5, c_deg=12)
        -155.0
        """
        choice("kind", kind, get_args(MaskKind))
        latitudes = _axis("latitude_deg", latitude_deg, MASK_LATITUDE)
        b_axis, c_axis = _axis("b_deg", b_deg, MASK_ANGLE), _axis("c_deg", c_deg, MASK_ANGLE)
        given = Spec(MASK_LEVEL.unit, minus_inf=True).array("pfd_dbw_m2", pfd_dbw_m2)
        levels = np.where(given == -np.inf, -1000.0, given)
        MASK_LEVEL.check("pfd_dbw_m2", levels)
        shape = (len(latitudes), len(b_axis), len(c_axis))
        if shape not in (levels.shape, (1, *levels.shape)):
            raise InputError(
                f"pfd_dbw_m2 has shape {levels.shape}; by latitude, b and c it must have {shape}"
            )
        builder = GridsBuilder()
        for latitude, table in zip(latitudes, levels.reshape(shape), strict=True):
            builder.add(latitude, {b: (c_axis, table[k]) for k, b in enumerate(b_axis)})
        bandwidth = MASK_BANDWIDTH.scalar("bandwidth_khz", bandwidth_khz)
        return cls(kind=kind, bandwidth_khz=bandwidth, _grids=builder.build())

    @property
    def latitudes_deg(self) -> FloatArray:
        """The latitudes that have a table."""
        return self._grids.latitudes_deg.copy()

    @overload
    def pfd_dbw_m2(self, *, latitude_deg: float, b_deg: float, c_deg: float) -> float: ...
    @overload
    def pfd_dbw_m2(self, *, latitude_deg: Numbers, b_deg: Numbers, c_deg: Numbers) -> Floats: ...
    def pfd_dbw_m2(self, *, latitude_deg: Numbers, b_deg: Numbers, c_deg: Numbers) -> Floats:
        """Return the level in the mask's own bandwidth. The arguments broadcast.

        The table of the nearest latitude is read bilinearly in dB, and its edges are held.
        """
        given = {
            "latitude_deg": MASK_LATITUDE.array("latitude_deg", latitude_deg),
            "b_deg": MASK_ANGLE.array("b_deg", b_deg),
            "c_deg": MASK_ANGLE.array("c_deg", c_deg),
        }
        broadcast_shape(given)
        level: Floats = scalar_or_array(self._grids.level_db(*given.values()))
        return level

    def __repr__(self) -> str:
        return f"<PfdMask by {self.kind}, {len(self._grids.levels_db):,} values>"

    def _public_fields(self) -> dict[str, object]:
        latitudes = self._grids.latitudes_deg
        return {
            **super()._public_fields(),
            "latitude_count": len(latitudes),
            "latitude_range_deg": (float(latitudes[0]), float(latitudes[-1])),
            "value_count": len(self._grids.levels_db),
            "peak_pfd_dbw_m2": self._grids.peak_db,
            "sha256": self._digest,
        }


def grids_of(mask: PfdMask) -> Grids:
    """Return a mask's tables, which are in its own bandwidth."""
    return mask._grids  # noqa: SLF001


def level_toward(
    mask: PfdMask,
    latitude_deg: Floats,
    site_radius_km: Floats,
    east: Floats,
    north: Floats,
    up: Floats,
) -> FloatArray:
    """Return dB(W/m²) in 1 MHz at a site, from a satellite that lies so many km from it."""
    angles = mask_angles_deg(mask.kind, latitude_deg, site_radius_km, east, north, up)
    return grids_of(mask).level_db(*angles) - float(to_db(mask.bandwidth_khz / 1000))


def band_notes(
    what: str, low_ghz: float | None, high_ghz: float | None, frequency_ghz: float
) -> list[str]:
    """Say so if something was filed for another band."""
    if low_ghz is None or high_ghz is None or low_ghz <= frequency_ghz <= high_ghz:
        return []
    return [f"{what} filed for {low_ghz:g}-{high_ghz:g} GHz, not {frequency_ghz:g} GHz."]


def mask_notes(mask: PfdMask, frequency_ghz: float, highest_latitude_deg: float) -> list[str]:
    """Say where a mask is used outside its band, or beyond the latitudes of its tables."""
    notes = band_notes(
        "The pfd mask is", mask.low_frequency_ghz, mask.high_frequency_ghz, frequency_ghz
    )
    return notes + latitude_notes(mask, highest_latitude_deg)


def latitude_notes(mask: PfdMask, highest_latitude_deg: float) -> list[str]:
    """Say so if the orbit goes beyond the first or the last table by more than a rounding."""
    latitudes = mask.latitudes_deg
    if len(latitudes) == 1:  # the text's way to give one table for all latitudes
        return []
    south, north = np.clip(np.diff(latitudes)[[0, -1]] / 2, *_LATITUDE_SLACK_DEG)
    if min(south - latitudes[0], latitudes[-1] + north) >= highest_latitude_deg:
        return []
    return [
        f"The pfd mask has tables from {latitudes[0]:g}° to {latitudes[-1]:g}° of latitude, but "
        f"the orbit reaches ±{highest_latitude_deg:.4g}°; the nearest table is used beyond them. "
        "Is it the mask of this shell?"
    ]


def _axis(name: str, value: Numbers, spec: Spec) -> FloatArray:
    angles = np.atleast_1d(spec.array(name, value))
    if angles.ndim != 1 or not len(angles) or np.any(np.diff(angles) <= 0):
        raise InputError(f"{name} must be a list of angles that rise, none of them given twice")
    return angles


def _doubts(grids: Grids, kind: MaskKind, bandwidth_khz: float) -> list[str]:
    doubts = []
    peak_db = grids.peak_db - to_db(bandwidth_khz / 1000)
    if grids.peak_db <= SILENCE_DB:
        doubts.append("The pfd mask is silent everywhere.")
    elif not _PLAUSIBLE_PEAK_DB[0] <= peak_db <= _PLAUSIBLE_PEAK_DB[1]:
        doubts.append(
            f"The pfd mask peaks at {peak_db:.1f} dB(W/m²) in 1 MHz, where a working satellite "
            f"gives about -140 to -110. Is its reference bandwidth really {bandwidth_khz:g} kHz?"
        )
    elif not 1 <= bandwidth_khz < 40_000:
        doubts.append(f"The pfd mask's reference bandwidth is {bandwidth_khz:g} kHz. Is it in kHz?")
    for name, angles in zip(ANGLE_NAMES[kind], (grids.b_deg, grids.c_deg), strict=True):
        low, high = angles.min(), angles.max()
        if low < high and low * high >= 0:
            doubts.append(
                f"The pfd mask gives {name} from {low:g}° to {high:g}° only. The angle takes both "
                "signs and no symmetry is assumed, so the edge's level is used on the other side."
            )
        elif low < high and max(-low, high) <= np.pi + 0.01:
            doubts.append(f"The pfd mask gives {name} within ±{max(-low, high):g}°. Is it radians?")
    return doubts
