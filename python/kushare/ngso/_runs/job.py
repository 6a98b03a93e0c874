"""A checked simulation, and the running of one stretch of its time. Both halves pickle."""

from dataclasses import dataclass, replace

import numpy as np

from kushare import _core
from kushare._base.checks import FloatArray
from kushare.f1494 import TAIL_CAPACITY, Summary
from kushare.ngso._emissions.systems import Systems, joined
from kushare.ngso._orbits.constellation import Constellation, satellites_of
from kushare.ngso._site.receiver import Receiver
from kushare.ngso._site.sky import kernel_orbits, kernel_view
from kushare.ngso._site.timing import Clock


@dataclass(frozen=True)
class Tally:
    """What the first intervals of a run, or a stretch of them, gave at each azimuth."""

    intervals: int
    summaries: tuple[Summary, ...]
    batch_sums: FloatArray  # Σ i/n, by azimuth and by batch of the run
    system_sums: FloatArray  # Σ i/n, by system and by azimuth; no rows for a system alone

    def then(self, later: "Tally") -> "Tally":
        return Tally(
            self.intervals + later.intervals,
            tuple(map(Summary.merged, self.summaries, later.summaries)),
            self.batch_sums + later.batch_sums,
            self.system_sums + later.system_sums,
        )

    def as_first_half(self) -> "Tally":
        """Return a finished run, of an even number of batches, as part of one twice as long."""
        pairs = self.batch_sums[:, 0::2] + self.batch_sums[:, 1::2]
        return replace(self, batch_sums=np.hstack([pairs, np.zeros_like(pairs)]))


@dataclass(frozen=True)
class Job:
    systems: Systems
    receiver: Receiver
    azimuths_deg: FloatArray
    clock: Clock
    cuts_db: tuple[float, ...] = ()

    @property
    def constellation(self) -> Constellation:
        return joined(self.systems)

    @property
    def azimuth_count(self) -> int:
        return len(self.azimuths_deg)

    def nothing_yet(self) -> Tally:
        batches = np.zeros((self.azimuth_count, len(self.clock.batch_edges()) - 1))
        shares = np.zeros((len(self.systems) if len(self.systems) > 1 else 0, self.azimuth_count))
        return Tally(0, (Summary(),) * self.azimuth_count, batches, shares)

    def run(
        self, first: int, count: int, floors_db: list[float], keep_series: bool, threads: int
    ) -> tuple[Tally, FloatArray]:
        """Simulate ``count`` intervals; levels under an azimuth's floor stay out of its tail."""
        clock, constellation = self.clock, self.constellation
        positions = angles = np.empty(0)
        if propagator := clock.propagator(constellation):
            positions, angles = propagator.positions(clock.node_times_s(first, count))
        highest_km = satellites_of(constellation).shapes().highest_radius_km()
        scene = _core.OrbitScene(
            kernel_view(self.systems, self.receiver, self.azimuths_deg, highest_km),
            kernel_orbits(constellation),
            step=clock.step_s,
            steps_per_interval=clock.steps_per_interval,
        )
        requests = [_core.SeriesRequest(TAIL_CAPACITY, floor, self.cuts_db) for floor in floors_db]
        steps = clock.steps_before(first + count) - clock.steps_before(first)
        sums, interval_sums, system_sums, series = _core.orbit_simulate(
            scene, first, steps, positions, angles, requests, keep_series, threads
        )
        summaries = tuple(
            Summary.from_kernel(one, self.cuts_db, floor, weighted=False)
            for one, floor in zip(sums, floors_db, strict=True)
        )
        edges = np.clip(np.subtract(clock.batch_edges(), first), 0, count)
        batches = [part.sum(axis=1) for part in np.split(interval_sums, edges[1:-1], axis=1)]
        return Tally(count, summaries, np.column_stack(batches), system_sums.sum(axis=2)), series
