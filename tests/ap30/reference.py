"""A second, scalar coding of §3.1, and the shapes that tests share. It imports no kushare."""

from itertools import groupby
from math import cos, exp, inf, log10, pi, radians

import numpy as np
from pyproj import Geod

GEOD = Geod(ellps="WGS84")
D_MAX = {"A1": 500, "A2": 375, "B": 900, "C": 1200}


def longest(segments, zones):
    groups = groupby(segments, key=lambda segment: segment[0] in zones)
    return max((sum(km for _, km in group) for member, group in groups if member), default=0)


def to_the_sea(segments):
    walked = 0
    for zone, km in segments:
        if zone in "BC":
            return walked
        walked += km
    return inf


def first(segments, km):
    kept = []
    for zone, length in segments:
        if km > 0:
            kept.append((zone, min(length, km)))
        km -= length
    return kept


def tau_of(segments):
    return 1 - exp(-0.000412 * longest(segments, ["A2"]) ** 2.41)


def losses(segments, f=12.0, lat=45.0, mobile=False, ah=0.0, eh=0.0, p=0.3):
    d = sum(km for _, km in segments)
    dt = sum(km for zone, km in segments if zone[0] == "A")
    zr = max(abs(lat) - 1.8, 0)
    bp = 10 ** (1.67 - 0.015 * zr) if zr <= 70 else 4.17
    d_min = 100 + (bp - f) / 2
    go = (0.00719 + 6.09 / (f * f + 0.227) + 4.81 / ((f - 57) ** 2 + 1.5)) * f * f / 1000
    gw = {
        rho: (0.05 + 0.0021 * rho + 3.6 / ((f - 22.2) ** 2 + 8.5)) * f * f * rho / 10000
        for rho in (3, 7.5, 10)
    }
    tau = tau_of(segments)
    dtm = longest(segments, ["A1", "A2"])
    m1 = min((10 ** (-dtm / (16 - 6.6 * tau)) + (10 ** -(0.496 + 0.354 * tau)) ** 5) ** 0.2, 1)
    m2 = min((0.000248 * d * d) ** max(-0.6 - 8.5e-9 * d**3.1 * tau, -3.4), 1)
    m4 = 10 ** ((-0.935 + 0.0176 * zr if zr <= 70 else 0.3) * log10(m1))
    b = bp * m1 * m2 * m4
    g1 = 1.076 / (2.0058 - log10(b)) ** 1.012
    g1 *= exp(-(9.51 - 4.8 * log10(b) + 0.198 * log10(b) ** 2) * 1e-6 * d**1.13)
    c2 = mobile * -21.6475 * (log10(f) - 1.7781) / (375 - d_min) * (min(d, 375) - d_min)
    c2 *= tau_of(first(segments, 375))  # Note 1
    dc = min(to_the_sea(segments), to_the_sea(segments[::-1]))
    duct = 122.43 + 16.5 * log10(f) + ah - 6 / (1 + dc)
    duct += (go + 0.05 * f ** (1 / 3)) * d + gw[7.5] * dt + gw[10] * (d - dt)
    duct += (1.2 + 0.0037 * d) * log10(p / b) + 12 * (p / b) ** g1
    n0 = 330 + 62.6 * exp(-(((lat - 2) / 32.7) ** 2))
    scatter = 187.36 + 10 * eh + 25 * log10(f) - 2.5 * log10(f / 2) ** 2 - 0.15 * n0
    scatter += 20 * log10(d) - 10.1 * (-log10(p / 50)) ** 0.7
    scatter += (0.000573 * (112 - 15 * cos(radians(2 * lat))) + go + gw[3]) * d
    return duct + c2, scatter + c2


def allowed_dbw(segments, lat, limit=-102.5, f=12.0, **more):
    """The highest e.i.r.p. toward the end of a path."""
    if sum(km for _, km in segments) > max(D_MAX[zone] for zone, _ in segments):
        return inf
    return (
        limit + min(losses(segments, f, lat, **more)) - 10 * log10(4 * pi * (f / 0.299792458) ** 2)
    )


def f699_dbi(peak_dbi, off_axis):
    """For a dish under 100 wavelengths across."""
    r = 10 ** ((peak_dbi - 7.7) / 20)
    g1 = 2 + 15 * log10(r)
    if off_axis < 20 / r * (peak_dbi - g1) ** 0.5:
        return peak_dbi - 0.0025 * (r * off_axis) ** 2
    if off_axis < 100 / r:
        return g1
    return 52 - 10 * log10(r) - 25 * log10(off_axis) if off_axis < 48 else 10 - 10 * log10(r)


def walk(zone_at, start, end, step_km=0.05):
    """Segments along the geodesic between two (latitude, longitude), in small equal steps."""
    azimuth, _, metres = GEOD.inv(*start[::-1], *end[::-1])
    n = round(metres / 1000 / step_km)
    ones = np.ones(n)
    along = (np.arange(n) + 0.5) * metres / n
    east, north, _ = GEOD.fwd(start[1] * ones, start[0] * ones, azimuth * ones, along)
    zones = zone_at(north, east)
    starts = np.flatnonzero(np.append(True, zones[1:] != zones[:-1]))
    return list(
        zip(zones[starts].tolist(), np.diff(starts, append=n) * metres / n / 1e3, strict=True)
    )


def away(place, azimuth_deg, km):
    east, north, _ = GEOD.fwd(place[1], place[0], azimuth_deg, km * 1000)
    return north, east


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def box(*sides):
    return polygon(ring(*sides))


def zone_features(*pairs):
    features = [
        {"type": "Feature", "properties": {"zone": zone}, "geometry": shape}
        for zone, shape in pairs
    ]
    return {"type": "FeatureCollection", "features": features}


def station(place, eirp_dbw=30, **more):
    return {"latitude_deg": place[0], "longitude_deg": place[1], "eirp_dbw": eirp_dbw, **more}
