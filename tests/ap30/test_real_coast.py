"""The search on the coasts of the Ligurian Sea, against a brute force that shares no code with it.

The zones are drawn here from the same shorelines, by the rule in the manual.
"""

from pathlib import Path

import numpy as np
import pytest
import shapely
from mpl_toolkits import basemap_data

from ap30.reference import GEOD, allowed_dbw, f699_dbi, polygon, station
from kushare.ap30 import Assignment, coordinate

TOP, LEFT, ROWS, COLUMNS = 45.4, 6.6, 460, 540
NAMES = np.array(["C", "A1", "A2"])
# Within Corsica, from a few hundred metres to a few kilometres from its shore.
CORNERS = np.array([(9.18, 41.42), (9.5, 42.1), (9.41, 42.98), (9.3, 42.66), (8.7, 42.48)])


def up(north, east):
    north, east = np.radians(north), np.radians(east)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


@pytest.fixture(scope="module")
def zones():
    folder = Path(next(iter(basemap_data.__path__)))
    level, size = np.loadtxt(folder / "gshhsmeta_i.dat", usecols=(0, 2), dtype=int, unpack=True)
    points = np.fromfile(folder / "gshhs_i.dat", "<f4").reshape(-1, 2).astype(float)
    north, east = np.meshgrid(
        TOP - 0.01 * (np.arange(ROWS) + 0.5),
        LEFT + 0.01 * (np.arange(COLUMNS) + 0.5),
        indexing="ij",
    )
    rings = np.arange(size.size).repeat(size)
    nearby = np.unique(rings[(np.abs(points - (9.3, 43.1)) < 3).all(axis=1)])
    land = shapely.union_all([shapely.Polygon(points[rings == r]) for r in nearby if level[r] == 1])
    shapely.prepare(land)  # shapely 2.0 does not, and would take many minutes
    is_land = shapely.contains_xy(land, east, north)
    beside = [np.roll(is_land, step, axis) for step in (-1, 1) for axis in (0, 1)]
    shore, inland = up(north, east)[~is_land & np.any(beside, axis=0)], up(north, east)[is_land]
    cosines = np.concatenate([(part @ shore.T).max(axis=1) for part in np.array_split(inland, 100)])
    codes = np.zeros(is_land.shape, int)
    codes[is_land] = np.where(np.arccos(cosines) * 6371.0088 <= 50, 1, 2)
    return codes


def allowed_at(zones, site, azimuth, point, step_km):
    """Walk the great circle in even steps, and work out the e.i.r.p. that its end allows."""
    toward, _, metres = GEOD.inv(*site[::-1], *point)
    count = round(metres / 1e3 / step_km)
    share = (np.arange(count) + 0.5)[:, None] / count
    x, y, z = (up(*site) * (1 - share) + up(*point[::-1]) * share).T
    north, east = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    codes = zones[((TOP - north) * 100).astype(int), ((east - LEFT) * 100).astype(int)]
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    lengths = np.diff(starts, append=count) * metres / 1e3 / count
    segments = list(zip(NAMES[codes[starts]].tolist(), lengths.tolist(), strict=True))
    gain = f699_dbi(35, abs((toward - azimuth + 180) % 360 - 180))
    return allowed_dbw(segments, point[1]) + 35 - gain


@pytest.mark.parametrize(
    ("site", "azimuth"),
    [((44.423, 8.951), 175), ((43.784, 11.253), 230), ((44.903, 8.204), 0), ((43.712, 7.262), 127)],
)
def test_brute_force_on_a_real_coast(zones, site, azimuth):
    ring = np.vstack([CORNERS, CORNERS[:1]])

    def allowed(positions, step_km):
        points = np.column_stack([np.interp(positions % 5, range(6), axis) for axis in ring.T])
        return np.array([allowed_at(zones, site, azimuth, point, step_km) for point in points])

    positions, apart = np.linspace(0, 5, 750, endpoint=False), 1 / 150
    found = allowed(positions, 0.2)
    for best, step_km in ((5, 0.04), (2, 0.01), (1, 0.003)):
        around = positions[np.argsort(found)[:best], None]
        positions, apart = (around + np.linspace(-apart, apart, 13)).ravel(), apart / 6
        found = allowed(positions, step_km)

    table = station(site, antenna="F.699", gain_dbi=35, azimuth_deg=azimuth)
    assignment = Assignment(region=1, frequency_ghz=12, orbital_longitude_deg=10)
    verdict = coordinate(table, polygon(ring.tolist()), assignment)[0]
    assert verdict.max_eirp_dbw == pytest.approx(found.min(), abs=0.01)
