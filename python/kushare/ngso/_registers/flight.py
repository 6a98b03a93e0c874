"""Simulates many receivers in one pass over the orbits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kushare import _core
from kushare._base.checks import FloatArray
from kushare.antenna import Pattern, Tabulated
from kushare.f1494 import Summary, limits
from kushare.ngso._emissions.systems import Systems, joined
from kushare.ngso._orbits.kepler import Shapes
from kushare.ngso._runs.convergence import Convergence, convergence_of, is_steady
from kushare.ngso._site.receiver import Receiver
from kushare.ngso._site.sky import kernel_orbits, kernel_view
from kushare.ngso._site.timing import Clock, default_step_s

_SATELLITE_INTERVALS_A_CALL = 400_000  # a third of a second for a full batch, so Ctrl-C is heard
_MOST_INTERVALS_A_CALL = 1024
_SMALLEST_TAIL = 32
_REFRACTION_DEG = 1.0
_WIDEST_LOBE_DEG = 1.5  # the kernel's own marks resolve a wider one
_LOBE_RISE_DB, _LOBE_DEPTH_DB = 3.0, 25.0


class Aim(NamedTuple):
    """A receiver at one azimuth, and the levels at which its link's ATPC splits the sums."""

    receiver: Receiver
    azimuth_deg: float
    cuts_db: tuple[float, ...]
    view: _core.OrbitView


class Record(NamedTuple):
    """What one aim received."""

    summary: Summary
    convergence: Convergence


@dataclass(frozen=True)
class Flight:
    """The orbits and the time. Each link keeps the steps that ``simulate`` would give it."""

    systems: Systems
    shapes: Shapes  # each distinct one once
    duration_s: float
    step_s: float | None
    start_days: float | None

    @property
    def intervals(self) -> Clock:
        return interval_clock(self.shapes, self.duration_s, self.start_days)

    def lasting(self, duration_s: float) -> "Flight":
        return replace(self, duration_s=duration_s)

    def aim(self, receiver: Receiver, azimuth_deg: float, cuts_db: tuple[float, ...]) -> Aim:
        view = kernel_view(self.systems, receiver, azimuth_deg, self.shapes.highest_radius_km())
        return Aim(receiver, azimuth_deg, cuts_db, view)

    def clock_of(self, receiver: Receiver) -> Clock:
        step_s = self.step_s or default_step_s(self.shapes, receiver)
        return Clock.of(self.shapes, self.duration_s, step_s, self.start_days)

    def records(self, aims: Sequence[Aim], threads: int) -> Iterator[Record]:
        if not aims:
            return
        satellites, intervals = joined(self.systems), self.intervals
        clocks = [self.clock_of(aim.receiver) for aim in aims]
        tails = [_SMALLEST_TAIL + int(one.step_count * limits.TAIL_FRACTION) for one in clocks]
        links = tuple(
            (
                aim.view,
                clock.step_s,
                clock.step_count,
                math.sin(math.radians(_abrupt_within_deg(aim.receiver))),
                _core.SeriesRequest(tail, -math.inf, aim.cuts_db),
            )
            for aim, clock, tail in zip(aims, clocks, tails, strict=True)
        )
        kernel = _core.LinkFlight(links, kernel_orbits(satellites), intervals.step_s)
        sums, steps = self._batch_sums(kernel, len(aims), threads)
        for k, (aim, clock, tail) in enumerate(zip(aims, clocks, tails, strict=True)):
            summary = Summary.from_kernel(
                kernel.summary(k), aim.cuts_db, -math.inf, weighted=False, capacity=tail
            )
            used, steady = steps[k] > 0, is_steady(self.shapes, summary)
            yield Record(
                summary, convergence_of(sums[k, used], steps[k, used], clock.step_s, steady)
            )

    def _batch_sums(self, kernel: _core.LinkFlight, links: int, threads: int) -> FloatArray:
        """Run it all. Return Σ i/n and the number of steps, by link and by batch of the run."""
        satellites, intervals = joined(self.systems), self.intervals
        propagator, edges = intervals.propagator(satellites), intervals.batch_edges()
        size = min(max(_SATELLITE_INTERVALS_A_CALL // len(satellites), 32), _MOST_INTERVALS_A_CALL)
        totals = np.zeros((2, links, len(edges) - 1))
        for first in range(0, intervals.step_count, size):
            count = min(size, intervals.step_count - first)
            positions = angles = np.empty(0)
            if propagator:
                positions, angles = propagator.positions(intervals.node_times_s(first, count))
            batch = np.searchsorted(edges, np.arange(first, first + count), side="right") - 1
            batches, starts = np.unique(batch, return_index=True)
            found = kernel.advance(first, count, positions, angles, threads)
            totals[:, :, batches] += np.add.reduceat(found, starts, axis=2)
        return totals


def interval_clock(shapes: Shapes, duration_s: float, start_days: float | None) -> Clock:
    """Return a clock that takes one step for each interval between the nodes of the orbits."""
    spacing_s = shapes.node_spacing_s()
    return Clock(spacing_s, math.floor(duration_s / spacing_s) + 1, 1, start_days)


def distinct(shapes: Shapes) -> Shapes:
    columns = shapes.semi_major_axis_km, shapes.eccentricity, shapes.inclination_deg
    return Shapes(*np.unique(np.column_stack(columns), axis=0).T.copy())


def _abrupt_within_deg(receiver: Receiver) -> float:
    """Return the angle off the axis within which every satellite is followed step by step."""
    lobe_deg = min(receiver.antenna.beamwidth_deg, _WIDEST_LOBE_DEG)
    lobes_deg = max(lobe_deg, _last_lobe_deg(receiver.antenna))
    return min(lobes_deg + _REFRACTION_DEG * receiver.refraction, 90.0)


def _last_lobe_deg(pattern: Pattern) -> float:
    """Return where a table's gain last rises to a strong side lobe, which could be narrow."""
    if not isinstance(pattern, Tabulated):
        return 0.0
    gains = np.array(pattern.gains_dbi)
    lobes = gains > np.minimum.accumulate(gains) + _LOBE_RISE_DB
    lobes &= gains > pattern.max_gain_dbi - _LOBE_DEPTH_DB
    return float(np.array(pattern.angles_deg)[lobes].max(initial=0.0))
