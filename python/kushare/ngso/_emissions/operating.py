"""How a system says that it serves the ground: the operating parameters of S.1503 §B3.3."""

from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.display import Table, column_table, field_table
from kushare._base.results import Result
from kushare.ngso._emissions.pfd_mask import band_notes

# Pairs of an angle and a value, the angles rising.
Curve: TypeAlias = tuple[tuple[float, float], ...]

_JUST_BEFORE_DEG = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class OperatingParameters(Result):
    """Which satellites may serve a place, by its latitude.

    Read them with ``kushare.io.read_operating_parameters``.

    Attributes
    ----------
    system, param_id, low_frequency_ghz, high_frequency_ghz
        As filed; None where the file does not say.
    exclusion_deg : tuple
        For each orbital plane (0 is all of them), its number and its pairs of a latitude and the
        least α. It is linear in latitude, and the least of the planes is used for all.
    max_satellites : tuple
        Pairs of a latitude and the most satellites that serve at once. The nearest is used.
    min_elevation_deg : tuple
        For each latitude, that latitude and its pairs of an azimuth and the least elevation. The
        nearest latitude is used, linearly in azimuth.
    not_modelled : tuple of str
        What the file gives and a simulation does not use.
    """

    system: str | None = None
    param_id: int | None = None
    low_frequency_ghz: float | None = None
    high_frequency_ghz: float | None = None
    exclusion_deg: tuple[tuple[int, Curve], ...] = ()
    max_satellites: tuple[tuple[float, int], ...] = ()
    min_elevation_deg: tuple[tuple[float, Curve], ...] = ()
    not_modelled: tuple[str, ...] = ()

    _title: ClassVar[str] = "Operating parameters"

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence on what is not modelled, if anything."""
        if not self.not_modelled:
            return ()
        return (f"These operating parameters are not modelled: {'; '.join(self.not_modelled)}.",)

    def _tables(self, limit: int | None) -> list[Table]:
        named = ("system", "param_id", "low_frequency_ghz", "high_frequency_ghz")
        tables = [field_table(self._title, {name: getattr(self, name) for name in named})]
        for names, rows in (
            (("plane", "latitude_deg", "exclusion_deg"), _flat(self.exclusion_deg)),
            (("latitude_deg", "max_satellites"), self.max_satellites),
            (("latitude_deg", "azimuth_deg", "min_elevation_deg"), _flat(self.min_elevation_deg)),
        ):
            if rows:
                columns = dict(zip(names, zip(*rows, strict=True), strict=True))
                tables.append(column_table("", columns, limit))
        return tables


@dataclass(frozen=True, eq=False)
class SiteRules:
    """The parameters at one latitude. The azimuths rise from 0° to 360°."""

    exclusion_deg: float
    max_satellites: int | None
    azimuths_deg: FloatArray
    min_elevations_deg: FloatArray


def rules_at(parameters: OperatingParameters, latitude_deg: float) -> SiteRules:
    """Read the tables at a site's latitude; a tie for the nearest goes to the lower."""

    def distance(entry: tuple[float, object]) -> float:
        return abs(entry[0] - latitude_deg)

    exclusions = [
        float(np.interp(latitude_deg, *np.transpose(curve)))
        for _, curve in parameters.exclusion_deg
    ]
    caps, elevations = parameters.max_satellites, parameters.min_elevation_deg
    return SiteRules(
        min(exclusions, default=0.0),
        min(caps, key=distance)[1] if caps else None,
        *_round_the_compass(min(elevations, key=distance)[1] if elevations else ((0.0, 0.0),)),
    )


def operating_notes(parameters: OperatingParameters, frequency_ghz: float) -> list[str]:
    """Say so if the parameters are used outside their band."""
    band = parameters.low_frequency_ghz, parameters.high_frequency_ghz
    return band_notes("The operating parameters are", *band, frequency_ghz)


def _round_the_compass(curve: Curve) -> tuple[FloatArray, FloatArray]:
    """Return one turn from north. A curve that stops short of a turn is joined to its start."""
    azimuths, elevations = np.transpose(curve)
    start = 0.0 if azimuths[0] <= 0 and azimuths[-1] >= 360 else azimuths[0]
    if azimuths[-1] < start + 360:
        azimuths, elevations = np.transpose([*curve, (start + 360, curve[0][1])])
    # A curve may end at another elevation than it began.
    seam = (start - _JUST_BEFORE_DEG) % 360 if start % 360 else 0.0
    corners = np.unique([0.0, seam, *(azimuths % 360), 360.0])
    turned = start + (corners - start) % 360
    turned[-1] += 0 if start % 360 else 360
    # Rounding must not carry the first azimuth round to the last.
    turned[corners == start % 360] = start
    return corners, np.interp(turned, azimuths, elevations)


def _flat(curves: tuple[tuple[float, Curve], ...]) -> list[tuple[float, float, float]]:
    return [(key, *pair) for key, curve in curves for pair in curve]
