"""A filed system by sgp4 and NumPy, with angles only for the satellites in view."""

import numpy as np
from sgp4.propagation import gstime

EARTH_KM, ARC_KM = 6378.145, 42164.2


def made_up_grid(kind):
    """The arguments of ``PfdMask.from_grid`` for a mask as large as filed ones are."""
    latitudes, b, c = np.arange(-89.0, 90), np.arange(-90.0, 91), np.arange(-90.0, 91)
    ripple = np.cos(np.radians(7 * latitudes[:, None, None] + 11 * b[:, None] + 5 * c))
    levels = -150 + 3 * ripple - 15 * np.exp(-((b[:, None] / 8) ** 2)) - np.abs(c) / 6
    axes = {"latitude_deg": latitudes, "b_deg": b, "c_deg": c}
    return {"kind": kind, **axes, "pfd_dbw_m2": levels, "bandwidth_khz": 40}


def look_up(grid, latitude, b, c):
    """The axes are even, so no search is needed."""
    levels = grid["pfd_dbw_m2"]
    table = np.rint(latitude + 89).clip(0, 178).astype(np.intp)
    b, c = (b + 90).clip(0, 180 - 1e-9), (c + 90).clip(0, 180 - 1e-9)
    row, column = b.astype(np.intp), c.astype(np.intp)
    corner, flat = (table * 181 + row) * 181 + column, levels.ravel()
    low, high = (
        flat[at] + (c - column) * (flat[at + 1] - flat[at]) for at in (corner, corner + 181)
    )
    return low + (b - row) * (high - low) - 10 * np.log10(grid["bandwidth_khz"] / 1000)


def arc_angles(sight, site):
    """Return α, for a northern site on the x axis, and the longitude of the arc's nearest point."""
    (x, y, z), (outward, _, polar) = sight, site / ARC_KM
    reach = np.arccos(EARTH_KM / ARC_KM) + np.arccos(EARTH_KM / np.linalg.norm(site))
    span = np.arccos(np.cos(reach) * np.hypot(outward, polar) / outward)
    longitude = np.arctan2(y, x).clip(-span, span)
    for _ in range(4):
        nearest, cosine = longitude, np.cos(longitude)
        along = x * (cosine - outward) + y * np.sin(nearest) - z * polar
        distance2 = 1 + outward**2 + polar**2 - 2 * outward * cosine
        longitude = np.arctan2(y, x + along * outward / distance2).clip(-span, span)
    alpha = np.degrees(np.arccos(np.minimum(along / np.sqrt(distance2), 1)))
    south = (z < 0) & ((z * outward - x * polar) ** 2 + (y * polar) ** 2 < z * z)
    return np.where(south, alpha, -alpha), nearest


def mask_angles(kind, place, sight, alpha, arc_longitude):
    level, longitude = np.hypot(place[0], place[1]), np.arctan2(place[1], place[0])
    latitude = np.degrees(np.arctan2(place[2], level))
    if kind == "alpha_deltaLongitude":
        return latitude, alpha, (np.degrees(arc_longitude - longitude) + 180) % 360 - 180
    radius = np.hypot(level, place[2])
    east = (sight[0] * place[1] - sight[1] * place[0]) / level
    nadir = np.einsum("kv,kv->v", sight, place) / radius
    north = (nadir * place[2] - sight[2] * radius) / level
    return latitude, np.degrees(np.arctan2(east, nadir)), np.degrees(np.arcsin(north))


def filed_fdp(
    records,
    day,
    steps,
    receiver,
    grid,
    *,
    min_elevation_deg,
    gso_exclusion_deg,
    max_satellites,
    others_db,
):
    """FDP at 1 s steps, for a level antenna north of 45° and under 11.7 GHz."""
    latitude, longitude, azimuth = np.radians(
        [receiver.latitude_deg, receiver.longitude_deg, receiver.azimuth_deg]
    )
    h, dish = receiver.height_m / 1000, receiver.antenna
    up = np.array([np.cos(latitude), 0, np.sin(latitude)])
    site, horizon = (EARTH_KM + h) * up, -np.degrees(np.arccos(EARTH_KM / (EARTH_KM + h)))
    axis = np.sin(azimuth) * np.array([0, 1, 0]) + np.cos(azimuth) * np.cross(up, [0, 1, 0])
    divisor = [
        0.03723 + 0.0138 * h,
        0.5411 + h * (0.06272 + 0.008288 * h),
        1.728 + h * (0.1815 + 0.01727 * h),
    ]
    near_dbi = min(dish.max_gain_dbi - 30, dish.gain_dbi(gso_exclusion_deg))
    others = 0.0
    if others_db is not None:
        near_dbi, others = np.inf, 10 ** (others_db / 10)
    total = 0.0
    for first in range(0, steps, 100):
        times = np.arange(first, min(first + 100, steps))
        _, positions, _ = records.sgp4(np.full(len(times), day), times / 86400)
        turn = longitude + gstime(day) + 7.2921158553e-5 * times
        cosine, sine = np.cos(turn), np.sin(turn)
        ups = np.column_stack([up[0] * cosine, up[0] * sine, np.full(len(times), up[2])])
        satellite, step = np.nonzero(np.einsum("stk,tk->st", positions, ups) > EARTH_KM - 120)
        (x, y, z), cosine, sine = positions[satellite, step].T, cosine[step], sine[step]
        place = np.array([x * cosine + y * sine, y * cosine - x * sine, z])
        sight = place - site[:, None]
        sight /= np.sqrt(np.einsum("kv,kv->v", sight, sight))
        elevation = np.degrees(np.arcsin(up @ sight))
        apparent = elevation + 1 / np.polyval(divisor, np.maximum(elevation, -2))
        alpha, arc_longitude = arc_angles(sight, site)
        levels = look_up(grid, *mask_angles(grid["kind"], place, sight, alpha, arc_longitude))
        levels -= 2.98 / (1 + 0.3737 * h + (0.7477 + 0.2072 * h) * np.maximum(apparent, 0))
        ahead = axis @ sight * np.cos(np.radians(apparent)) / np.cos(np.radians(elevation))
        gains = dish.gain_dbi(np.degrees(np.arccos(ahead.clip(-1, 1))))
        powers = np.exp((levels + gains) * (np.log(10) / 10)) * (apparent >= horizon)
        eligible = np.flatnonzero(
            (elevation >= min_elevation_deg) & (abs(alpha) >= gso_exclusion_deg)
        )
        ranked = eligible[np.lexsort((-powers[eligible], step[eligible]))]
        places = np.arange(len(ranked)) - np.searchsorted(step[ranked], step[ranked])
        counted = gains > near_dbi
        counted[ranked[places < max_satellites]] = True
        total += np.bincount(step, powers * np.where(counted, 1, others)).sum()
    area = (0.299792458 / receiver.frequency_ghz) ** 2 / (4 * np.pi)
    return (
        100 * total * area / (1.380649e-23 * 290e6 * 10 ** (receiver.noise_figure_db / 10)) / steps
    )
