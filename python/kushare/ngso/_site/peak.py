"""The highest I/N that one satellite can cause, wherever its orbit may take it in time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.units import from_db
from kushare.ngso._emissions.systems import System
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM, Shapes, slant_range_km
from kushare.ngso._site.receiver import Receiver, pointings, site_radius_km
from kushare.ngso._site.sky import Sky

# The places tried, in beamwidths from the axis, and then all the way up.
_ASIDE = np.array([-2, -1, -0.5, -0.25, -0.1, 0, 0.1, 0.25, 0.5, 1, 2])
_UPWARD_DEG = np.array([5.0, 10.0, 15.0, 20.0, 25.0, 35.0, 50.0, 70.0, 90.0])
_JUST_DEG = 1e-6
_ALTITUDE_STEP = 0.05  # orbits within this share of one altitude are tried together
_AZIMUTHS_AT_ONCE = 64


class Peaks(NamedTuple):
    """By azimuth, as i/n."""

    counted: FloatArray  # as the simulation counts the satellite
    barred: FloatArray  # at the full mask, where the simulation counts less


def single_peaks(system: System, receiver: Receiver, azimuths_deg: FloatArray) -> Peaks:
    """Put one satellite on and around the antenna's axis, at each height that the orbits have."""
    sky, site_km = Sky(receiver, system.emission), site_radius_km(receiver)
    radii_km, reach_deg = _heights(satellites_of(system.constellation).shapes())
    if not len(radii_km):
        return Peaks(*np.zeros((2, len(azimuths_deg))))
    whole = Sky(receiver, replace(system.emission, others_db=0.0))  # it shows the barred ones too
    aside_deg = _ASIDE * min(receiver.antenna.beamwidth_deg, 90.0)
    edges_deg = np.add.outer([sky.rising_deg, sky.gate_deg], [-_JUST_DEG, _JUST_DEG]).ravel()
    tried = np.concatenate([sky.free_space_deg(receiver.elevation_deg) + aside_deg, edges_deg])
    elevations_deg = np.unique(np.append(tried, _UPWARD_DEG).clip(sky.rising_deg + _JUST_DEG, 90))

    # The axes are east-north-up, azimuth, radius, elevation and the angle aside.
    ranges_km = slant_range_km(radii_km[:, None, None], elevations_deg[:, None], site_km)
    level_km = ranges_km * np.cos(np.radians(elevations_deg))[:, None]
    up_km = ranges_km * np.sin(np.radians(elevations_deg))[:, None]
    may_serve = _may_be_chosen(system, sky, radii_km[:, None, None], site_km + up_km)
    by_chance = system.emission.selection != "strongest" and sky.selected_count(
        system.constellation
    )
    latitude = math.radians(receiver.latitude_deg)
    reach_km = (radii_km * np.sin(np.radians(reach_deg)))[:, None, None] + 1.0

    counted, barred = [], []
    for first in range(0, len(azimuths_deg), _AZIMUTHS_AT_ONCE):
        azimuths = azimuths_deg[first:][:_AZIMUTHS_AT_ONCE]
        turn = np.radians(azimuths[:, None, None, None] + aside_deg)
        places = np.array(
            np.broadcast_arrays(level_km * np.sin(turn), level_km * np.cos(turn), up_km)
        )
        seen = whole.arrivals(places.reshape(3, -1))
        shape = places.shape[1:]
        # The gain is the same for every azimuth and radius.
        directions = seen.direction.reshape(places.shape)[:, 0, 0]
        cosines = np.tensordot(pointings(receiver, azimuths[0])[0], directions, 1).clip(-1, 1)
        gain = from_db(receiver.antenna.gain_dbi(np.degrees(np.arccos(cosines))))
        polar_km = places[1] * math.cos(latitude) + (site_km + up_km) * math.sin(latitude)
        power = seen.power.reshape(shape) * gain * (np.abs(polar_km) <= reach_km)
        serving = seen.eligible.reshape(shape) & may_serve
        counted.append((power * sky.weights(serving, gain)).max(axis=(1, 2, 3)))
        passed_over = sky.weights(serving & (not by_chance), gain) < 1
        barred.append((power * passed_over).max(axis=(1, 2, 3)))
    return Peaks(np.concatenate(counted), np.concatenate(barred))


def _heights(shapes: Shapes) -> tuple[FloatArray, FloatArray]:
    """Return a few radii that the moving satellites pass, and the highest latitude at each."""
    moving = shapes.circuits_s() > 0  # one that keeps station shows in a day all that it will do
    radii = np.linspace(shapes.perigee_km[moving], shapes.apogee_km[moving], 3).ravel()
    latitudes = np.tile(shapes.highest_latitudes_deg()[moving], 3)
    bands = np.round(np.log(radii - EARTH_RADIUS_KM) / _ALTITUDE_STEP)
    farthest_first = np.lexsort((radii, -latitudes))
    chosen = farthest_first[np.unique(bands[farthest_first], return_index=True)[1]]
    return radii[chosen], latitudes[chosen]


def _may_be_chosen(
    system: System, sky: Sky, radii_km: FloatArray, height_km: FloatArray
) -> NDArray[np.bool_]:
    """Tell where a satellite can be among the highest; ``height_km`` is along the site's radius."""
    cap = sky.selected_count(system.constellation)
    higher = len(system.constellation) * (1 - height_km / radii_km) / 2  # if evenly spread
    return np.asarray((higher < 3 * cap + 10) | (not cap or system.emission.selection != "highest"))
