"""Satellites that a run takes as silent, and how far under the mask they must truly stay."""

from dataclasses import replace

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.units import from_db
from kushare.f1494 import Link, atpc_cuts_db, limits
from kushare.ngso._emissions.emission import SERVING_SETTINGS, Emission
from kushare.ngso._emissions.systems import System
from kushare.ngso._site.receiver import Receiver
from kushare.ngso._site.sky import Sky

AS_GOOD_AS_SILENT_DB = -60.0  # no satellite's antenna does so well
_ALLOWANCE_DB = 0.1  # for the error in their mean power


def ratio(part: FloatArray, whole: FloatArray, otherwise: float) -> FloatArray:
    """Divide where the whole is above 0."""
    return np.asarray(np.divide(part, whole, out=np.full(len(part), otherwise), where=whole > 0))


def opened(emission: Emission) -> Emission:
    """Return the emission with every satellite in view at the mask."""
    return replace(
        emission,
        min_elevation_deg=0.0,
        gso_exclusion_deg=0.0,
        max_satellites=None,
        operating_parameters=None,
        others_db=None,
        s1503_rule=False,
    )


def silencers(system: System, receiver: Receiver) -> list[str]:
    """Name what silences some of the satellites in view; nothing, if they all radiate."""
    emission, sky = system.emission, Sky(receiver, system.emission)
    if emission.others_db is not None and emission.others_db > AS_GOOD_AS_SILENT_DB:
        return []
    if not (sky.has_gates or sky.selected_count(system.constellation)):
        return []
    return [name for name in (*SERVING_SETTINGS, "operating_parameters") if getattr(emission, name)]


def others_limit_db(
    *,
    spare: FloatArray,
    mean: FloatArray,
    others_mean: FloatArray,
    others_peak: FloatArray,
    link: Link | None,
    by_range: bool,
) -> FloatArray:
    """Return how far from the mask the silent satellites may radiate; 0 if right up to it.

    The arrays hold i/n by azimuth: what the long-term budget has left, the run's mean, and the
    mean and the single peak of those satellites at the full mask.
    """

    def share_within(room: FloatArray, whole: FloatArray) -> FloatArray:
        return ratio(room.clip(0), whole, np.inf)

    def share_under(level_db: float) -> FloatArray:
        # The peak stands on the run's own mean, and on that of the others.
        return share_within(from_db(level_db) - mean, others_peak + others_mean)

    share = share_within(spare, others_mean)
    if link is not None and (cuts_db := atpc_cuts_db(link)):
        # Either they stay under the level at which ATPC weights them, or all is taken as weighted.
        weight = from_db(link.atpc_range_db if by_range else link.full_power_range_db)
        share = np.maximum(np.minimum(share, share_under(min(cuts_db))), share / max(weight, 1))
    share = np.minimum(share, share_under(limits.REACHES_LIMIT_DB))
    level_db = 10 * np.log10(share.clip(from_db(2 * AS_GOOD_AS_SILENT_DB), 1.0))
    return np.where(level_db >= 0, 0.0, np.floor(10 * (level_db - _ALLOWANCE_DB)) / 10)
