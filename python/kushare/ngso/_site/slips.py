"""Settings that are allowed, but more often a slip than meant. Each gets a sentence."""

import math
from collections.abc import Iterable

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.results import notes_of
from kushare.antenna import notes_on
from kushare.ngso._emissions.emission import ARTICLE_21, SERVING_SETTINGS, is_filed
from kushare.ngso._emissions.operating import operating_notes
from kushare.ngso._emissions.pfd_mask import PfdMask, mask_notes
from kushare.ngso._emissions.systems import System
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.element_sets import list_failures
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM
from kushare.ngso._site.atmosphere import FITTED_HEIGHT_M
from kushare.ngso._site.receiver import Receiver, noise_slips
from kushare.ngso._site.sky import Sky

_STEEPEST_TILT_DEG = 10.0
_LOWEST_MAST_M = 3.0
_MOST_FEEDER_LOSS_DB = 8.0
_MOST_POLARIZATION_LOSS_DB = 3.1
_MOST_CLEAR_AIR_LOSS_DB = (10.0, 1.0)  # at the horizon and overhead
_HIGH_APOGEE_KM, _HIGH_APOGEE_LATITUDE_DEG = 18_000.0, 35.0


def receiver_notes(receiver: Receiver) -> list[str]:
    """Return what a reader should check in a receiver."""
    return [
        *notes_on(receiver.antenna),
        *noise_slips(receiver),
        *_pointing_slips(receiver),
        *_loss_slips(receiver),
    ]


def slips_of(systems: Iterable[System], receiver: Receiver) -> list[str]:
    """Return the slips that only notes would name, for a result that is a bare number."""
    slips = _pointing_slips(receiver) + _loss_slips(receiver)
    for system in systems:
        slips += system_warnings(system, receiver)
        if isinstance(mask := system.emission.pfd_mask, str):
            slips += _limit_slips(mask, system, receiver.frequency_ghz)
    return list(dict.fromkeys(slips))


def system_warnings(system: System, receiver: Receiver) -> list[str]:
    """Say where a filing is used outside its band or its latitudes."""
    mask, parameters = system.emission.pfd_mask, system.emission.operating_parameters
    notes = operating_notes(parameters, receiver.frequency_ghz) if parameters else []
    if isinstance(mask, PfdMask):
        reach_deg = satellites_of(system.constellation).shapes().highest_latitudes_deg().max()
        notes += mask_notes(mask, receiver.frequency_ghz, float(reach_deg))
    return notes


def system_notes(system: System, receiver: Receiver) -> list[str]:
    """Return what else a reader should check in a system."""
    emission, mask = system.emission, system.emission.pfd_mask
    notes = list(notes_of(emission))
    if left_out := satellites_of(system.constellation).left_out:
        notes.append(
            f"These element sets were left out as they were read: {list_failures(left_out)}."
        )
    if emission.operating_parameters:
        notes += emission.operating_parameters.notes
        if own := [name for name in SERVING_SETTINGS if getattr(emission, name)]:
            notes.append(
                f"The emission's own {' and '.join(own)} comes before the filed parameters."
            )
    if emission.s1503_rule is None and emission.others_db is not None and is_filed(emission):
        notes.append(
            "With others_db, every satellite that does not serve is that far under its mask. "
            "Rec. ITU-R S.1503 would count those near the beam at the mask itself: for that, "
            "set s1503_rule."
        )
    if isinstance(mask, str):
        notes += _limit_slips(mask, system, receiver.frequency_ghz)
    elif mask:
        notes += notes_of(mask)
    by_alpha = isinstance(mask, PfdMask) and mask.kind == "alpha_deltaLongitude"
    uses_arc = by_alpha or emission.gso_exclusion_deg or emission.operating_parameters
    if uses_arc and not Sky(receiver, emission).sees_arc:
        notes.append(
            "The geostationary arc cannot be seen from this latitude, so no satellite avoids it"
            f"{', and α is taken to its point on the meridian' * by_alpha}."
        )
    return notes


def _limit_slips(name: str, system: System, frequency_ghz: float) -> list[str]:
    low, high = ARTICLE_21[name].band_ghz
    notes = []
    if not low <= frequency_ghz <= high:
        notes.append(f"The mask {name} is for {low:g}-{high:g} GHz, not {frequency_ghz:g} GHz.")
    if name == "ngso-high-apogee":
        shapes = satellites_of(system.constellation).shapes()
        high_enough = shapes.apogee_km - EARTH_RADIUS_KM > _HIGH_APOGEE_KM
        if not np.all(high_enough & (shapes.highest_latitudes_deg() >= _HIGH_APOGEE_LATITUDE_DEG)):
            notes.append(
                f"The mask {name} is for orbits inclined 35-145° with an apogee above 18,000 km, "
                "which these are not all. Near the horizon it is 3 dB under the usual one."
            )
    return notes


def _pointing_slips(receiver: Receiver) -> list[str]:
    tilt, horizon, height = receiver.elevation_deg, receiver.horizon_deg, receiver.height_m
    half_beam = receiver.antenna.beamwidth_deg / 2
    notes = []
    if abs(tilt) > _STEEPEST_TILT_DEG:
        notes.append(
            f"elevation_deg is {tilt:g}, a steep tilt for a fixed link, which points within a few "
            "degrees of level. It is the antenna's angle above the horizontal: not the site's "
            "height, nor an angle from the zenith."
        )
    if horizon is not None and horizon > max(tilt, 0.0):
        notes.append(
            f"horizon_deg is {horizon:g}, above the antenna's axis, so it hides the satellites in "
            "the beam at every azimuth. A horizon under the level is negative."
        )
    elif horizon is None and height <= 0 and tilt < -half_beam / 4:
        notes.append(
            f"The antenna points {-tilt:g}° down from a height of {height:g} m, so into the "
            "ground. Give height_m, above the sea, for it to see the satellites under 0°."
        )
    if 0 < height < _LOWEST_MAST_M:
        notes.append(f"height_m is {height:g}. It is in metres above the sea, not in kilometres.")
    if isinstance(receiver.azimuth_deg, np.ndarray):
        notes += azimuth_slips(receiver.azimuth_deg)
    return notes


def azimuth_slips(azimuths: FloatArray) -> list[str]:
    """Tell of azimuths, of one receiver or of a register, that look like radians."""
    if (
        azimuths.size > 3
        and 3 < np.abs(azimuths).max() <= 2 * math.pi + 1e-3
        and np.any(azimuths.round(2) != azimuths)
    ):
        return ["Every azimuth is within 6.3° of north. They are in degrees, not radians."]
    return []


def _loss_slips(receiver: Receiver) -> list[str]:
    notes = []
    if receiver.feeder_loss_db > _MOST_FEEDER_LOSS_DB:
        notes.append(
            f"feeder_loss_db is {receiver.feeder_loss_db:g}, which is high for a feeder, and all "
            "of it comes off the interference. It is not the loss of the link's path."
        )
    if receiver.polarization_loss_db > _MOST_POLARIZATION_LOSS_DB:
        notes.append(
            f"polarization_loss_db is {receiver.polarization_loss_db:g}, and counts in every "
            "direction. Circular into linear polarization loses 3 dB at most; an antenna's "
            "cross-polar discrimination holds only near its axis."
        )
    if (losses := receiver.atmospheric_loss_db) is not None:
        if losses[-1] > losses[0]:
            notes.append(
                "atmospheric_loss_db is higher overhead than at 0°. Is it in reverse order?"
            )
        elif np.any(losses[[0, -1]] > _MOST_CLEAR_AIR_LOSS_DB):
            notes.append(
                f"atmospheric_loss_db runs from {losses[0]:g} to {losses[-1]:g} dB, more than "
                "clear air takes in this band. It counts at all times, so it must leave out rain."
            )
    if (receiver.refraction or receiver.gaseous_loss) and receiver.height_m > FITTED_HEIGHT_M:
        notes.append(
            f"The formulas of the atmosphere hold up to {FITTED_HEIGHT_M:g} m, and the site is at "
            f"{receiver.height_m:g} m."
        )
    return notes
