"""Finds the stations that pass, but might not if a default, a likely slip or the map changed."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from kushare import antenna
from kushare._base.checks import Floats
from kushare._base.regions import is_inside_region_2
from kushare.ap30._assignment import has_default_polarization, over_adopted_gain_db
from kushare.ap30._judgement import STATIONS_AT_ONCE, Judgement
from kushare.ap30._limit import BANDWIDTH_IN_GHZ, DEFAULT_POLARIZATION, may_be_in_ghz, offset_from
from kushare.ap30._path import FARTHEST_KM
from kushare.ap30._stations import Mask, Stations, is_directional
from kushare.ap30._study import Study
from kushare.errors import InputError

_SHORE_ERROR_KM = 2.0
# Few hops tilt more than the first, and hardly any as much as the second.
_TILTED_DEG, _STEEP_DEG = 5.0, 10.0
_LEAST_FEED_DBW, _LEAST_EIRP_DBW = -35.0, -20.0
_HIGHEST_TERRESTRIAL_DBW = 65.0
_FEWEST_AZIMUTHS = 3
_MOST_ANTENNA_DOUBTS = 5


def remarks_on(study: Study, stations: Stations, is_met: Mask) -> tuple[list[str], list[str]]:
    """Return the slips that may be behind a pass, and the other remarks on the stations.

    ``is_met`` marks the stations that pass by meeting the limit.
    """
    assignment, is_terrestrial = study.assignment, stations.kind != "earth_station"
    offset_mhz = offset_from(assignment, stations.frequency_ghz)
    lenient: dict[str, Mask | bool] = {
        **stations.transmitter.slips(),
        "An e.i.r.p. so low that it may be the transmitter's power, or a density": (
            (stations.eirp_dbw < _LEAST_EIRP_DBW)
            | (stations.eirp_dbw - stations.max_gain_dbi < _LEAST_FEED_DBW)
        ),
        "Every azimuth is within 6.3° of north, so they may be radians, or fillers": (
            _may_be_in_radians(stations)
        ),
        f"The area lies in the Americas, but is given as Region {assignment.region}, whose wanted "
        "pfd is up to 7 dB higher than Region 2's": assignment.region != 2 and _is_american(study),
        **_doubted_antennas(stations),
    }
    doubts = {text: holds & is_met for text, holds in lenient.items()}
    doubts[BANDWIDTH_IN_GHZ] = may_be_in_ghz(assignment, offset_mhz, stations.bandwidth_mhz)
    others = {text: holds for text, holds in lenient.items() if not doubts[text].any()}
    others |= {
        f"A steep tilt for a terrestrial station, {_STEEP_DEG:g}° or more; elevation_deg is the "
        "beam's, not the site's height or the satellite's": _is_tilted(stations, _STEEP_DEG),
        "The beam points below its horizon, and the gain is read at the horizon": (
            is_directional(stations) & (stations.horizon_deg > stations.pointing_deg()[1].clip(0.0))
        ),
        f"An e.i.r.p. over {_HIGHEST_TERRESTRIAL_DBW:g} dBW, which may be in dBm or watts": (
            is_terrestrial & (stations.eirp_dbw > _HIGHEST_TERRESTRIAL_DBW)
        ),
        "Negative site shielding, which lowers the loss; a shield's is positive": (
            stations.shielding_db < 0.0
        ),
        DEFAULT_POLARIZATION: (
            _has_default_credit(study, stations) & stations.overlaps(assignment)
        ),
    }
    return stations.remarks(doubts), stations.remarks(others)


def narrow_passes(judged: Judgement, threads: int) -> list[str]:
    """Name the stations whose pass rests on something that is not sure."""
    study, stations = judged.study, judged.stations
    assignment, is_met = study.assignment, judged.reason == "limit_met"
    is_credited = _has_default_credit(study, stations)
    cases = {
        "Far from the area, but near it if latitude and longitude were swapped or a sign were "
        "changed; check their coordinates and the area's": _may_be_misplaced(judged),
        "These pass, but would not if the assignment were linear; its polarization was left at "
        "the default, circular": is_met & is_credited & (judged.margin_db < 3.0),
        "These pass by less than the 45 cm dish loses with the 33.3 dBi that was adopted": (
            is_met & (judged.margin_db < over_adopted_gain_db(assignment))
        ),
        f"These pass only because their beams tilt by {_TILTED_DEG:g}° or more, which is steep "
        "for a terrestrial station": _rests_on_the_tilt(judged, is_met, threads),
    }
    if study.coast_distance_km is None:
        cases[
            f"These pass, but would not if the shore were {_SHORE_ERROR_KM:g} km nearer to an end "
            "of the worst path; check dc on a detailed map"
        ] = _fails_with_own_coast(judged, is_met, _SHORE_ERROR_KM)
    else:
        cases[
            f"These pass with dc given as {study.coast_distance_km:g} km, but would not with the "
            "worst path's own"
        ] = _fails_with_own_coast(judged, is_met, 0.0)
    return stations.remarks(cases)


def _has_default_credit(study: Study, stations: Stations) -> Mask:
    return stations.is_crossed(study.assignment) & has_default_polarization(study.assignment)


def _is_tilted(stations: Stations, least_deg: float) -> Mask:
    tilt_deg = stations.elevation_deg  # a beam that skims a high horizon earns nothing by it
    is_steep = np.minimum(np.abs(tilt_deg), np.abs(tilt_deg - stations.horizon_deg)) >= least_deg
    return np.asarray(is_steep & (stations.kind != "earth_station") & is_directional(stations))


def _rests_on_the_tilt(judged: Judgement, is_met: Mask, threads: int) -> Mask:
    rests = is_met & _is_tilted(judged.stations, _TILTED_DEG)
    if rests.any():
        tilted = judged.stations.take(rests)
        level = replace(tilted, elevation_deg=tilted.horizon_deg)
        # A level beam may reach where the map has a gap; it then stays in doubt.
        with suppress(InputError):
            rests[rests] = Judgement(judged.study, level, threads).is_required
    return rests


def _fails_with_own_coast(judged: Judgement, is_met: Mask, nearer_km: float) -> Mask:
    fails, every = np.zeros_like(is_met), np.flatnonzero(is_met)
    for rows in np.array_split(every, every.size // STATIONS_AT_ONCE + 1):
        coast_km: Floats = np.maximum(judged.distances(rows).coast - nearer_km, 0.0)
        fails[rows] = judged.terms(rows, coast_km)[0]["coordination_required"]
    return fails


def _may_be_misplaced(judged: Judgement) -> Mask:
    misplaced: Mask = judged.worst["distance_km"] > FARTHEST_KM
    if not misplaced.any():
        return misplaced
    north, east = judged.stations.latitude_deg[misplaced], judged.stations.longitude_deg[misplaced]
    is_near = partial(judged.study.is_within, FARTHEST_KM)
    is_swapped = is_near(east, north) & (np.abs(east) <= 90.0)
    misplaced[misplaced] = is_near(north, -east) | is_near(-north, east) | is_swapped
    return misplaced


def _may_be_in_radians(stations: Stations) -> Mask:
    is_aimed = ~np.isnan(stations.azimuth_deg) & is_directional(stations)
    if (np.abs(stations.azimuth_deg[is_aimed]) > 2.0 * math.pi).any():
        return np.zeros_like(is_aimed)
    aims = np.column_stack([stations.latitude_deg, stations.longitude_deg, stations.azimuth_deg])
    return np.asarray(is_aimed & (len(np.unique(aims[is_aimed], axis=0)) >= _FEWEST_AZIMUTHS))


def _is_american(study: Study) -> bool:
    """Tell whether all the edge is well inside Region 2."""
    return bool(is_inside_region_2(study.edge.vertices[:, 1], study.edge.vertices[:, 0]).all())


def _doubted_antennas(stations: Stations) -> dict[str, Mask]:
    doubted: dict[str, list[int]] = {}
    for index, pattern in enumerate(stations.patterns):
        for text in antenna.doubts_about(pattern, shape_only=True):
            doubted.setdefault(f"{text} That antenna is used by", []).append(index)
    texts = list(doubted)
    cases = {text: doubted[text] for text in texts[:_MOST_ANTENNA_DOUBTS]}
    rest = [index for text in texts[_MOST_ANTENNA_DOUBTS:] for index in doubted[text]]
    cases["Other antennas whose size or shape looks like a slip"] = rest
    return {text: np.isin(stations.antenna, indices) for text, indices in cases.items()}
