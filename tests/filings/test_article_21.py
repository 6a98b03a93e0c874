"""The check of a mask against Article 21, and its picture."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from filing_reference import EARTH_KM, local_axes, satellite_angles, searched_alpha
from kushare import InputError, KushareWarning, io, ngso, plot

EXAMPLE = Path(__file__).parents[2] / "examples" / "pfd-mask.xml"
ANGLES = {"alpha_deltaLongitude": searched_alpha, "azimuth_elevation": satellite_angles}
LIMIT = "ngso-10.7-11.7"


def mask_of(kind, b, c, levels, latitudes=0, bandwidth_khz=1000):
    return ngso.PfdMask.from_grid(
        kind=kind,
        latitude_deg=latitudes,
        b_deg=b,
        c_deg=c,
        pfd_dbw_m2=levels,
        bandwidth_khz=bandwidth_khz,
    )


@pytest.mark.parametrize("kind", ANGLES)
@pytest.mark.parametrize(
    ("limit", "margin_db"),
    [
        (LIMIT, 0.0206),
        ("ngso-11.7-12.5", 2.0206),
        ("ngso-high-apogee", -2.9794),
        ("gso-10.7-11.7", 0),
    ],
)
def test_a_flat_mask_meets_the_limit_at_the_horizon(kind, limit, margin_db):
    mask = mask_of(kind, 0, 0, [[-140]], bandwidth_khz=40)
    check = ngso.check_article_21(mask, altitude_km=550, inclination_deg=5, limit=limit)
    assert check.margin_db == pytest.approx(margin_db, abs=1e-4)
    assert check.compliant == (margin_db >= 0) == ("EXCEEDS" not in str(check))
    assert check.arrival_angle_deg <= 5


@pytest.mark.parametrize("kind", ANGLES)
@pytest.mark.parametrize("altitude_km", [550, 8000])
@pytest.mark.parametrize("seed", range(6))
def test_a_peak_a_tenth_of_a_degree_wide_is_found(kind, altitude_km, seed):
    latitude, azimuth = np.random.default_rng(seed).uniform([-50, 0], [50, 2 * np.pi])
    arrival_deg = [1.3, 7.7, 13.4, 21.6, 38.2, 71.9][seed]
    rise, level = np.sin(np.radians(arrival_deg)), np.cos(np.radians(arrival_deg))
    range_km = np.sqrt((EARTH_KM + altitude_km) ** 2 - (EARTH_KM * level) ** 2) - EARTH_KM * rise
    line = np.array([level * np.sin(azimuth), level * np.cos(azimuth), rise]) @ local_axes(latitude)
    site = EARTH_KM * local_axes(latitude)[2]
    satellite = site + range_km * line
    under = np.degrees(np.arcsin(satellite[2] / (EARTH_KM + altitude_km)))
    (b,), (c,) = ANGLES[kind](site, satellite[None])
    levels = np.full((3, 5, 5), -150.0)
    levels[1, 2, 2] = -126 + np.clip(arrival_deg - 5, 0, 20) / 2 + 1
    b_axis, c_axis = ([-180, at - 0.05, at, at + 0.05, 180] for at in (b, c))
    mask = mask_of(kind, b_axis, c_axis, levels, under + np.array([-1e-3, 0, 1e-3]))
    check = ngso.check_article_21(mask, altitude_km=altitude_km, limit=LIMIT)
    assert (check.b_deg, check.c_deg) == pytest.approx((b, c), abs=0.01)
    assert check.pfd_dbw_m2 == pytest.approx(levels.max(), abs=0.01)
    assert check.margin_db < -0.98
    # The same α and Δlongitude may also fall at a lower place.
    assert check.margin_db > -1.02 or kind == "alpha_deltaLongitude"


@pytest.mark.parametrize("kind", ANGLES)
def test_a_narrow_ridge_is_found_where_it_runs_low(kind):
    levels = [[-160], [-160], [-125], [-160], [-160]]
    mask = mask_of(kind, [-180, 12.3, 12.4, 12.5, 180], 0, levels)
    check = ngso.check_article_21(mask, altitude_km=1200, inclination_deg=10, limit=LIMIT)
    assert check.margin_db == pytest.approx(-1, abs=0.02)


def test_only_the_ground_in_view_from_the_orbit_counts():
    # From 1,200 km the horizon is 57.3° off nadir, and from 550 km it is 67.0°.
    levels = np.tile([[-115.0], [-140], [-140], [-115]], (3, 1, 1))
    levels[2] = -110
    mask = mask_of("azimuth_elevation", [-62, -60, 60, 62], 0, levels, [-40, 0, 40])

    def margin_db(**orbit):
        return ngso.check_article_21(mask, limit=LIMIT, **orbit).margin_db

    assert margin_db(altitude_km=1200, inclination_deg=165) == pytest.approx(14)
    assert margin_db(altitude_km=550, inclination_deg=15) == pytest.approx(-11)
    assert margin_db(altitude_km=1200) == pytest.approx(-16)
    with pytest.warns(
        KushareWarning, match="from -40° to 40° of latitude, but the orbit reaches ±88°"
    ):
        margin_db(altitude_km=1200, inclination_deg=92)
    with pytest.warns(KushareWarning, match="orbit's radius"):
        margin_db(altitude_km=6928)


def test_the_limit_follows_the_band(tmp_path):
    def check(low, high, **options):
        text = EXAMPLE.read_text().replace('"12700"', f'"{high}"').replace('"10700"', f'"{low}"')
        (tmp_path / "mask.xml").write_text(text)
        return ngso.check_article_21(
            io.read_pfd_mask(tmp_path / "mask.xml"), altitude_km=1200, **options
        )

    assert [check(*band).limit for band in ((10700, 12700), (11700, 12200))] == [
        LIMIT,
        "ngso-11.7-12.5",
    ]
    example = io.read_pfd_mask(EXAMPLE)
    high = [ngso.check_article_21(example, altitude_km=2e4, inclination_deg=i) for i in (63, 150)]
    assert [one.limit for one in high] == ["ngso-high-apogee", LIMIT]
    with pytest.raises(InputError, match=r"17\.8-18\.6 GHz.*give limit"):
        check(17800, 18600)
    with pytest.warns(KushareWarning, match="does not apply"):
        check(17800, 18600, limit=LIMIT)


@pytest.mark.parametrize(
    ("kind", "corner_db"), [("azimuth_elevation", -135), ("alpha_deltaLongitude", -145)]
)
def test_the_plot_shows_the_nearest_table_the_right_way_up(kind, corner_db):
    levels = [[[-150, -150], [-150, -150]], [[-1000, -145], [-135, -130]]]
    mask = mask_of(kind, [-40, 40], [-20, 20], levels, [0, 30])
    ax = plot.pfd_mask(mask, latitude_deg=16, ax=Figure().subplots())
    drawn = ax.collections[0].get_array()
    assert (drawn[0, -1], drawn[-1, -1]) == (corner_db, -130)
    assert drawn.mask[0, 0]
    assert "latitude 30°" in ax.get_title()
