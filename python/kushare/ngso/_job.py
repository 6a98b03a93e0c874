"""A checked simulation, and the running of one stretch of its time. Both halves pickle."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from kushare import _core
from kushare._base.checks import FloatArray
from kushare.antenna import pieces_of
from kushare.f1494 import TAIL_CAPACITY, Summary
from kushare.ngso._constellation import Constellation
from kushare.ngso._element_sets import Propagator
from kushare.ngso._elevation_table import sum_as_pieces
from kushare.ngso._emission import Emission
from kushare.ngso._orbits import EARTH_RADIUS_KM, kernel_elements
from kushare.ngso._receiver import Receiver

_MOST_BATCHES = 32
_MOST_STEPS_PER_INTERVAL = 1024


def steps_per_interval(constellation: Constellation, step_s: float) -> int:
    """Return the steps between two nodes: as many as accuracy allows, in whole vectors."""
    steps = min(int(constellation._shapes().node_spacing_s() / step_s), _MOST_STEPS_PER_INTERVAL)
    return steps - steps % _core.step_padding or max(steps, 1)


@dataclass(frozen=True)
class Tally:
    """What the first intervals of a run, or a stretch of them, gave at each azimuth."""

    intervals: int
    summaries: tuple[Summary, ...]
    batch_sums: FloatArray  # Σ i/n, by azimuth and by batch of the run

    def then(self, later: "Tally") -> "Tally":
        summaries = tuple(map(Summary.merged, self.summaries, later.summaries))
        return Tally(
            self.intervals + later.intervals, summaries, self.batch_sums + later.batch_sums
        )


@dataclass(frozen=True)
class Job:
    """Time is cut into intervals of ``steps_per_interval`` steps, on one grid for the whole run."""

    constellation: Constellation
    receiver: Receiver
    emission: Emission
    step_s: float
    step_count: int
    steps_per_interval: int
    start_days: float | None  # as SGP4 counts them; None without element sets
    cuts_db: tuple[float, ...]

    @property
    def interval_count(self) -> int:
        return -(-self.step_count // self.steps_per_interval)

    @property
    def azimuth_count(self) -> int:
        return int(np.size(self.receiver.azimuth_deg))

    @property
    def selected_count(self) -> int:
        """The cap on transmitting satellites; 0 if there is none that could bind."""
        cap = self.emission.max_satellites
        return cap if cap is not None and cap < len(self.constellation) else 0

    def steps_before(self, interval: int) -> int:
        return min(interval * self.steps_per_interval, self.step_count)

    def batch_edges(self) -> list[int]:
        """Return the intervals that part the run into batches of nearly equal length."""
        batches = min(_MOST_BATCHES, self.interval_count)
        return [k * self.interval_count // batches for k in range(batches + 1)]

    def node_times_s(self, first: int, count: int) -> FloatArray:
        """Return the times of the nodes that a stretch of intervals needs."""
        nodes = first - _core.nodes_before + np.arange(count + _core.stencil - 1, dtype=np.float64)
        return nodes * self.steps_per_interval * self.step_s

    def propagator(self) -> Propagator | None:
        if self.start_days is None or not self.constellation.names:
            return None
        return Propagator(
            self.constellation._element_sets, self.constellation.names, self.start_days
        )

    def nothing_yet(self) -> Tally:
        sums = np.zeros((self.azimuth_count, len(self.batch_edges()) - 1))
        return Tally(0, (Summary(),) * self.azimuth_count, sums)

    def run(
        self, first: int, count: int, floors_db: list[float], keep_series: bool, threads: int
    ) -> tuple[Tally, FloatArray]:
        """Simulate ``count`` intervals; levels under an azimuth's floor stay out of its tail."""
        positions = angles = np.empty(0)
        if propagator := self.propagator():
            positions, angles = propagator.positions(self.node_times_s(first, count))
        requests = [_core.SeriesRequest(TAIL_CAPACITY, floor, self.cuts_db) for floor in floors_db]
        steps = self.steps_before(first + count) - self.steps_before(first)
        sums, interval_sums, series = _core.orbit_simulate(
            self._scene(), first, steps, positions, angles, requests, keep_series, threads
        )
        summaries = tuple(
            Summary.from_kernel(one, self.cuts_db, floor, weighted=False)
            for one, floor in zip(sums, floors_db, strict=True)
        )
        edges = np.clip(np.subtract(self.batch_edges(), first), 0, count)
        batches = [part.sum(axis=1) for part in np.split(interval_sums, edges[1:-1], axis=1)]
        return Tally(count, summaries, np.column_stack(batches)), series

    def _scene(self) -> Any:
        receiver, emission = self.receiver, self.emission
        return _core.OrbitScene(
            elements=kernel_elements(self.constellation._orbits),
            accelerations=self.constellation._shapes().acceleration_bounds_km_s2(),
            east_north_up=receiver._east_north_up(),
            site_radius=EARTH_RADIUS_KM + receiver.height_m / 1000.0,
            pointings=receiver._pointings(),
            gain=pieces_of(receiver.antenna).tolist(),
            level=sum_as_pieces(emission._pfd_table(), receiver._response_table()).tolist(),
            falls_with_range=emission.eirp_dbw is not None,
            lowest_elevation_sine=math.sin(math.radians(emission.min_elevation_deg)),
            selected_count=self.selected_count,
            select_strongest=emission.selection == "strongest",
            step=self.step_s,
            steps_per_interval=self.steps_per_interval,
        )
