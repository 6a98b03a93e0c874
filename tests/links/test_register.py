"""How a register is read, and when its verdicts are conclusive."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from kushare import InputError, KushareWarning, antenna, f1494, ngso
from kushare.ngso import Constellation, assess_links, long_run_fdp_percent

ROW = {
    "latitude_deg": 50.5,
    "longitude_deg": 8.5,
    "azimuth_deg": 180,
    "frequency_ghz": 11.2,
    "diameter_m": 1.2,
    "noise_figure_db": 4,
}
NAN = float("nan")


@pytest.fixture
def judged(skybridge, mask):
    def judge(*, less=(), emission=mask, fleet=skybridge, options=None, **cells):
        columns = {name: value for name, value in (ROW | cells).items() if name not in less}
        return assess_links(fleet, columns, emission, **options or {})

    return judge


def test_each_row_has_its_own_receiver(skybridge, mask, register, receivers_of):
    columns = register(12, feeder_loss_db=np.arange(12) / 4, horizon_deg=-0.1)
    expected = [long_run_fdp_percent(skybridge, one, mask) for one in receivers_of(columns)]
    found = assess_links(skybridge, columns, mask, duration_s=60)
    assert found.long_run_fdp_percent == pytest.approx(expected, rel=1e-9)
    assert found.name[-1] == "link 12"


def test_defaults_fill_only_empty_cells_and_are_listed(judged):
    options = {"defaults": {"noise_figure_db": 7, "diameter_m": 0.6, "height_m": 0}}
    found = judged(
        noise_figure_db=[4, NAN, NAN, 4],
        noise_dbw=[NAN, NAN, -139.975, NAN],
        diameter_m=[1.2, 1.2, 1.2, NAN],
        gain_dbi=[NAN, NAN, NAN, 40.73],
        options=options,
    )
    assert found.fdp_percent / found.fdp_percent[0] == pytest.approx([1, 10**-0.3, 1, 1], rel=1e-3)
    listed = {name: one.to_dict() for name, one in found.defaults.items()}
    assert listed["noise_figure_db"] == {"value": 7, "rows": 1, "given": True}
    assert listed["elevation_deg"] == {"value": 0, "rows": 4, "given": False}
    assert listed["antenna"]["value"] == "F.1245"
    assert "diameter_m" not in listed
    assert "noise figure (dB)" in str(found)


def test_antennas_by_name(judged, skybridge, mask, receiver):
    table = antenna.Tabulated([0, 1, 5, 180], [38, 35, 10, -10])
    found = judged(antenna=["F.699", "mine", ""], options={"antennas": {"mine": table}})
    dish = {"diameter_m": 1.2, "frequency_ghz": 11.2}
    for k, pattern in enumerate([antenna.F699(**dish), table, antenna.F1245(**dish)]):
        victim = receiver(antenna=pattern, latitude_deg=50.5, azimuth_deg=180)
        expected = long_run_fdp_percent(skybridge, victim, mask)
        assert found.long_run_fdp_percent[k] == pytest.approx(expected)
    alone = judged(less=["diameter_m"], options={"defaults": {"antenna": table}})
    assert alone.long_run_fdp_percent[0] == found.long_run_fdp_percent[1]


def test_a_far_end_gives_the_pointing(judged):
    found = judged(less=["azimuth_deg"], far_latitude_deg=50.3, far_longitude_deg=8.5)
    assert found.azimuth_deg[0] == pytest.approx(180)


@pytest.mark.parametrize("cells", [{"less": ["azimuth_deg"]}, {"azimuth_deg": ["Worst"]}])
def test_a_link_with_no_azimuth_is_judged_at_its_worst(judged, cells):
    found = judged(latitude_deg=50.0001, **cells)
    assert 21.7 < found.fdp_percent[0] < 23
    assert abs(found.azimuth_deg[0] - 180) == pytest.approx(117, abs=1)
    assert (found.compliant[0], found.conclusive[0]) == (False, True)


def test_the_worst_azimuth_of_a_geostationary_satellite_is_its_own(judged):
    found = judged(
        less=["azimuth_deg"],
        diameter_m=0.3,
        latitude_deg=0.1,
        fleet=Constellation.geostationary([88.5]),
        emission=ngso.Emission(pfd_mask="gso-10.7-11.7"),
        options={"duration_s": 600},
    )
    assert found.azimuth_deg[0] == pytest.approx(90, abs=0.5)
    assert np.isnan(found.long_run_fdp_percent[0])


def test_each_row_has_its_own_link(judged):
    usual = f1494.Link(fade_margin_db=40, q_t=4.2)
    found = judged(
        link=["", "", "international-47"],
        fade_margin_db=[NAN, 26, NAN],
        atpc_range_db=[NAN, 13, NAN],
        options={"link": usual, "duration_s": 86400},
    )
    assert found.long_term_percent[[0, 2]] == pytest.approx(found.fdp_percent[[0, 2]])
    assert found.long_term_percent[1] > 1.3 * found.fdp_percent[1]
    assert found.defaults["link"].rows == 1
    assert judged(link=["Lyon to Dijon"]).name == ("Lyon to Dijon",)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"less": ["noise_figure_db"]}, "gives no noise_figure_db or noise_dbw, and there is no"),
        ({"less": ["frequency_ghz"]}, "gives no frequency_ghz"),
        ({"less": ["diameter_m"]}, "row 0: .*needs diameter_m"),
        ({"noise_dbw": -140}, "give one of noise_figure_db and noise_dbw"),
        ({"frequency_ghz": [11.2, 18.7]}, "row 1: frequency_ghz is 18.7.*band of F.1494"),
        ({"gain_dbi": [40, 0.8], "less": ["diameter_m"]}, "row 1: .*wavelengths"),
        ({"link": ["national-37", "national"]}, "row 1: link is 'national'"),
        ({"atpc_range_db": 13}, "needs fade_margin_db, or a default link"),
        ({"feder_loss_db": 3}, "feeder_loss_db"),
        ({"latitude_deg": []}, "no rows"),
        ({"options": {"defaults": {"noise": 4}}}, "a key of defaults"),
        ({"options": {"defaults": {"height_m": [1, 2]}}}, "the default height_m"),
        ({"options": {"defaults": {"refraction": "no"}}}, "refraction"),
        ({"options": {"defaults": 4}}, "defaults must be a dict"),
        ({"options": {"duration_s": -1}}, "duration_s"),
    ],
)
def test_bad_input_is_refused(judged, cells, message):
    with pytest.raises(InputError, match=message):
        judged(**cells)


def test_bad_rows_are_skipped_on_request_and_the_first_line_says_so(judged):
    found = judged(
        frequency_ghz=[11.2, 18.7, 11.2, 11.2],
        diameter_m=[1.2, 1.2, 0.01, 1.2],
        options={"skip_bad_rows": True},
    )
    assert (found.name, [row.row for row in found.skipped]) == (("link 1", "link 4"), [1, 2])
    assert "all 2 links comply; 2 rows were not examined" in str(found).splitlines()[0]
    assert not found.to_dict()["all_conclusive"]


def test_a_slip_in_many_rows_warns_once(judged):
    with pytest.warns(KushareWarning, match="link 2 and 2 more: noise_figure_db is 30") as caught:
        judged(noise_figure_db=[4, 30, 31, 32])
    assert len(caught) == 1


def test_a_band_that_the_mask_does_not_cover_is_noted(judged):
    assert any("link 2: The mask" in note for note in judged(frequency_ghz=[11.2, 12.2]).notes)


def test_a_peak_that_is_sure_to_come_fails_a_link_that_an_hour_passes(judged):
    cells = {"diameter_m": 3.2, "azimuth_deg": 170, "latitude_deg": 20.5}
    hour, settled = judged(**cells, options={"duration_s": 3600}), judged(**cells)
    assert (hour.compliant[0], hour.conclusive[0]) == (True, False)
    assert "peak not met" in hour.doubt[0]
    assert "NOT CONCLUSIVE" in str(hour).splitlines()[0]
    assert (settled.compliant[0], settled.conclusive[0]) == (False, True)
    assert settled.decided_by == ("integral",)
    assert not settled.short_term_compliant[0]


def test_the_soft_form_is_not_failed_by_a_peak_alone(judged):
    options = {"short_term": "soft"}
    found = judged(diameter_m=3.2, azimuth_deg=170, latitude_deg=20.5, options=options)
    assert found.decided_by == ("simulation",)


def test_atpc_is_not_passed_by_the_plain_fdp(judged):
    link = f1494.Link(fade_margin_db=30, q_t=4.2, atpc_range_db=13)
    plain, weighted = judged(), judged(options={"link": link})
    assert (plain.compliant[0], plain.decided_by[0]) == (True, "integral")
    assert (weighted.compliant[0], weighted.decided_by[0]) == (False, "simulation")


@pytest.mark.parametrize("duration_s", [None, 2 * 86400])
def test_a_pass_that_rests_on_silence_is_not_conclusive(judged, mask, duration_s):
    cells = {"azimuth_deg": 63, "latitude_deg": 50.0001, "options": {"duration_s": duration_s}}
    gated = replace(mask, min_elevation_deg=20)
    found = judged(emission=gated, **cells)
    assert (found.compliant[0], found.doubt[0]) == (True, "silent satellites")
    limit_db = found.others_limit_db[0]
    assert judged(emission=replace(gated, others_db=limit_db - 0.1), **cells).compliant[0]
    assert not judged(emission=replace(gated, others_db=limit_db + 0.6), **cells).compliant[0]
    assert judged(emission=replace(gated, others_db=-15), **cells).conclusive[0]


def test_silence_is_weighed_where_side_lobes_would_be_worst(judged, mask):
    gated = replace(mask, min_elevation_deg=20)
    found = judged(emission=gated, latitude_deg=50.0001, azimuth_deg=["worst"])
    assert (found.compliant[0], found.doubt[0]) == (True, "silent satellites")
    assert found.others_limit_db[0] == pytest.approx(10 * np.log10(10 / 21.8), abs=0.4)


def test_a_register_that_sees_nothing_is_not_conclusive(judged):
    assert judged(latitude_deg=[89.5, 50.5]).conclusive.all()
    assert judged(latitude_deg=89.5).doubt == ("nothing in view",)


def test_a_link_on_the_budget_is_simulated_to_the_limit_and_stays_in_doubt(judged):
    figure = 4 + 10 * np.log10(judged(azimuth_deg=63).fdp_percent[0] / 10)
    found = judged(azimuth_deg=63, noise_figure_db=figure)
    assert (found.simulated_s[0], found.conclusive[0]) == (16 * 86400, False)


def test_orbits_with_no_long_run_are_simulated(judged):
    found = judged(
        fleet=Constellation.geostationary([8.5]), emission=ngso.Emission(pfd_mask="gso-10.7-11.7")
    )
    assert (found.decided_by, found.conclusive[0]) == (("simulation",), True)
    assert any("simulated, since 1 of the 1 satellites" in note for note in found.notes)


def test_the_result_pickles_and_is_frozen(judged):
    found = judged(azimuth_deg=[0, 63])
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(ValueError, match="read-only"):
        found.compliant[0] = False


@pytest.mark.parametrize("cell", ["national_37", "National 37", "nationl-37"])
def test_a_misspelt_preset_is_not_taken_for_a_name(judged, cell):
    with pytest.raises(InputError, match="national-37"):
        judged(link=[cell])


def test_a_column_of_link_objects_is_refused(judged):
    with pytest.raises(InputError, match="fade_margin_db and q_t"):
        judged(link=[f1494.Link.preset("national-37")])


def test_a_pass_that_the_printed_weight_may_flatter_is_named(judged):
    # A_w is 3 dB and then 14 dB, beside a range of 13 dB; one satellite reaches 12.3 dB.
    verdicts = judged(name=["weak", "strong"], fade_margin_db=[26, 37], q_t=4.2, atpc_range_db=13)
    assert verdicts.compliant.all()
    assert "lenient for 1 of the links that pass (first: weak)" in " ".join(verdicts.notes)


def test_a_pass_that_the_integral_bears_out_need_not_converge(judged):
    # One satellite peaks at 19.6 dB, so the bound on the peak cannot settle it.
    verdicts = judged(latitude_deg=45, longitude_deg=5, azimuth_deg=90, diameter_m=2.8)
    assert (verdicts.decided_by[0], verdicts.doubt[0]) == ("simulation", "")
    assert verdicts.compliant[0]


def test_slow_drifters_leave_a_pass_in_doubt(judged):
    drifters = Constellation.walker(
        altitude_km=35_700, inclination_deg=0, planes=1, satellites_per_plane=4
    )
    verdicts = judged(fleet=drifters, latitude_deg=45, longitude_deg=60, azimuth_deg=261)
    assert (verdicts.compliant[0], verdicts.doubt[0]) == (True, "drifting satellites")


def test_the_worst_azimuth_is_found_where_there_is_no_integral(judged):
    # From 45°N, a satellite 77.6° to the west is on the horizon, at azimuth 261.2°.
    parked = Constellation.geostationary([-77.6])
    verdicts = judged(fleet=parked, less=["azimuth_deg"], latitude_deg=45, longitude_deg=0)
    assert verdicts.azimuth_deg[0] == pytest.approx(261.2, abs=0.1)
    assert verdicts.max_in_db[0] == pytest.approx(12.2, abs=0.1)


def test_azimuths_in_radians_are_named(judged):
    with pytest.warns(KushareWarning, match="not radians"):
        verdicts = judged(azimuth_deg=np.radians([63, 120, 180, 297]))
    assert "not radians" in " ".join(verdicts.notes)
