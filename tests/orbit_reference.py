"""A plain NumPy simulation of a constellation, and element sets made up for tests."""

import numpy as np
from sgp4.api import WGS72, Satrec, SatrecArray, jday
from sgp4.exporter import export_tle
from sgp4.propagation import gstime

EARTH_KM, MU, J2, SPIN = 6378.145, 398601.2, 0.001082636, np.radians(4.1780745823e-3)
EPOCH = (2026, 5, 30, 12, 0, 0)


def turned(vectors, angle, first, second):
    result = vectors.copy()
    result[..., first] = np.cos(angle) * vectors[..., first] - np.sin(angle) * vectors[..., second]
    result[..., second] = np.sin(angle) * vectors[..., first] + np.cos(angle) * vectors[..., second]
    return result


def keplerian_positions(times, a, e, inclination, node, perigee, anomaly):
    """Earth-fixed positions [satellite, time, 3]; the angles are in degrees."""
    columns = np.broadcast_arrays(*map(np.atleast_1d, (a, e, inclination, node, perigee, anomaly)))
    a, e = (column[:, None] for column in columns[:2])
    inclination, node, perigee, anomaly = (np.radians(column)[:, None] for column in columns[2:])
    k = 1.5 * J2 * (EARTH_KM / (a * (1 - e * e))) ** 2
    n = np.sqrt(MU / a**3) * (1 + k * np.sqrt(1 - e * e) * (1 - 1.5 * np.sin(inclination) ** 2))
    mean = (anomaly + n * times) % (2 * np.pi)
    eccentric = np.full_like(mean, np.pi) if e.any() else mean
    for _ in range(14 if e.any() else 0):
        eccentric -= (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
    x, y = a * (np.cos(eccentric) - e), a * np.sqrt(1 - e * e) * np.sin(eccentric)
    r = np.stack([x, y, 0 * x], axis=-1)
    r = turned(r, perigee + k * n * (2 - 2.5 * np.sin(inclination) ** 2) * times, 0, 1)
    r = turned(r, inclination, 1, 2)
    return turned(r, node - (k * n * np.cos(inclination) + SPIN) * times, 0, 1)


def sgp4_positions(tle_text, times, start=EPOCH):
    lines = [line for line in tle_text.splitlines() if line[:2] in ("1 ", "2 ")]
    records = [Satrec.twoline2rv(*pair) for pair in zip(lines[::2], lines[1::2], strict=True)]
    day, fraction = jday(*start)
    fractions = fraction + times / 86400
    errors, r, _ = SatrecArray(records).sgp4(np.full(len(times), day), fractions)
    assert not errors.any()
    return turned(r, -np.array([gstime(day + f) for f in fractions]), 0, 1)


def unit(azimuth_deg, elevation_deg):
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return np.array([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)])


def look(positions, latitude_deg, longitude_deg, height_m=0):
    """Return unit vectors (east, north, up), elevations and ranges in km."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    up = np.array([np.cos(longitude), np.sin(longitude), 0]) * np.cos(latitude)
    up[2] = np.sin(latitude)
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    seen = (positions - (EARTH_KM + height_m / 1000) * up) @ np.array(
        [east, np.cross(up, east), up]
    ).T
    ranges = np.linalg.norm(seen, axis=-1)
    directions = seen / ranges[..., None]
    return directions, np.degrees(np.arcsin(directions[..., 2].clip(-1, 1))), ranges


def sea_horizon_deg(height_m):
    return -np.degrees(np.arccos(EARTH_KM / (EARTH_KM + max(height_m, 0) / 1000)))


def series_db(positions, receiver, azimuth_deg, pfd, lowest_deg=0, cap=None, by="strongest"):
    """I/N at each time. ``pfd(elevation, range_km)`` is in dB(W/m²) within 1 MHz."""
    directions, elevations, ranges = look(
        positions, receiver.latitude_deg, receiver.longitude_deg, receiver.height_m
    )
    cosines = directions @ unit(azimuth_deg, receiver.elevation_deg)
    gains = receiver.antenna.gain_dbi(np.degrees(np.arccos(cosines.clip(-1, 1))))
    area = 10 * np.log10((0.299792458 / receiver.frequency_ghz) ** 2 / (4 * np.pi))
    noise = 10 * np.log10(1.380649e-23 * 290 * 1e6) + receiver.noise_figure_db
    losses = receiver.feeder_loss_db + receiver.polarization_loss_db
    if receiver.atmospheric_loss_db is not None:
        losses += np.interp(
            elevations, receiver.atmospheric_elevation_deg, receiver.atmospheric_loss_db
        )
    powers = 10 ** ((pfd(elevations, ranges) + gains + area - losses - noise) / 10)
    powers[elevations < (lowest_deg or sea_horizon_deg(receiver.height_m))] = 0
    if cap is not None:
        order = np.argsort(-(powers if by == "strongest" else elevations), axis=0)
        powers = np.take_along_axis(powers, order[:cap], axis=0)
    with np.errstate(divide="ignore"):
        return 10 * np.log10(powers.sum(axis=0))


def article_21(elevations, ranges):
    return np.clip(-126 + 0.5 * (elevations - 5), -126, -116)


def tle(number, revolutions, inclination, node, anomaly, e=2e-4, perigee=90, bstar=5e-5, name=None):
    record = Satrec()
    epoch = sum(jday(*EPOCH)) - 2433281.5
    angles = np.radians([perigee, inclination, anomaly])
    motion = revolutions * np.pi / 720
    record.sgp4init(WGS72, "i", number, epoch, bstar, 0, 0, e, *angles, motion, np.radians(node))
    return "\n".join([name or f"EXAMPLE-{number}", *export_tle(record), ""])


def tle_shell(planes, each, revolutions=13.16, inclination=87.9):
    return "".join(
        tle(
            90001 + p * each + s,
            revolutions,
            inclination,
            180 * p / planes,
            360 * (s + p / planes) / each,
        )
        for p in range(planes)
        for s in range(each)
    )
