"""Compares the default zones with a raster, on random paths: python compare_zones.py RASTER.tif

Each path starts on land within 50 km of the sea and is from
130 to 500 km long. Paths on which the raster has no data are drawn again.
"""

import sys
from collections import Counter

import numpy as np
from pyproj import Geod

from kushare import InputError, ap30, io

PATHS = 400
ZONES = ("A1", "A2", "B", "C")


def random_paths(default, other):
    random, geod = np.random.default_rng(1), Geod(ellps="WGS84")
    while True:
        north, east = np.degrees(np.arcsin(random.uniform(-0.82, 0.94))), random.uniform(-180, 180)
        to_east, to_north, _ = geod.fwd(
            east, north, random.uniform(0, 360), random.uniform(130e3, 500e3)
        )
        ends = {"from_latitude_deg": north, "from_longitude_deg": east}
        ends |= {"to_latitude_deg": to_north, "to_longitude_deg": to_east}
        if (ours := default.path(**ends)).segments[0][0] == "A1":
            try:
                yield to_north, ours, other.path(**ends)
            except InputError:
                continue


def zones_along(path):
    """The zone at each 100 m."""
    zones, lengths = zip(*path.segments, strict=True)
    at = np.arange(0.05, round(path.length_km, 6), 0.1)
    return np.array(zones)[np.searchsorted(np.cumsum(lengths), at)].tolist()


def loss_db(path, latitude_deg):
    try:
        return ap30.path_loss(path, frequency_ghz=12, latitude_deg=latitude_deg).loss_db
    except InputError:
        return np.nan


def main(raster):
    pairs, losses = Counter(), []
    paths = random_paths(ap30.ZoneMap.coastline(), io.read_zones(raster))
    for _, (latitude_deg, ours, theirs) in zip(range(PATHS), paths, strict=False):
        pairs.update(zip(zones_along(ours), zones_along(theirs), strict=True))
        losses.append((loss_db(ours, latitude_deg), loss_db(theirs, latitude_deg)))
    print("% of length; default down, raster across", *ZONES)
    for ours in ZONES:
        print(ours, *(f"{100 * pairs[ours, theirs] / pairs.total():6.2f}" for theirs in ZONES))
    ours, theirs = np.array(losses).T
    print("beyond d_max: default only", (np.isnan(ours) & ~np.isnan(theirs)).sum(), end="; ")
    print("raster only", (~np.isnan(ours) & np.isnan(theirs)).sum())
    apart = (ours - theirs)[~np.isnan(ours - theirs)]
    print(f"default less raster on {apart.size} paths, dB, at 0, 5, 50, 95 and 100 %:")
    print(np.percentile(apart, [0, 5, 50, 95, 100]).round(2))
    print(f"within 1 dB {np.mean(abs(apart) <= 1):.0%}; over 1 dB {np.mean(apart > 1):.1%}")


if __name__ == "__main__":
    main(sys.argv[1])
