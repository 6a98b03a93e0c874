"""Systems as one site sees them, in the form that the kernels take."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray, Floats
from kushare.antenna import pieces_of
from kushare.ngso._emissions.arc import ARC_RADIUS_KM, site_arc_half_span_rad
from kushare.ngso._emissions.elevation_table import sum_as_pieces
from kushare.ngso._emissions.emission import Emission, follows_s1503_rule, pfd_table
from kushare.ngso._emissions.operating import SiteRules, rules_at
from kushare.ngso._emissions.pfd_mask import PfdMask, grids_of
from kushare.ngso._emissions.systems import Systems
from kushare.ngso._orbits.constellation import Constellation, satellites_of
from kushare.ngso._orbits.kepler import kernel_elements, slant_range_km
from kushare.ngso._site.atmosphere import Refraction, gaseous_loss
from kushare.ngso._site.receiver import (
    Receiver,
    east_north_up,
    horizon_of,
    pointings,
    response_table,
    site_radius_km,
)

_NEAR_BEAM_DB = 30.0  # S.1503, §D5.1.4.1, step 22
_NO_RULES = SiteRules(0.0, None, np.array([0.0, 360.0]), np.zeros(2))


class Arrivals(NamedTuple):
    """What satellites at some places deliver to the site."""

    direction: FloatArray  # rows of east, north and up, as seen through the air
    power: FloatArray  # i/n into 0 dBi at the full mask; 0 for one too low to count
    eligible: NDArray[np.bool_]  # whether it may serve


class Sky:
    """One emission at one site, whatever the azimuth. Elevations are those of straight lines.

    Attributes
    ----------
    rising_deg, gate_deg, lowest_deg
        Where a satellite comes into view; the least elevation at which it may serve, -90 if there
        is none; and the elevation under which it adds nothing.
    exclusion_deg, cap
        The emission's own, or else those of its operating parameters.
    others_ratio, near_beam_gain
        A satellite that does not serve counts at that share of its power, or whole where the gain
        toward it, as a ratio, is above the second.
    """

    def __init__(self, receiver: Receiver, emission: Emission) -> None:
        self.receiver, self.emission = receiver, emission
        self._refraction = Refraction.at(receiver.height_m) if receiver.refraction else None
        self._arc_rad = site_arc_half_span_rad(receiver.latitude_deg, site_radius_km(receiver))
        filed = emission.operating_parameters
        self._rules = _NO_RULES if filed is None else rules_at(filed, receiver.latitude_deg)
        self.cap = emission.max_satellites or self._rules.max_satellites
        exclusion_deg = emission.gso_exclusion_deg or self._rules.exclusion_deg
        self.exclusion_deg = exclusion_deg if self.sees_arc else 0.0
        self.others_ratio = 0.0 if emission.others_db is None else 10 ** (emission.others_db / 10)
        self.near_beam_gain = math.inf
        if follows_s1503_rule(emission):
            dish = receiver.antenna
            near_dbi = min(dish.max_gain_dbi - _NEAR_BEAM_DB, float(dish.gain_dbi(exclusion_deg)))
            # A gain that merely equals the bar, along a flat stretch, must not pass it by rounding.
            self.near_beam_gain = 10 ** (near_dbi / 10) * (1 + 1e-9)

        least_deg = self._rules.min_elevations_deg.tolist()
        self._gate_varies = not emission.min_elevation_deg and min(least_deg) < max(least_deg)
        self.gate_deg = emission.min_elevation_deg or min(least_deg) or -90.0
        self.rising_deg = self.free_space_deg(horizon_of(receiver))
        others_count = self.others_ratio > 0 or self.near_beam_gain < math.inf
        self.lowest_deg = self.rising_deg if others_count else max(self.rising_deg, self.gate_deg)

    @property
    def sees_arc(self) -> bool:
        return self._arc_rad > 0

    @property
    def has_gates(self) -> bool:
        """Whether a satellite in view may be barred from serving, the cap apart."""
        low_barred = self.gate_deg > self.rising_deg or self._gate_varies
        return bool(low_barred or self.exclusion_deg > 0 or self.cap == 0)

    def selected_count(self, constellation: Constellation) -> int:
        """Return the cap, or 0 if there is none that could bind."""
        return self.cap if self.cap is not None and self.cap < len(constellation) else 0

    def free_space_deg(self, apparent_deg: float) -> float:
        """Return the elevation of the straight line to what is seen at this elevation."""
        return self._refraction.free_space_deg(apparent_deg) if self._refraction else apparent_deg

    def arrivals(self, positions_km: FloatArray) -> Arrivals:
        """Take rows of east, north and up from the site through the kernel's own physics."""
        rows = _core.orbit_arrivals(self.site, self.source, positions_km)
        return Arrivals(rows[:3], rows[3], rows[4] > 0)

    def weights(self, serving: NDArray[np.bool_], gain: FloatArray) -> FloatArray:
        """Return the share of each satellite's power that counts."""
        return np.where(serving | (gain > self.near_beam_gain), 1.0, self.others_ratio)

    def _gate_pieces(self) -> list[list[float]]:
        rules = self._rules
        return sum_as_pieces((rules.azimuths_deg.tolist(), rules.min_elevations_deg.tolist()))

    def _level_pieces(self) -> list[list[float]]:
        pieces = sum_as_pieces(pfd_table(self.emission), response_table(self.receiver))
        start_deg, constant, slope, _, _ = pieces[-1]
        if slope == 0 and 0 < start_deg <= self.lowest_deg:
            # All that counts is on the flat end, which the kernels take without any formula.
            return [[-90.0, constant, 0.0, 0.0, 0.0]]
        return pieces

    @cached_property
    def site(self) -> _core.OrbitSite:
        receiver, bending = self.receiver, self._refraction
        place = receiver.latitude_deg, receiver.height_m, receiver.frequency_ghz
        gas_db, gas_fall = gaseous_loss(*place) if receiver.gaseous_loss else (0.0, 0.0)
        return _core.OrbitSite(
            east_north_up=east_north_up(receiver),
            radius=site_radius_km(receiver),
            refraction=bending.divisor if bending else None,
            refraction_floor=bending.floor_deg if bending else 0.0,
            gas_db=gas_db,
            gas_fall=gas_fall,
            arc_radius=ARC_RADIUS_KM,
            arc_half_span=self._arc_rad,
        )

    @cached_property
    def source(self) -> _core.OrbitSource:
        mask = self.emission.pfd_mask
        return _core.OrbitSource(
            _kernel_mask(mask) if isinstance(mask, PfdMask) else None,
            level=self._level_pieces(),
            falls_with_range=self.emission.eirp_dbw is not None,
            lowest_sine=math.sin(math.radians(self.lowest_deg)),
            serving_sine=math.inf if self.cap == 0 else math.sin(math.radians(self.gate_deg)),
            least_elevation=self._gate_pieces() if self._gate_varies else [],
            exclusion_deg=self.exclusion_deg,
        )


def kernel_orbits(constellation: Constellation) -> _core.Orbits:
    satellites = satellites_of(constellation)
    return _core.Orbits(
        elements=kernel_elements(satellites.orbits),
        accelerations=satellites.shapes().acceleration_bounds_km_s2(),
    )


def kernel_view(
    systems: Systems, receiver: Receiver, azimuths_deg: Floats, highest_km: float = math.inf
) -> _core.OrbitView:
    """Return the systems as the receiver sees them; no orbit's radius passes ``highest_km``."""
    skies = [Sky(receiver, system.emission) for system in systems]
    keplerian = 0
    given = sum(len(satellites_of(system.constellation).orbits) for system in systems)
    seen = []
    for system, sky in zip(systems, skies, strict=True):
        held = satellites_of(system.constellation)
        seen.append(
            _core.OrbitSystem(
                sky.source,
                keplerian=(keplerian, keplerian + len(held.orbits)),
                given=(given, given + len(held.element_sets)),
                lowest_up=_lowest_up_km(sky, highest_km),
                selection=system.emission.selection,
                selected_count=sky.selected_count(system.constellation),
                seed=system.emission.seed,
                others_ratio=sky.others_ratio,
                near_beam_gain=sky.near_beam_gain,
            )
        )
        keplerian, given = keplerian + len(held.orbits), given + len(held.element_sets)
    return _core.OrbitView(
        tuple(seen),
        site=skies[0].site,
        pointings=pointings(receiver, azimuths_deg),
        gain=pieces_of(receiver.antenna).tolist(),
    )


def _lowest_up_km(sky: Sky, highest_km: float) -> float:
    """Return a height over the site's level plane under which no satellite counts."""
    if sky.lowest_deg >= 0:
        return 0.0
    if highest_km == math.inf:
        return -math.inf
    farthest_km = slant_range_km(highest_km, sky.lowest_deg, site_radius_km(sky.receiver))
    return float(farthest_km) * math.sin(math.radians(sky.lowest_deg))


def _kernel_mask(mask: PfdMask) -> _core.OrbitMask:
    grids = grids_of(mask)
    borders_deg = (grids.latitudes_deg[:-1] + grids.latitudes_deg[1:]) / 2
    return _core.OrbitMask(
        by_alpha=mask.kind == "alpha_deltaLongitude",
        border_sines=np.sin(np.radians(borders_deg)).tolist(),
        table_starts=grids.table_starts,
        b=grids.b_deg,
        row_starts=grids.row_starts,
        axis_starts=grids.axis_starts,
        c=grids.c_deg,
        levels=grids.levels_db,
    )
