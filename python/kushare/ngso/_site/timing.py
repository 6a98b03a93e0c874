"""The time of a run: its start, its steps, and the element sets that hold through it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from typing import Self

import numpy as np

from kushare import _core
from kushare._base.checks import FloatArray, Spec
from kushare.errors import InputError
from kushare.ngso._emissions.systems import Systems, joined, without
from kushare.ngso._orbits import element_sets as _element_sets
from kushare.ngso._orbits.constellation import Constellation, satellites_of
from kushare.ngso._orbits.element_sets import SECONDS_PER_DAY, Propagator
from kushare.ngso._orbits.kepler import SIDEREAL_DAY_S, Shapes
from kushare.ngso._site.receiver import Receiver

DURATION = Spec("s", 0.0, 3.2e9, above=True)
STEP = Spec("s", 1e-4, 86400.0)
MOST_DOUBLINGS = 6  # of a first day, in a run that is given no duration

_BATCHES = 32
_MOST_STEPS = 100_000_000_000  # days of computing: more is a slip in the units
_MOST_STEPS_PER_INTERVAL = 1024
_SAMPLES_ACROSS_THE_BEAM = 16
_WIDEST_BEAM_DEG = 30.0  # a wider one must still follow satellites as they rise and set
_LONGEST_DEFAULT_STEP_S = 10.0
_STALE_DAYS = 30.0
_FEWEST_INTERVALS_TO_THIN = 80  # with fewer, SGP4 beyond the run's ends costs more than is saved


@dataclass(frozen=True)
class Clock:
    """Time is cut into intervals of ``steps_per_interval`` steps, on one grid for the whole run."""

    step_s: float
    step_count: int
    steps_per_interval: int
    start_days: float | None  # as SGP4 counts them; None without element sets

    @classmethod
    def of(
        cls, shapes: Shapes, duration_s: float | None, step_s: float, start_days: float | None
    ) -> Self:
        """Lay out a duration. Without one it is a day, in whole intervals that fill the batches."""
        # As many steps between two nodes as accuracy allows, in whole vectors.
        steps = min(int(shapes.node_spacing_s() / step_s), _MOST_STEPS_PER_INTERVAL)
        if duration_s is None:
            steps = min(steps, int(SIDEREAL_DAY_S / _BATCHES / step_s))
        steps = steps - steps % _core.step_padding or max(steps, 1)
        if duration_s is None:
            intervals = max(math.ceil(SIDEREAL_DAY_S / (steps * step_s)), _BATCHES)
            return cls(step_s, intervals * steps, steps, start_days)
        count = max(math.ceil(duration_s / step_s * (1 - 1e-12)), 1)
        if count > _MOST_STEPS:
            raise InputError(
                f"duration_s over step_s is {count:.3g} steps; one run takes at most "
                f"{_MOST_STEPS:.0e}"
            )
        return cls(step_s, count, steps, start_days)

    @property
    def duration_s(self) -> float:
        return self.step_count * self.step_s

    @property
    def interval_count(self) -> int:
        return -(-self.step_count // self.steps_per_interval)

    def doubled(self, times: int) -> Self:
        return replace(self, step_count=self.step_count << times)

    def steps_before(self, interval: int) -> int:
        return min(interval * self.steps_per_interval, self.step_count)

    def batch_edges(self) -> list[int]:
        """Return the intervals that part the run into batches of nearly equal length."""
        batches = min(_BATCHES, self.interval_count)
        return [k * self.interval_count // batches for k in range(batches + 1)]

    def node_times_s(self, first: int, count: int) -> FloatArray:
        """Return the times of the nodes that a stretch of intervals needs."""
        nodes = first - _core.nodes_before + np.arange(count + _core.stencil - 1, dtype=np.float64)
        return nodes * self.steps_per_interval * self.step_s

    def propagator(self, constellation: Constellation) -> Propagator | None:
        held = satellites_of(constellation)
        if self.start_days is None or not held.names:
            return None
        is_long = self.interval_count >= _FEWEST_INTERVALS_TO_THIN
        spacing_s = self.steps_per_interval * self.step_s if is_long else None
        return Propagator(held.element_sets, held.names, self.start_days, spacing_s)


def advised_step_s(shapes: Shapes, receiver: Receiver) -> float:
    """Return the time in which the fastest satellite crosses a sixteenth of the beam."""
    beam_deg = min(receiver.antenna.beamwidth_deg, _WIDEST_BEAM_DEG)
    speed = shapes.fastest_crossing_deg_s(max(receiver.elevation_deg, 0.0))
    return beam_deg / _SAMPLES_ACROSS_THE_BEAM / max(speed, 1e-12)


def default_step_s(shapes: Shapes, receiver: Receiver) -> float:
    step = min(max(advised_step_s(shapes, receiver), STEP.low), _LONGEST_DEFAULT_STEP_S)
    decimals = 1 - math.floor(math.log10(step))  # two digits, rounded down
    return round(math.floor(step * 10.0**decimals) / 10.0**decimals, decimals)


def start_days_of(constellation: Constellation, start: object) -> float | None:
    """Check the argument ``start``; by default it is the latest epoch."""
    if not constellation.names:
        if start is not None:
            raise InputError(
                "start applies to element sets only; Keplerian angles hold at the first step"
            )
        return None
    if start is None:
        held = satellites_of(constellation)
        unusable = _element_sets.out_of_range(held.element_sets, held.names)
        epochs = held.element_sets["epoch_days"]
        # A set that will be dropped must not move the run.
        usable = epochs[[name not in unusable for name in held.names]]
        return float((usable if usable.size else epochs).max())
    try:
        moment = datetime.fromisoformat(start) if isinstance(start, str) else start
        if type(moment) is date:
            moment = datetime.combine(moment, time())
        if isinstance(moment, datetime) and moment.year in _element_sets.YEARS:
            return _element_sets.days_of(moment)
    except ValueError:
        pass
    raise InputError(f"start is {start!r}; it must be a date and time such as 2026-05-30T12:00:00Z")


def screened(
    systems: Systems,
    clock_for: Callable[[Shapes], Clock],
    known: dict[str, str],
    *,
    drop_failed: bool,
) -> tuple[Systems, Clock, dict[str, str]]:
    """Return the systems that hold for the run, their clock, and the sets left out, with why.

    ``known`` are failures that were found before.
    """
    dropped = dict(known)
    while True:
        emptied = any(
            sum(name in dropped for name in one.constellation.names) == len(one.constellation)
            for one in systems
        )
        if dropped and (emptied or not drop_failed):
            advice = "use drop_failed to leave them out, or " * (not emptied)
            raise InputError(
                f"{_element_sets.describe_failures(dropped)}; {advice}simulate nearer to their "
                "epochs"
            )
        kept = without(systems, dropped)
        satellites = joined(kept)
        clock = clock_for(satellites_of(satellites).shapes())
        propagator = clock.propagator(satellites)
        first, last = clock.node_times_s(0, 1), clock.node_times_s(clock.interval_count - 1, 1)
        if not propagator or not (failures := propagator.failures(first[0], last[-1])):
            return kept, clock, dropped
        dropped |= failures  # which may move the step, and so the nodes


def staleness_notes(constellation: Constellation, clock: Clock) -> list[str]:
    epochs = satellites_of(constellation).element_sets["epoch_days"]
    if clock.start_days is None or not len(epochs):
        return []
    end_days = clock.start_days + clock.duration_s / SECONDS_PER_DAY
    farthest = max(end_days - epochs.min(), epochs.max() - clock.start_days)
    if farthest <= _STALE_DAYS:
        return []
    return [
        f"The run reaches {farthest:.0f} days from the epoch of an element set. SGP4 knows nothing "
        "of station keeping, so the satellites drift from their real places."
    ]
