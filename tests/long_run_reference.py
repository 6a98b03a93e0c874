"""The long-run FDP of one shell, by the midpoint rule on a plain grid that is dense at the beam."""

import numpy as np

import orbit_reference as reference


def _graded(low, high, centre, width, count):
    edges = np.linspace(*np.arcsinh((np.array([low, high]) - centre) / width), 2 * count + 1)
    points = centre + width * np.sinh(edges)
    return points[1::2], np.diff(points[::2])


def fine_fdp_percent(altitude_km, inclination_deg, count, receiver, pfd, lowest_deg=0, points=500):
    """The receiver stands on the prime meridian."""
    radius = reference.EARTH_KM + altitude_km
    latitude, tilt = np.radians([receiver.latitude_deg, inclination_deg])
    up = np.array([np.cos(latitude), 0, np.sin(latitude)])
    axes = np.array([[0, 1, 0], [-up[2], 0, up[0]], up])
    axis = (
        reference.unit(receiver.azimuth_deg, max(receiver.elevation_deg, lowest_deg or -90)) @ axes
    )
    site = (reference.EARTH_KM + receiver.height_m / 1000) * up
    spot = site + axis * (np.sqrt((site @ axis) ** 2 + radius**2 - site @ site) - site @ axis)
    width = np.radians(min(receiver.antenna.beamwidth_deg, 5))

    def argument(sine):
        return np.arcsin(np.clip(sine / max(np.sin(tilt), 1e-9), -1, 1))

    arguments, heights = _graded(-np.pi / 2, np.pi / 2, argument(spot[2] / radius), width, points)
    longitudes, widths = _graded(-np.pi, np.pi, np.arctan2(spot[1], spot[0]), width, points)
    z = np.sin(tilt) * np.sin(arguments)[:, None]
    level = np.sqrt(1 - z**2)
    places = np.stack(
        np.broadcast_arrays(level * np.cos(longitudes), level * np.sin(longitudes), z), axis=-1
    )
    levels_db = reference.series_db(
        radius * places.reshape(1, -1, 3), receiver, receiver.azimuth_deg, pfd, lowest_deg
    )
    mean = heights @ 10 ** (levels_db.reshape(points, points) / 10) @ widths / (2 * np.pi**2)
    return 100 * count * mean
