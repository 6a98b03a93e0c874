import warnings
from functools import partial
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from kushare import InputError, KushareWarning, bo1293, bss
from kushare.antenna import PlanPattern

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = {"assignments": "beams-assignments", "beams": "beams", "test_points": "beams-points"}
TABLES = {
    name: pd.read_csv(EXAMPLES / f"{file}.csv").astype(object) for name, file in NAMES.items()
}
A, B, P = NAMES


def assess(*edits, **options):
    """Each edit is a table, a row or a slice of rows, a column and a value."""
    tables = {name: table.copy() for name, table in TABLES.items()}
    for name, rows, column, value in edits:
        if column not in tables[name]:
            tables[name][column] = None
        tables[name].loc[rows, column] = value
    return bss.assess_plan(**tables, **options)


def test_the_example_draws_no_doubt():
    assert len(assess(station_keeping_deg=0.1).notes) == 1


def test_other_spellings_give_the_same_margins():
    found = assess(
        (B, 0, "orbital_longitude_deg", "7W"),
        (B, 2, "orbital_longitude_deg", 359),
        (B, 0, "boresight_latitude_deg", "46°30'N"),
        (B, 0, "orientation_deg", -10),
        (B, 0, "satellite_pattern", "r13tss"),
        (B, 0, "station_diameter_m", 60 * u.cm),
        (P, 0, "longitude_deg", "4W30'00\""),
        (A, 0, "polarization_down", "CR"),
        (A, 1, "frequency_down_mhz", 11765.84),
    )
    assert_allclose(found.points.ci_db, assess().points.ci_db)
    tables = {name: table.copy() for name, table in TABLES.items()}
    tables[A]["Power"] = tables[A].pop("eirp_down_dbw") + 30
    tables[B] = tables[B].rename(columns={"major_deg": "Long axis"})
    mapped = bss.assess_plan(**tables, columns={"eirp_down_dbm": "Power", "major_deg": "Long axis"})
    assert_allclose(mapped.oepm_db, found.oepm_db)


def test_a_larger_dish_by_column_or_by_pattern():
    by_column = assess((B, 0, "station_diameter_m", 0.9))
    own = {"big": PlanPattern("MODRES", diameter_m=0.9)}
    assert_allclose(
        assess((B, 0, "station_pattern", "BIG"), patterns=own).oepm_db, by_column.oepm_db
    )
    assert by_column.ci_down_db[1] > assess().ci_down_db[1] + 5


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            (B, 2, "boresight_longitude_deg", 120),
            "beams, row 2: the satellite at -1 degrees cannot",
        ),
        ((P, 3, "longitude_deg", 170), "test_points, row 3: .* cannot see this test point"),
        (
            (P, 3, "beam", "alder d"),
            "row 3: beam 'alder d' is not in beams; did you mean 'ALDER-D'",
        ),
        ((A, 1, "beam_down", "OAK"), "assignments, row 1: beam_down 'OAK' is not in beams"),
        ((A, 1, "beam_down", "ALDER-U"), "row 1: beam_down 'ALDER-U' is a beam of the uplink"),
        ((P, slice(0, 5), "beam", "ALDER-U"), "row 0: beam_down 'ALDER-D' has no test point"),
        ((B, 0, "satellite_pattern", "R13TS"), "row 0: satellite_pattern is 'R13TS'; .* R13TSS"),
        (
            (B, 0, "satellite_pattern", "MODRSS"),
            "row 0: satellite_pattern is 'MODRSS'; on the down",
        ),
        ((B, 1, "station_pattern", "MODRES"), "row 1: station_pattern is 'MODRES'; on the uplink"),
        ((B, 4, "satellite_pattern", "Shaped"), "row 4: the beam is shaped"),
        ((B, 4, "satellite_pattern", "cedar.gxt"), "row 4: the beam is shaped"),
        ((B, 4, "shape", "shaped"), "row 4: the beam is shaped"),
        ((B, 4, "shaped", "yes"), "row 4: the beam is shaped"),
        ((B, 4, "GXT file", "cedar"), "row 4: the beam is shaped"),
        ((B, 4, "major_deg", None), "row 4: major_deg is empty; a shaped beam"),
        ((B, 0, "minor_deg", 2), "row 0: major_deg is under minor_deg"),
        ((B, 0, "minor_deg", 0.017), "row 0: minor_deg is 0.017"),
        ((B, 0, "beamlet_deg", 0.6), "row 0: only a fast roll-off pattern"),
        ((B, 0, "station_diameter_m", 60), "row 0: station_diameter_m is 60"),
        ((B, 1, "station_diameter_m", 5), "row 1: MODTES takes no diameter_m"),
        ((B, 0, "station_keeping_deg", -0.1), "row 0: station_keeping_deg is -0.1"),
        ((B, 0, "stationkeeping", 0.1), "did you mean station_keeping_deg"),
        ((B, 1, "beam", "ALDER-D"), "row 1: the beam 'ALDER-D' is already used"),
        ((A, 0, "channel", 41), "row 0: a channel is a whole number from 1 to 40"),
        ((A, 0, "channel", 11727.48), "row 0: a channel is a whole number"),
        ((A, 0, "channel", None), "row 0: it has a beam_up, so give frequency_up_mhz or a channel"),
        ((A, 0, "region", 2), "row 0: Region 2 has no feeder-link channels here"),
        ((A, 0, "frequency_down_mhz", 11746.66), "row 0: .* is not the frequency of its channel"),
        ((A, 0, "eirp_down_dbw", 630_000), "row 0: eirp_down_dbw is 630000"),
        ((A, 0, "eirp_up_dbw", None), "row 0: eirp_up_dbw is empty"),
        ((A, 0, "polarization_up", None), "row 0: polarization_up is empty"),
        ((A, 0, "polarization_down", "L"), "row 0: polarization_down is 'L'"),
        ((A, 0, "groups", "G"), "did you mean group"),
    ],
)
def test_bad_rows_are_refused_by_row(edit, message):
    with pytest.raises(InputError, match=message):
        assess(edit)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ((P, 1, "latitude_deg", -51), r"far outside their beams: test_points, row 1 \(.* ALDER-D"),
        ((B, 0, "boresight_longitude_deg", -12), "far outside their beams"),
        ((A, 0, "eirp_down_dbw", 88), "downlink e.i.r.p. is outside 40 to 70 dBW for ALDER-1"),
        ((A, 2, "eirp_up_dbw", 27), "uplink e.i.r.p. is outside 60 to 100 dBW for BIRCH-1"),
        ((B, 1, "orbital_longitude_deg", 7), "ALDER-1, ALDER-3 are at different orbital positions"),
    ],
)
def test_likely_slips_are_warned_of(edit, message):
    with pytest.warns(KushareWarning, match=message):
        assess(edit)


@pytest.mark.parametrize(
    ("edit", "note"),
    [
        ((B, 4, "orientation_deg", 140), "Turned another way, CEDAR-D would cover"),
        ((B, 3, "minor_deg", 0.5), "Narrower than the 0.6 degrees that the Plans allow: BIRCH-U"),
        ((A, 8, "beam_up", None), "so they add no interference: ELM-U"),
        ((A, 0, "polarization_down", "H"), "Linear polarization earns no discrimination"),
        ((A, [0, 2], "group", "G"), "spans over 0.4 degrees .*: ALDER-1, BIRCH-1"),
        ((A, [0, 1], "group", "G"), "only the worst of these channels counts"),
        ((A, [1, 8], "group", "G"), "Protected only because of the groups: ALDER-3"),
        ((B, 0, "station_gain_dbi", 57), "The receiving dish of ALDER-D is over 2.6 m"),
        ((B, 0, "station_diameter_m", 5), "The receiving dish of ALDER-D is over 2.6 m"),
    ],
)
def test_doubts_are_noted(edit, note):
    assert pd.Series(assess(edit).notes).str.contains(note).any()


def test_a_wrong_region_and_radians_are_noted():
    found = assess((A, 0, "region", 2), (A, 0, "frequency_up_mhz", 17327.48))
    assert "The beam of ALDER-1 points at another Region" in str(found.notes)
    radians = [(B, row, "orientation_deg", 0.1 + row / 4) for row in range(10)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", KushareWarning)
        assert "may be radians" in str(assess(*radians).notes)


def test_the_largest_dish_of_the_plans_and_an_unshaped_beam_draw_no_doubt():
    edits = (B, 0, "station_diameter_m", 2.4), (B, slice(None), "shaped", False)
    assert "dish" not in str(assess(*edits).notes)


def test_those_that_only_k_protects_are_named():
    plain = assess()
    named = ", ".join(plain.id[~plain.protected])
    assert f"Protected only because of K, 20 dB: {named}." in assess(k_db=20).notes


@pytest.mark.parametrize(("link", "other"), [("down", "up"), ("up", "down")])
def test_a_plan_of_one_link_needs_only_that_links_ratio(link, other):
    rows = TABLES[A].drop(columns=[name for name in TABLES[A] if f"_{other}" in name])
    found, whole = bss.assess_plan(rows, TABLES[B], TABLES[P]), assess()
    expected = getattr(whole, f"ci_{link}_db") - rows[f"pr_{link}_db"].astype(float)
    assert_allclose([getattr(found, f"epm_{link}_db"), found.oepm_db], [expected] * 2)
    assert np.isnan(getattr(found, f"epm_{other}_db")).all()
    assert found.protected.tolist() == (expected >= 0).tolist()
    assert_allclose(bo1293.assess_plan(rows, found.entries()).oepm_db, expected)
    name = f"reduction_{link}_db"
    for ask in (bss.examine_newcomer, partial(bss.scan_arc, orbital_longitude_deg=-6)):
        assert_allclose(*(getattr(ask(plan, "ELM-3"), name) for plan in (found, whole)))
    with pytest.raises(InputError, match="go together"):
        assess((A, 0, f"pr_{other}_db", None))


def test_a_feeder_link_need_not_be_on_its_downlinks_channel():
    found = assess((A, 0, "frequency_up_mhz", 14525.3))
    assert found.ci_up_db[0] == np.inf
    assert_allclose(found.ci_down_db, assess().ci_down_db)
    with pytest.raises(InputError, match="frequency_up_mhz is not the frequency of its channel"):
        assess((A, 0, "frequency_up_mhz", 14525.3), (A, 0, "channel_up", 1))


def test_entries_made_for_other_frequencies_are_warned_of():
    entries, rows = assess().entries(), TABLES[A].copy()
    assert "Columns of entries" not in str(bo1293.assess_plan(rows, entries).notes)
    rows.loc[0, "channel"] = 2
    with pytest.warns(KushareWarning, match="discrimination_db is that of an offset of"):
        bo1293.assess_plan(rows, entries)


def test_a_skipped_beam_takes_its_points_and_assignments_with_it():
    found = assess((B, 8, "satellite_pattern", "shaped"), skip_bad_rows=True)
    assert (found.compliant, found.conclusive, len(found.skipped)) == (True, False, 7)
    assert "ELM-3" not in found.id
    later = bss.examine_newcomer(found, "BIRCH-1"), bss.scan_arc(found, "BIRCH-1")
    for result in (found, *later):
        assert "not conclusive" in str(result).splitlines()[0]
        assert "MSPACE" in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pointing_error_deg": 6}, "pointing_error_deg is 6"),
        ({"station_keeping_deg": -0.1}, "station_keeping_deg is -0.1"),
        ({"method": "worst"}, "method is 'worst'"),
        ({"patterns": {"MODRES": PlanPattern("MODRES")}}, "is taken"),
        ({"patterns": {"mine": "MODRES"}}, "must be a PlanPattern"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        assess(**options)


def test_an_analogue_interferer_needs_a_mask():
    with pytest.raises(InputError, match=r"'ALDER-1' is analogue.*analog_into_digital"):
        assess((A, 0, "modulation", "analog"))
