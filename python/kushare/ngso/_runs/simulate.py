"""From a constellation and a receiver to the verdict of Rec. ITU-R F.1494."""

from datetime import datetime
from typing import Any, Literal

from kushare._base.checks import Numbers, flag, instance
from kushare._base.files import PathLike
from kushare._base.units import in_seconds
from kushare.errors import InputError
from kushare.f1494 import Link, check_options
from kushare.ngso._emissions.systems import Constellations, Emissions, joined, systems_of
from kushare.ngso._runs.checkpoint import Checkpoint
from kushare.ngso._runs.result import Simulation
from kushare.ngso._runs.schedule import Progress, Workers
from kushare.ngso._runs.study import Study
from kushare.ngso._site.doubt_rules import Criteria
from kushare.ngso._site.receiver import Receiver
from kushare.ngso._site.timing import DURATION, STEP, start_days_of


def simulate(
    constellation: Constellations,
    receiver: Receiver,
    emission: Emissions,
    *,
    duration_s: Numbers | None = None,
    step_s: Numbers | None = None,
    start: datetime | str | None = None,
    link: Link | None = None,
    measure: Literal["fdp", "d_lt"] = "fdp",
    short_term: Literal["strict", "soft"] = "strict",
    atpc_weighting: Literal["printed", "range"] = "printed",
    drop_failed: bool = False,
    keep_series: bool = False,
    checkpoint: PathLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate the I/N that a constellation causes, and judge it by Rec. ITU-R F.1494.

    Parameters
    ----------
    constellation, receiver, emission
        What to simulate. For several systems, give the constellations and their emissions as two
        dictionaries by name, or as two lists. Each system chooses its own serving satellites.
    duration_s
        The steps are at 0, ``step_s``, ... short of it. Without it the run lasts a day, and
        doubles until its verdict is conclusive, up to 64 times as long.
    step_s
        By default a satellite takes 16 steps to cross the receiver's 3 dB beam; a coarser step
        draws a warning.
    start
        For element sets, the time of the first step, in UTC unless it says otherwise. By default
        it is their latest epoch.
    link, measure, short_term, atpc_weighting
        As for ``f1494.assess``.
    drop_failed
        Leave out, with a warning, element sets that decay or diverge. By default they are refused.
    keep_series
        Keep I/N at every step. Without it, memory does not grow with the duration.
    checkpoint
        A file in which progress is saved, and from which the same scenario resumes.
    threads
        Threads for each stretch of time; with an executor, 1 by default.
    executor
        A ``concurrent.futures`` executor or a Dask client, to share out the time.
    progress
        Called with the steps done and the steps in all, which grow if the run doubles.

    Examples
    --------
    >>> from kushare import antenna
    >>> from kushare.ngso import Constellation, Emission
    >>> dish = antenna.F1245(diameter_m=1.2, frequency_ghz=11.2)
    >>> receiver = Receiver(
    ...     latitude_deg=45, longitude_deg=0, antenna=dish, frequency_ghz=11.2,
    ...     azimuth_deg=90, noise_figure_db=4,
    ... )
    >>> emission = Emission(pfd_mask="ngso-10.7-11.7", min_elevation_deg=10, others_db=-15)
    >>> result = simulate(Constellation.preset("skybridge"), receiver, emission)
    >>> result.compliant, result.conclusive
    (True, True)
    """
    systems = systems_of(constellation, emission)
    instance("receiver", receiver, Receiver)
    check_options(link, measure, short_term, atpc_weighting)
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function of the steps done and the steps in all")
    if flag("keep_series", keep_series) and checkpoint is not None:
        raise InputError("a checkpoint does not hold the series, so it cannot go with keep_series")
    return Study(
        systems=systems,
        receiver=receiver,
        duration_s=None
        if duration_s is None
        else DURATION.scalar("duration_s", in_seconds(duration_s)),
        step_s=None if step_s is None else STEP.scalar("step_s", in_seconds(step_s)),
        start_days=start_days_of(joined(systems), start),
        criteria=Criteria(link, measure, short_term, atpc_weighting),
        drop_failed=flag("drop_failed", drop_failed),
        keep_series=keep_series,
        workers=Workers.checked(threads, executor),
        progress=progress,
        checkpoint=None if checkpoint is None else Checkpoint(checkpoint),
    ).result()
