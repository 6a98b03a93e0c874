import pytest

from kushare import antenna, ngso


@pytest.fixture
def receiver():
    def make(**changes):
        usual = {
            "latitude_deg": 48,
            "longitude_deg": 7,
            "antenna": antenna.F1245(diameter_m=1.2, frequency_ghz=11.2),
            "frequency_ghz": 11.2,
            "azimuth_deg": [20, 160],
            "noise_figure_db": 4,
        }
        return ngso.Receiver(**{**usual, **changes})

    return make


@pytest.fixture
def shell():
    return ngso.Constellation.walker(
        altitude_km=1200, inclination_deg=87.9, planes=6, satellites_per_plane=9, phasing=2
    )


@pytest.fixture
def mask():
    return ngso.Emission(pfd_mask="ngso-10.7-11.7")
