"""One link of a plan as the kernel takes it: its beams, and its carriers sorted into bands."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare import _core
from kushare._base.checks import FloatArray
from kushare._base.memory import require_memory
from kushare._base.units import from_db
from kushare.antenna import elliptical_gain_dbi
from kushare.bo1293 import LINKS, Choices, Entries, Indices, entries_between
from kushare.bss._beams import runs, starts_of
from kushare.bss._ellipses import on_ground
from kushare.bss._network import Network

UP, DOWN = LINKS.index("up"), LINKS.index("down")
SAME_HAND, OPPOSITE_HANDS, SATELLITE_ALONE = range(3)

_BATCH = 1 << 17  # test points and pairs of bands, which bound the memory of a batch
_OVERLAP_FIELDS = ("frequency_mhz", "bandwidth_mhz", "modulation")


class Batch(NamedTuple):
    """What the kernel found for some ``victims``; cpp/beam/link.hpp describes the rest."""

    victims: Indices
    total: FloatArray
    strongest: FloatArray
    strongest_id: NDArray[np.int32]
    worst_point: NDArray[np.int32]
    ranked_ids: NDArray[np.int32]
    ranked_powers: FloatArray
    kind_counts: NDArray[np.int32]
    """A kind is twice the code of the method, and one more outside the range of NOTE 2."""


class Link:
    """Powers are in W/km² under the peak of the receiving antenna, short of 1/4π.

    Beams are named by their rows in the plan. Only those with test points are held.
    """

    def __init__(self, plan: Network, at: int, choices: Choices) -> None:
        self.plan, self.at, self.choices = plan, at, choices
        self.beam = plan.beam[:, at]
        self.power = from_db(plan.eirp_dbw[:, at])
        self.hand = plan.hand[:, at]
        beams, points = plan.beams, plan.points
        # Neighbours in this order share their patterns, and lie close together on them.
        held = np.flatnonzero((beams.link == at) & (points.count > 0))
        keys = beams.ellipses.orbital_longitude_deg, beams.dish, beams.shape
        held = held[np.lexsort([key[held] for key in keys])]
        self._place = np.full(len(beams.names), -1, dtype=np.int32)
        self._place[held] = np.arange(len(held))
        self._scene = _scene(plan, held, uplink=at == UP)
        self._wanted = self._scene.wanted_gains()
        self._first_wanted = starts_of(points.count[held])
        self._sort_into_bands()

    def _sort_into_bands(self) -> None:
        """Carriers that D(fo) cannot tell apart share a band. Bands rise in frequency."""
        assignments, rows = self.plan.assignments, self.plan.on_link(self.at)
        fields = {name: both[self.at :: 2][rows] for name, both in assignments.channels.items()}
        keys = [fields[name] for name in _OVERLAP_FIELDS]
        if self.choices.method == "mask":
            ratios = assignments.ratios
            range_db = np.nan_to_num((ratios.up_db, ratios.down_db)[self.at][rows])
            keys += [*fields.values(), range_db, ratios.overall_db[rows]]
        order = np.lexsort(keys[::-1])
        is_new = np.ones(len(rows), dtype=bool)
        is_new[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
        self.band = np.full(len(self.beam), -1)
        self.band[rows[order]] = np.cumsum(is_new) - 1
        self.band_member = rows[order[is_new]]

        frequency = fields["frequency_mhz"][order[is_new]]
        reach = fields["bandwidth_mhz"].max(initial=0.0)
        if self.choices.method == "mask":  # both skirts, and two side lobes
            reach = max(reach, 4.0 * fields["symbol_rate_mbaud"].max(initial=0.0))
        if self.choices.masks:
            reach = np.inf
        self._first_near = np.searchsorted(frequency, frequency - reach)
        self._near_count = np.searchsorted(frequency, frequency + reach, "right") - self._first_near

    def wanted_gains(self, beams: Indices) -> FloatArray:
        """Return the gain of the wanted path at each test point of one beam after another."""
        return self._wanted[runs(self._first_wanted[self._place[beams]], self.count(beams))]

    def wanted_gain_at(self, beams: Indices, points: Indices) -> FloatArray:
        return np.asarray(self._wanted[self._first_wanted[self._place[beams]] + points])

    def count(self, beams: Indices) -> Indices:
        return self.plan.points.count[beams]

    def value_count(self, beams: Indices) -> Indices:
        """On an uplink the interference is the same wherever the wanted station stands."""
        return np.ones(len(beams), dtype=np.intp) if self.at == UP else self.count(beams)

    def couplings(self, victim: int, sources: Indices) -> FloatArray:
        """Return the gains from beams into one, by source, by kind of gain, and by value."""
        return self._scene.couplings(self._place[victim], self._place[sources])

    def entries(self, wanted: Indices, interferer: Indices, ci_db: FloatArray) -> Entries:
        """Make the entries between assignments on this link."""
        channels = 2 * wanted + self.at, 2 * interferer + self.at
        return entries_between(self.plan.assignments, self.choices, *channels, ci_db)

    def near(self, victim: int, sources: Indices) -> Indices:
        """Return those of ``sources``, sorted by band, that are near enough in frequency."""
        band = self.band[victim]
        ends = self._first_near[band] + np.array([0, self._near_count[band]])
        return sources[slice(*np.searchsorted(self.band[sources], ends))]

    def batches(
        self, victims: Indices, beams: Indices, sources: Indices, ranks: int, threads: int
    ) -> Iterator[Batch]:
        """Sum the interference into the carriers of ``victims``, each on its one of ``beams``.

        A batch names its victims by their places in ``victims``.
        """
        if not len(victims):
            return
        count = self.count(beams)
        size_bytes = 16.0 * threads * len(self._place) * self.value_count(beams).max()
        require_memory(f"a beam of {count.max():,} test points", size_bytes, "split its points")
        sources = sources[np.lexsort((self._place[self.beam[sources]], self.band[sources]))]
        table = self._carriers(sources, self.beam[sources])
        starts = np.searchsorted(self.band[sources], np.arange(len(self.band_member) + 1))

        order = np.argsort(self._place[beams], kind="stable")
        has_many_bands = self._near_count.sum() > _BATCH
        cost = np.cumsum((count + has_many_bands * self._near_count[self.band[victims]])[order])
        cuts = np.flatnonzero(np.diff(cost // _BATCH)) + 1
        for start, end in pairwise([0, *cuts.tolist(), len(order)]):
            some = order[start:end]
            ranges, neighbours, weights = self._neighbours(victims[some], sources, starts)
            found = self._scene.add_up(
                wanted=self._wanted,
                sources=table,
                powers=self.power[sources],
                victims=self._carriers(victims[some], beams[some]),
                ranges=ranges,
                neighbours=neighbours,
                weights=weights,
                kind_count=2 * len(self.choices.method_names),
                rank_count=ranks,
                threads=threads,
            )
            yield Batch(some, *found)

    def _carriers(self, rows: Indices, beams: Indices) -> NDArray[np.int32]:
        group = self.plan.assignments.group[rows]
        return np.column_stack([rows, self._place[beams], self.hand[rows], group]).astype(np.int32)

    def _neighbours(
        self, victims: Indices, sources: Indices, starts: Indices
    ) -> tuple[NDArray[np.int32], NDArray[np.int32], FloatArray]:
        """Return each victim's range of rows, and for each row a band of sources and its weight."""
        bands, one, which, count = np.unique(
            self.band[victims], return_index=True, return_inverse=True, return_counts=True
        )
        owner = np.arange(len(bands)).repeat(self._near_count[bands])
        other = runs(self._first_near[bands], self._near_count[bands])
        is_there = starts[other] < starts[other + 1]
        owner, other = owner[is_there], other[is_there]
        wanted, interferer = victims[one[owner]], sources[starts[other]]
        # A carrier that is alone in its band needs no method for itself.
        is_pair = (wanted != interferer) | (starts[other + 1] - starts[other] + count[owner] > 2)
        found = self.entries(wanted[is_pair], interferer[is_pair], np.zeros(is_pair.sum()))
        counts = found.discrimination_db < np.inf
        owner, other = owner[is_pair][counts], other[is_pair][counts]
        kind = (2 * found.method + found.outside_range)[counts]
        edges = np.searchsorted(owner, np.arange(len(bands) + 1))
        return (
            np.column_stack([edges[which], edges[which + 1]]).astype(np.int32),
            np.column_stack([starts[other], starts[other + 1], kind]).astype(np.int32),
            from_db(-found.discrimination_db[counts]),
        )


def _scene(plan: Network, held: Indices, *, uplink: bool) -> _core.BeamScene:
    beams, points, ellipses = plan.beams, plan.points, plan.beams.ellipses.take(held)
    keys = np.column_stack([beams.shape[held], np.nan_to_num(beams.beamlet_deg[held])])
    distinct, shape = np.unique(keys, axis=0, return_inverse=True)
    shapes = list(beams.shapes)
    for code, beamlet_deg in distinct.tolist():
        usual = beams.shapes[int(code)]
        shapes.append(replace(usual, beamlet_deg=beamlet_deg or usual.beamlet_deg))
    rows, frame = points.of(held), ellipses.frame
    numbers: list[FloatArray] = [
        ellipses.orbital_longitude_deg,
        *(ellipses.satellite, frame.axis, frame.first, frame.second),
        *(ellipses.major_deg, ellipses.minor_deg),
        -elliptical_gain_dbi(ellipses.major_deg, ellipses.minor_deg),
        beams.tolerances_deg[held],
    ]
    indices: list[Indices] = [
        len(beams.shapes) + shape.ravel(),
        beams.dish[held],
        points.count[held],
    ]
    return _core.BeamScene(
        uplink=uplink,
        shapes=[(s.co, s.cross, s.unit_deg, s.capped, s.beamlet_deg, s.plateau_db) for s in shapes],
        numbers=np.column_stack(numbers),
        indices=np.column_stack(indices).astype(np.int32),
        places=np.column_stack(on_ground(points.latitude_deg[rows], points.longitude_deg[rows])),
    )
