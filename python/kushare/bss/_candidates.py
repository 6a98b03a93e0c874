"""A plan enlarged by copies of a newcomer: its beams elsewhere, its carriers on other channels."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Numbers, Spec
from kushare._base.columns import column_key
from kushare.bo1293 import LINKS, PLAN_ENDS_MHZ, Indices, Texts, channel_bands, listed
from kushare.bss._affected import Trial
from kushare.bss._couplings import DOWN, UP, Link
from kushare.bss._ellipses import Ellipses, elevation_deg, in_orbit, on_ground
from kushare.bss._fit import SMALLEST_DEG, smallest_ellipses
from kushare.bss._network import HANDS, Network
from kushare.errors import InputError

_CHANNEL = Spec("", 1.0, 40.0, hint="a channel number, not a frequency")
_HAND_NAMES = {1: "RHCP", -1: "LHCP", 0: "linear"}
_SAME_MHZ = 0.01


class Variants(NamedTuple):
    """One value a variant; ``hand`` has the newcomer's assignments and links as well."""

    shift_mhz: FloatArray
    hand: NDArray[np.int32]
    channel: Texts
    frequency_mhz: FloatArray
    polarization: Texts


def variants_of(
    plan: Network,
    own: Indices,
    channels: Numbers | None,
    polarizations: str | Iterable[str] | None,
    notes: list[str],
) -> Variants:
    """Return each channel in each polarization."""
    at = DOWN if plan.beam[own[0], DOWN] >= 0 else UP
    frequency = plan.assignments.channels["frequency_mhz"][2 * own + at]
    numbers = np.arange(1.0, _CHANNEL.high + 1.0)
    region = np.full(len(numbers), float(plan.assignments.region[own[0]]))
    centres = channel_bands(numbers, region, LINKS[at])[0]
    tried = frequency[:1]
    if channels is not None:
        given = np.unique(_CHANNEL.array("channels", channels))
        tried = centres[given.astype(int) - 1]
        if not given.size or (given % 1).any() or np.isnan(tried).any():
            raise InputError(
                f"channels must be whole numbers from 1 to {np.isfinite(centres).sum()} for a "
                f"{LINKS[at]}link of Region {region[0]:g}"
            )
        spread = frequency[~np.isnan(frequency)] - frequency[0]
        fits = tried + spread.min() >= centres[0] - _SAME_MHZ
        fits &= tried + spread.max() <= np.nanmax(centres) + _SAME_MHZ
        if not fits.all():
            text = "would put the newcomer's other assignments outside the Plan's band"
            if not fits.any():
                raise InputError(f"each of the channels {text}")
            notes.append(
                f"Channels left out, which {text}: {listed(f'{n:g}' for n in given[~fits])}."
            )
        tried = tried[fits]
        if region[0] == 3 and at == DOWN and tried.max() + spread.max() > PLAN_ENDS_MHZ[3]:
            notes.append(
                f"Region 3's Plan ends at {PLAN_ENDS_MHZ[3]} MHz, and some trials are above it."
            )
    matches = np.abs(tried[:, None] - centres) < _SAME_MHZ
    channel = np.array(
        [int(row.argmax()) + 1 if row.any() else None for row in matches], dtype=object
    )

    first = int(plan.hand[own[0], at])
    hands = [first] if polarizations is None else _hands(polarizations)
    # A change of hand swaps them all; to or from linear, they all become the one given.
    turned = [plan.hand[own] * h * first if h * first else np.full((len(own), 2), h) for h in hands]
    turned = [plan.hand[own] if h == first else one for h, one in zip(hands, turned, strict=True)]
    return Variants(
        (tried - frequency[0]).repeat(len(hands)),
        np.tile(np.array(turned, dtype=np.int32), (len(tried), 1, 1)),
        channel.repeat(len(hands)),
        tried.repeat(len(hands)),
        np.tile(np.array([_HAND_NAMES[hand] for hand in hands], dtype=object), len(tried)),
    )


def _hands(polarizations: object) -> list[int]:
    is_many = isinstance(polarizations, Iterable) and not isinstance(polarizations, str)
    words = list(polarizations) if is_many else [polarizations]  # type: ignore[call-overload]
    if not words or any(column_key(word) not in HANDS for word in words):
        raise InputError(f"polarizations is {words!r}; each must be RHCP, LHCP or linear")
    return list(dict.fromkeys(HANDS[column_key(word)] for word in words))


def _own_beams(plan: Network, own: Indices) -> Indices:
    beams = np.unique(plan.beam[own])
    beams = beams[beams >= 0]
    if len(set(plan.beams.link[beams])) < len(beams):
        raise InputError(
            f"the newcomer has the beams {listed(plan.beams.names[beams])}; a scan moves at most "
            "one on each link"
        )
    return beams


def lowest_elevation_deg(
    plan: Network, own: Indices, orbit_deg: FloatArray
) -> tuple[FloatArray, float]:
    """Return the lowest elevation of each position at the test points, and their mean longitude."""
    rows = plan.points.of(_own_beams(plan, own))
    position, up = on_ground(plan.points.latitude_deg[rows], plan.points.longitude_deg[rows])
    east, north = up[:, 1].sum(), up[:, 0].sum()
    lowest = elevation_deg(position, up, in_orbit(orbit_deg)[:, None]).min(axis=1)
    return lowest, float(np.degrees(np.arctan2(east, north)))


class Candidates:
    """The enlarged ``plan``, with the rows of the new ``carriers`` by variant and assignment."""

    def __init__(
        self, plan: Network, own: Indices, variants: Variants, orbit_deg: FloatArray, *, refit: bool
    ) -> None:
        beams, points, moved = plan.beams, plan.points, _own_beams(plan, own)
        placed = [_placed(plan, beam, orbit_deg, refit) for beam in moved.tolist()]
        columns = zip(*(one.columns().values() for one in (beams.ellipses, *placed)), strict=True)
        copied = np.append(np.arange(len(beams.names)), moved.repeat(len(orbit_deg)))
        self._placed = {
            int(beams.link[beam]): len(beams.names)
            + at * len(orbit_deg)
            + np.arange(len(orbit_deg))
            for at, beam in enumerate(moved)
        }
        self._placements = len(orbit_deg)

        count, variant_count = len(plan.beam), len(variants.shift_mhz)
        rows = np.append(np.arange(count), np.tile(own, variant_count))
        shift_mhz = np.append(np.zeros(count), variants.shift_mhz.repeat(len(own)))
        self.carriers = np.arange(count, len(rows)).reshape(variant_count, len(own))
        by_beam = ("names", "link", "shape", "dish", "beamlet_deg", "tolerances_deg")
        self.plan = Network(
            plan.assignments.take(rows, shift_mhz),
            replace(
                beams,
                ellipses=Ellipses(*map(np.concatenate, columns)),
                **{name: getattr(beams, name)[copied] for name in by_beam},
            ),
            replace(points, first=points.first[copied], count=points.count[copied]),
            plan.beam[rows],
            plan.eirp_dbw[rows],
            np.concatenate([plan.hand, variants.hand.reshape(-1, 2)]),
        )

    def trial(self, link: Link) -> Trial:
        carriers = self.carriers[:, link.beam[self.carriers[0]] >= 0]
        beams = self._placed.get(link.at, np.empty(0, dtype=np.intp))
        slot = np.zeros(carriers.shape[1], dtype=np.intp)
        return Trial(
            link, beams.reshape(self._placements, len(beams) // self._placements), carriers, slot
        )


def _placed(plan: Network, beam: int, orbit_deg: FloatArray, refit: bool) -> Ellipses:
    beams, points = plan.beams, plan.points
    if not refit:
        kept = beams.ellipses.take(np.full(len(orbit_deg), beam))
        return replace(kept, orbital_longitude_deg=orbit_deg)
    rows = points.of(np.array([beam]))
    position = on_ground(points.latitude_deg[rows], points.longitude_deg[rows])[0]
    beamlet_deg = np.fmax(beams.beamlet_deg[beam], beams.shapes[beams.shape[beam]].beamlet_deg)
    smallest_deg = max(SMALLEST_DEG, beamlet_deg)
    return smallest_ellipses(position, orbit_deg, smallest_deg, beams.tolerances_deg[beam, 0])
