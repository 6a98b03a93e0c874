"""The long run from the density of the satellites, with no simulation."""

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kushare import _core
from kushare._base.checks import FloatArray, Floats, instance, warn
from kushare._base.runtime import thread_count
from kushare._base.units import to_db
from kushare.errors import KushareWarning
from kushare.ngso._emissions.systems import Constellations, Emissions, Systems, systems_of
from kushare.ngso._orbits.shells import shells_of
from kushare.ngso._site.receiver import Receiver
from kushare.ngso._site.sky import Sky, kernel_view
from kushare.ngso._site.slips import slips_of

_TOLERANCE = 0.002  # between a mesh and one twice as fine, whose own error is far less
_BETWEEN_POINTS_DB = 1.0  # by which a peak may pass the highest of the mesh's points
_WIDEST_BEAM_DEG = 10.0
_SCANS_ACROSS_THE_BEAM = 3
_WIDEST_SCAN_DEG = 1.0
_MOST_MAXIMA = 5
_NEAR_THE_WORST = 0.7  # a lower maximum of FDP is not worth a simulation
_NOTABLE_PEAK_DB = 0.5


class LongRun(NamedTuple):
    """One value an azimuth. Under a cap FDP lies between the two; else they are equal.

    ``sure_peak_db`` is what one satellite is bound to cause, given time, and ``peak_bound_db``
    what all of them together never pass. Both are -inf unless they were asked for.
    """

    fdp_percent: FloatArray
    least_fdp_percent: FloatArray
    sure_peak_db: FloatArray
    peak_bound_db: FloatArray


def long_run_fdp_percent(
    constellation: Constellations,
    receiver: Receiver,
    emission: Emissions,
    *,
    threads: int | None = None,
) -> Floats:
    """Return the FDP on which a long simulation would settle, without simulating.

    It integrates the i/n of one satellite over the places where it may be, to within 1 %.

    Parameters
    ----------
    constellation, receiver, emission
        As for `simulate`. The orbits must be near-circular, with ground tracks that do not
        repeat. Under a cap on the satellites that serve, the result is an upper bound, with a
        warning that says so. A likely slip, which a simulation would note, is a warning too.
    threads
        How many threads share the azimuths; the result does not depend on it.

    Returns
    -------
    float or ndarray
        One value for each of the receiver's azimuths; for ``"worst"``, the highest of the circle.

    Examples
    --------
    >>> from kushare import antenna, ngso
    >>> receiver = ngso.Receiver(
    ...     latitude_deg=50, longitude_deg=0, frequency_ghz=11.2, azimuth_deg=63,
    ...     antenna=antenna.F1245(diameter_m=1.2, frequency_ghz=11.2), noise_figure_db=4,
    ... )
    >>> mask = ngso.Emission(pfd_mask="ngso-10.7-11.7")
    >>> round(long_run_fdp_percent(ngso.Constellation.preset("skybridge"), receiver, mask), 1)
    21.8
    """
    systems = systems_of(constellation, emission)
    given, threads = instance("receiver", receiver, Receiver).azimuth_deg, thread_count(threads)
    azimuths = worst_azimuths(systems, receiver, threads) if isinstance(given, str) else given
    view = kernel_view(systems, receiver, azimuths)
    rows = _integrated(view, systems, receiver, threads, peaks=False, rough=False).tolist()
    for slip in slips_of(systems, receiver):
        warn(slip)
    if any(least < most for most, least, _, _ in rows):
        warn(
            "The long-run FDP is an upper bound: it counts every satellite that may serve, and the "
            "emission has a cap on their number. Simulate for the true figure."
        )
    percents: list[float] = [100.0 * row[0] for row in rows]
    return np.array(percents) if isinstance(given, np.ndarray) else max(percents)


def long_run(
    systems: Systems,
    receiver: Receiver,
    azimuths_deg: Floats,
    threads: int = 1,
    *,
    peaks: bool = False,
    rough: bool = False,
) -> LongRun:
    """Integrate at each azimuth, or raise `NoLongRunError`. ``rough`` is good to about 5 %."""
    view = kernel_view(systems, receiver, azimuths_deg)
    return long_run_of(view, systems, receiver, threads, peaks=peaks, rough=rough)


def long_run_of(
    view: _core.OrbitView,
    systems: Systems,
    receiver: Receiver,
    threads: int = 1,
    *,
    peaks: bool,
    rough: bool = False,
) -> LongRun:
    """Do the same, for a caller that has the receiver's view of the systems already."""
    figures = _integrated(view, systems, receiver, threads, peaks=peaks, rough=rough).T
    most, least = 100.0 * figures[:2]
    sure_db, bound_db = to_db(figures[2:])
    return LongRun(most, least, sure_db, bound_db + _BETWEEN_POINTS_DB)


def _integrated(
    view: _core.OrbitView,
    systems: Systems,
    receiver: Receiver,
    threads: int,
    *,
    peaks: bool,
    rough: bool,
) -> FloatArray:
    """Return a row for each azimuth, with the figures of `LongRun` as ratios."""
    shells = [shells_of(system.constellation) for system in systems]
    elevation_deg = receiver.elevation_deg
    if receiver.refraction:
        elevation_deg = Sky(receiver, systems[0].emission).free_space_deg(elevation_deg)
    return _core.long_run_integrate(
        view,
        shells,
        math.radians(elevation_deg),
        math.radians(min(receiver.antenna.beamwidth_deg, _WIDEST_BEAM_DEG)) / 2,
        math.inf if rough else _TOLERANCE,
        peaks,
        threads,
    )


def _whole_circle_deg(receiver: Receiver) -> FloatArray:
    """Return azimuths all round, closer together than the beam is wide."""
    step_deg = min(receiver.antenna.beamwidth_deg / _SCANS_ACROSS_THE_BEAM, _WIDEST_SCAN_DEG)
    return np.linspace(0.0, 360.0, 4 * math.ceil(90.0 / step_deg), endpoint=False)


def worst_azimuths(systems: Systems, receiver: Receiver, threads: int = 1) -> FloatArray:
    """Return the highest few maxima of FDP round the circle, the worst first.

    If one satellite's peak is notably higher at some other azimuth, that comes last.
    """
    circle = _whole_circle_deg(receiver)
    scan = long_run(systems, receiver, circle, threads, peaks=True, rough=True)
    step_deg = float(circle[1])
    maxima = _apart(circle, scan.fdp_percent, max(receiver.antenna.beamwidth_deg, 3 * step_deg))
    for span_deg in (step_deg, step_deg / 4):
        tried: FloatArray = (maxima[:, None] + np.linspace(-span_deg, span_deg, 9)).round(3) % 360.0
        fdp = long_run(systems, receiver, tried.ravel(), threads).fdp_percent.reshape(tried.shape)
        maxima = tried[np.arange(len(tried)), fdp.argmax(axis=1)]
    worst = maxima[np.argsort(-fdp.max(axis=1), kind="stable")]
    met_db = long_run(systems, receiver, worst, threads, peaks=True).sure_peak_db.max()
    if scan.sure_peak_db.max() > met_db + _NOTABLE_PEAK_DB:
        worst = np.append(worst, circle[scan.sure_peak_db.argmax()])
    return np.round(worst, 3)


def _apart(circle_deg: FloatArray, values: FloatArray, apart_deg: float) -> FloatArray:
    """Return the azimuths of the highest local maxima, no two of them within ``apart_deg``."""
    summits = (values >= np.roll(values, 1)) & (values >= np.roll(values, -1))
    summits &= values >= _NEAR_THE_WORST * values.max()
    chosen: list[float] = []
    for azimuth in circle_deg[summits][np.argsort(-values[summits], kind="stable")].tolist():
        if all(abs(math.remainder(azimuth - other, 360.0)) > apart_deg for other in chosen):
            chosen.append(azimuth)
        if len(chosen) == _MOST_MAXIMA:
            break
    return np.array(chosen)


def fdp_by_latitude_percent(
    systems: Systems, receiver: Receiver, latitudes_deg: FloatArray, threads: int
) -> FloatArray:
    """Return rough FDP with the receiver moved to each latitude: a column a degree of azimuth.

    A column holds the highest value within its degree, so that no narrow ridge is lost.
    """
    parts = math.ceil(1.5 / receiver.antenna.beamwidth_deg)
    azimuths = (np.arange(360 * parts) + 0.5) / parts
    with warnings.catch_warnings(action="ignore", category=KushareWarning):  # it has had them
        moved = [replace(receiver, latitude_deg=latitude) for latitude in latitudes_deg.tolist()]
    rows = [long_run(systems, one, azimuths, threads, rough=True).fdp_percent for one in moved]
    highest: FloatArray = np.reshape(rows, (len(moved), 360, parts)).max(axis=2)
    return highest
