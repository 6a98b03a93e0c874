import numpy as np
import pytest

from kushare import antenna, ngso


@pytest.fixture
def receiver():
    def make(diameter_m=1.2, **changes):
        usual = {
            "latitude_deg": 50,
            "longitude_deg": 0,
            "antenna": antenna.F1245(diameter_m=diameter_m, frequency_ghz=11.2),
            "frequency_ghz": 11.2,
            "azimuth_deg": 63,
            "noise_figure_db": 4,
        }
        return ngso.Receiver(**usual | changes)

    return make


@pytest.fixture
def skybridge():
    return ngso.Constellation.preset("skybridge")


@pytest.fixture
def mask():
    return ngso.Emission(pfd_mask="ngso-10.7-11.7")


@pytest.fixture
def filed_mask():
    """A mask that is weak toward the arc, and lopsided in its other angle."""

    def make(kind="alpha_deltaLongitude"):
        b, c = np.array([-90, -12, -4, 4, 12, 90.0]), np.array([-60, 0, 60.0])
        levels = np.add.outer([-137, -138, -158, -158, -140, -136], [-4, 0, 2])
        return ngso.PfdMask.from_grid(
            kind=kind,
            bandwidth_khz=40,
            latitude_deg=[-60, 20, 70],
            b_deg=b,
            c_deg=c,
            pfd_dbw_m2=np.add.outer([0, -2, 1], levels),
        )

    return make


@pytest.fixture
def register():
    """Links of all sizes, anywhere."""

    def make(count, seed=0, **changes):
        random = np.random.default_rng(seed)
        columns = {
            "latitude_deg": random.uniform(-60, 70, count),
            "longitude_deg": random.uniform(-180, 180, count),
            "height_m": random.choice([0, 300, 2000], count),
            "azimuth_deg": random.uniform(0, 360, count),
            "elevation_deg": random.normal(0.3, 1.5, count),
            "frequency_ghz": random.uniform(10.7, 11.7, count),
            "diameter_m": random.choice([0.3, 0.6, 1.2, 2.4], count),
            "noise_figure_db": random.uniform(3, 6, count),
        }
        return columns | changes

    return make


@pytest.fixture
def receivers_of():
    def make(columns, **shared):
        for row in zip(*np.broadcast_arrays(*columns.values()), strict=True):
            cells = dict(zip(columns, map(float, row), strict=True))
            size = {"diameter_m": cells.pop("diameter_m"), "frequency_ghz": cells["frequency_ghz"]}
            yield ngso.Receiver(antenna=antenna.F1245(**size), **cells, **shared)

    return make
