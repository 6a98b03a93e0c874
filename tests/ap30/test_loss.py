import json
import math

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st

from ap30.reference import D_MAX, allowed_dbw, losses
from kushare import InputError
from kushare.ap30 import Assignment, Path, assess_path, path_loss
from kushare.ap30._loss import Distances, Transmitter, loss_terms

MIXED = [("A2", 60), ("A1", 40), ("B", 150)]
SEGMENTS = st.lists(st.tuples(st.sampled_from(list(D_MAX)), st.floats(0.1, 300)), max_size=7)


def loss(segments, **more):
    return path_loss(
        Path.from_segments(segments), **{"frequency_ghz": 12, "latitude_deg": 45} | more
    )


@pytest.mark.parametrize(
    ("segments", "options", "duct", "troposcatter"),
    [
        ([("A2", 200)], {}, 176.99, 205.11),
        ([("A2", 375)], {}, 220.85, 223.77),
        ([("A1", 200)], {"coast_distance_km": 10}, 171.34, 205.11),
        ([("B", 900)], {}, 266.76, 270.99),
        (MIXED, {}, 182.00, 210.82),
        ([("A2", 200)], {"mobile": True}, 182.52, 210.64),
    ],
)
def test_check_values(segments, options, duct, troposcatter):
    result = loss(segments, **options)
    assert (result.duct_db, result.troposcatter_db) == pytest.approx((duct, troposcatter), abs=5e-3)
    assert (result.beta_p_percent, result.min_distance_km) == pytest.approx((10.5196, 99.26), 1e-5)


@given(SEGMENTS, st.floats(10.7, 12.75), st.floats(-90, 90), st.booleans(), st.floats(-10, 30))
def test_agrees_with_a_second_coding(segments, f, lat, mobile, ah):
    segments = [*segments, ("A2", 120)][:: 1 if mobile else -1]
    length = sum(km for _, km in segments)
    assume(length <= max(D_MAX[zone] for zone, _ in segments))
    given = {"mobile": mobile, "shielding_db": ah, "horizon_deg": ah / 10}
    result = loss(segments, frequency_ghz=f, latitude_deg=lat, **given)
    expected = losses(segments, f, lat, mobile, ah, ah / 10)
    assert (result.duct_db, result.troposcatter_db) == pytest.approx(expected, abs=1e-9)
    assert result.loss_db == pytest.approx(min(expected), abs=1e-9)


@pytest.mark.parametrize("mobile", [False, True])
@pytest.mark.parametrize("ghz", [10.7, 12.75])
@pytest.mark.parametrize("shielding_db", [-10, 75])
def test_what_the_search_relies_on(mobile, ghz, shielding_db):
    """The loss grows with distance at the rates of cpp/path/loss.hpp, with land, and poleward."""
    km, land = np.arange(90.0, 1201, 10), np.array([0, 1, 3, 10, 20, 40, 80, 400.0])
    d, lat, dtm, dlm = np.ix_(km, [-89, -71, -60, -30, 0, 2, 5, 30, 60, 71, 89], land, land)
    path = Distances(d, d, dtm, dlm, dlm, 0.0, math.inf)
    found = loss_terms(path, Transmitter(ghz, mobile, shielding_db, 0.0), lat)["loss_db"]
    steps = np.diff(found, axis=0) / 10
    assert 0.06 < steps.min() < steps.max() < 0.5
    assert min(np.diff(found, axis=axis).min() for axis in (2, 3)) >= -1e-12
    poleward = np.diff(found, axis=1) * np.sign(np.arange(10) - 3.5)[:, None, None]
    assert np.delete(poleward, 4, axis=1).min() >= 0
    assert poleward[:, 4].min() > -2 * 0.04


def test_distances_of_a_mixed_path():
    result = loss([("A1", 3), ("B", 9), ("A1", 20), ("A2", 30), ("A2", 40), ("C", 50), ("A2", 45)])
    assert (result.land_km, result.longest_land_km, result.longest_inland_km) == (138, 90, 70)
    assert (result.coast_distance_km, result.coastal_coupling_db) == (3, -1.5)
    assert result.max_distance_km == 1200


def test_no_sea_no_coupling():
    assert loss([("A1", 200)]).coastal_coupling_db == 0
    assert loss([("A1", 100), ("B", 0), ("A1", 100)]) == loss([("A1", 200)])
    assert loss([("A1", 200)], coast_distance_km=0).coastal_coupling_db == -6


def test_mobile_correction_is_held_beyond_375_km():
    x = -21.6475 * (math.log10(12) - 1.7781)
    for sea_km in (175, 175.001, 600):
        result = loss([("A2", 200), ("B", sea_km)], mobile=True)
        assert result.mobile_correction_db == pytest.approx(x)


def test_mobile_correction_takes_only_the_land_of_the_first_375_km():
    result = loss([("C", 330), ("A1", 50), ("A2", 40)], mobile=True, latitude_deg=35)
    assert (result.mobile_correction_db, result.loss_db) == (0, pytest.approx(225.19, abs=0.005))
    straddling = loss([("C", 355), ("A2", 100)], mobile=True).mobile_correction_db
    assert straddling == pytest.approx(15.13 * (1 - math.exp(-4.12e-4 * 20**2.41)), abs=0.005)
    either_side = [loss([("C", 355), ("A2", km)], mobile=True) for km in (20 - 1e-9, 20 + 1e-9)]
    assert either_side[0].loss_db == pytest.approx(either_side[1].loss_db, abs=1e-6)


def test_a_negative_ah_lowers_the_ducting_loss():
    assert loss(MIXED, shielding_db=-3).duct_db == pytest.approx(182.00 - 3, abs=0.005)
    with pytest.raises(InputError, match="shielding is a loss"):
        loss(MIXED, shielding_db=-20)


def test_arrays_broadcast_and_are_not_materialised():
    ghz = np.broadcast_to(np.float32([[11], [12]]), (2, 10**6))
    result = loss(MIXED, frequency_ghz=ghz)
    assert result.loss_db.strides[1] == 0
    assert result.loss_db[:, -1] == pytest.approx([min(losses(MIXED, f)) for f in (11, 12)])
    assert loss(MIXED, latitude_deg=[]).loss_db.shape == (0,)


def test_continuous_in_latitude():
    result = loss(MIXED, latitude_deg=[[1.8 - 1e-9, 1.8 + 1e-9], [71.8 - 1e-9, 71.8 + 1e-9]])
    assert np.abs(np.diff(result.duct_db)).max() < 0.05


def test_other_percentages():
    result = loss(MIXED, time_percent=[0.01, 20])
    assert result.loss_db == pytest.approx([min(losses(MIXED, p=p)) for p in (0.01, 20)])


@pytest.mark.parametrize("zone", D_MAX)
def test_range_of_distance(zone):
    assert loss([(zone, D_MAX[zone])]).max_distance_km == D_MAX[zone]
    assert loss([(zone, 99.26)]).distance_km == 99.26
    with pytest.raises(InputError, match=f"over d_max = {D_MAX[zone]} km"):
        loss([(zone, D_MAX[zone] + 0.001)])
    with pytest.raises(InputError, match="under d_min"):
        loss([(zone, 99.25)])


def test_pfd_and_margin():
    assignment, highest = Assignment(region=1, frequency_ghz=12), allowed_dbw(MIXED, 45)
    given = {"latitude_deg": 45, "elevation_deg": 30}
    result = assess_path(Path(MIXED), assignment, eirp_dbw=[30, 40], **given)
    assert result.pfd_dbw_m2 == pytest.approx(np.array([30, 40]) - 182.00 + 43.04, abs=0.01)
    assert result.margin_db == pytest.approx([highest - 30, highest - 40])
    assert result.coordination_required.tolist() == [False, True]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["loss"]["land_km"] == 100
    assert "μ1" in str(result)


def test_rounding_does_not_make_touching_bands_overlap():
    given = {"eirp_dbw": 60, "latitude_deg": 45, "elevation_deg": 30, "bandwidth_mhz": 28}
    for ghz in np.arange(11.8, 12.4, 0.01918):
        assignment, touching = Assignment(region=1, frequency_ghz=ghz), ghz + 0.0275
        assert not assess_path(
            Path(MIXED), assignment, frequency_ghz=touching, **given
        ).limit.overlaps


@pytest.mark.parametrize(
    ("segments", "cause"),
    [
        ([], "empty"),
        ([("A3", 100)], r"zone of segments\[0\]"),
        ([("A1", 200), ("B", -1)], r"length of segments\[1\]"),
        (["A1", 200], "pairs"),
        (None, "pairs"),
    ],
)
def test_bad_segments(segments, cause):
    with pytest.raises(InputError, match=cause):
        Path.from_segments(segments)
