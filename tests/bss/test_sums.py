import json
import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mask_reference
from beam_reference import Plan, decibels, invent
from kushare import bo1293, bss
from kushare.antenna import PlanPattern

PLANS = {
    "north": lambda: invent(1, 42, 10),
    "south, with tolerances": lambda: invent(2, -30, -60, errors=True),
    "antimeridian, with groups": lambda: invent(3, -12, 179, errors=True, groups=True),
    "past the horizon": lambda: invent(4, 20, -170, arc=110),
}


@cache
def made(name):
    return PLANS[name]()


@pytest.mark.parametrize("name", PLANS)
def test_every_test_point_against_sums_written_out(name, simd):
    plan = made(name)
    found = bss.assess_plan(*plan.tables())
    points = pd.DataFrame(found.points.to_columns()).groupby(["id", "link"])
    for row, wanted in enumerate(plan.assignments):
        for link in ("down", "up"):
            total, parts = plan.interference(wanted, link)
            worst = int(total.argmax())
            assert getattr(found, f"ci_{link}_db")[row] == pytest.approx(
                decibels(total[worst]), abs=1e-6
            )
            if f"beam_{link}" not in wanted:
                assert getattr(found, f"worst_point_{link}")[row] == 0
                continue
            at = points.get_group((wanted["id"], link))
            assert_allclose(at.ci_db, [*map(decibels, total)], rtol=0, atol=1e-6)
            assert_allclose(at.epm_db, at.ci_db - wanted[f"pr_{link}_db"])
            assert getattr(found, f"worst_point_{link}")[row] == worst + 1
            place = [
                getattr(found, f"worst_{x}_{link}_deg")[row] for x in ("latitude", "longitude")
            ]
            assert_allclose(place, plan.places(wanted[f"beam_{link}"])[worst])
            if total.all():
                table = pd.DataFrame(parts)
                assert at.worst_interferer.tolist() == table.idxmax(axis=1).tolist()
                assert_allclose(at.worst_share_percent, 100 * table.max(axis=1) / total, rtol=1e-6)


def test_a_plan_round_the_whole_orbit():
    """Long stretches of its beams are out of a victim's sight, and so are single ones."""
    plan = invent(5, 10, 0, networks=150, arc=180, groups=True)
    for beam in plan.beams:
        patterns = {"down": ("R13TSS", "MODRES"), "up": ("MODRSS", "MODTES")}[beam["link"]]
        beam["satellite_pattern"], beam["station_pattern"] = patterns
    found = bss.assess_plan(*plan.tables())
    # Entries within a group are listed, but are not summed, and so not counted.
    group, entries = {a["id"]: a.get("group", a["id"]) for a in plan.assignments}, found.entries()
    pairs = zip(entries.wanted, entries.interferer, strict=True)
    assert found.methods == {"overlap": sum(group[a] != group[b] for a, b in pairs)}
    for row, wanted in list(enumerate(plan.assignments))[::23]:
        for link in ("down", "up"):
            expected = decibels(plan.interference(wanted, link)[0].max())
            assert getattr(found, f"ci_{link}_db")[row] == pytest.approx(expected, abs=1e-6)


def test_the_plan_of_three_networks():
    """The values were worked out apart from this code."""
    names = ["WEST", "EAST", "SOUTH"]
    places = [
        (48.5, -4),
        (49, 7.5),
        (43.3, -1.5),
        (52.5, 15),
        (49.5, 22.5),
        (35.5, -5.5),
        (29, -10),
    ]
    owners = [0, 0, 0, 1, 1, 2, 2]
    found = bss.assess_plan(
        {
            "id": ["WEST-1", "EAST-1", "SOUTH-1", "SOUTH-2"],
            "region": 1,
            "channel": [1, 1, 1, 2],
            "beam_down": [f"{names[n]}-D" for n in (0, 1, 2, 2)],
            "beam_up": [f"{names[n]}-U" for n in (0, 1, 2, 2)],
            "eirp_down_dbw": [58, 59, 58.5, 58.5],
            "eirp_up_dbw": 84,
            **{f"polarization_{link}": ["CR", "CR", "CL", "CR"] for link in ("up", "down")},
            "pr_down_db": 21,
            "pr_up_db": 27,
        },
        {
            "beam": [f"{name}-{link}" for link in "DU" for name in names],
            "link": ["down"] * 3 + ["up"] * 3,
            "orbital_longitude_deg": [-7, -1, -7.2] * 2,
            "boresight_latitude_deg": [46, 51, 32] * 2,
            "boresight_longitude_deg": [2.5, 19, -6] * 2,
            "major_deg": [2.2, 1.5, 2.0] * 2,
            "minor_deg": [1.0, 0.7, 0.9] * 2,
            "orientation_deg": [160, 170, 40] * 2,
            "satellite_pattern": ["R13TSS"] * 3 + ["MODRSS"] * 3,
            "station_pattern": ["MODRES"] * 3 + ["MODTES"] * 3,
        },
        {
            "beam": [f"{names[n]}-{link}" for link in "DU" for n in owners],
            "latitude_deg": [north for north, _ in places] * 2,
            "longitude_deg": [east for _, east in places] * 2,
        },
    )
    assert_allclose(found.ci_down_db, [15.249, 37.258, 25.352, 24.872], atol=5e-4)
    assert_allclose(found.ci_up_db, [31.420, 55.772, 31.792, 23.946], atol=5e-4)
    assert "MSPACE" in found.notes[0]


@pytest.mark.parametrize("name", list(PLANS)[2:])
@pytest.mark.parametrize("method", ["overlap", "mask"])
def test_the_entries_give_the_same_margins_in_bo1293(name, method):
    assignments, *rest = made(name).tables()
    assignments["symbol_rate_mbaud"] = [width / 1.35 for width in assignments["bandwidth_mhz"]]
    found = bss.assess_plan(assignments, *rest, method=method, worst=4)
    entries = found.entries().to_columns()
    assert list(found.methods) == [method]
    bare = {column: entries[column] for column in ("wanted", "interferer", "link", "ci_db")}
    for table, options in ((entries, {}), (bare, {"method": method})):
        again = bo1293.assess_plan(assignments, table, worst=4, **options)
        assert_allclose(again.epm_down_db, found.epm_down_db, atol=1e-9)
        assert_allclose(again.epm_up_db, found.epm_up_db, atol=1e-9)
        assert again.worst.interferer.tolist() == found.worst.interferer.tolist()
        assert_allclose(again.worst.ci_db, found.worst.ci_db)
        assert again.worst_interferer.tolist() == found.worst_interferer.tolist()


def test_the_mask_method_and_who_would_fail_without_it():
    plan = invent(5, 10, 20, networks=5, arc=15)
    for row in plan.assignments:
        row |= {"symbol_rate_mbaud": 20, "bandwidth_mhz": 27}

    @cache
    def by_offset(offset):
        return 10 ** (
            mask_reference.interference_db(20, 0.35, 20, 0.35, offset, (0, -29, -39.5)) / 10
        )

    def weight(wanted, other, link):
        return by_offset(
            round(abs(other[f"frequency_{link}_mhz"] - wanted[f"frequency_{link}_mhz"]), 2)
        )

    found = bss.assess_plan(*plan.tables(), method="mask")
    expected = [plan.interference(row, "down", weight=weight)[0].max() for row in plan.assignments]
    assert_allclose(found.ci_down_db, [*map(decibels, expected)], rtol=0, atol=1e-6)

    by_overlap = bss.assess_plan(*plan.tables())
    row = int(np.argmax(found.ci_down_db - by_overlap.ci_down_db))
    between = (found.ci_down_db[row] + by_overlap.ci_down_db[row]) / 2
    plan.assignments[row] |= {"pr_down_db": between, "pr_up_db": 4}
    assert found.id[row] in bss.assess_plan(*plan.tables(), method="mask").fails_by_overlap


@pytest.mark.parametrize("name", ["pointing_error", "station_pointing_error", "station_keeping"])
def test_a_tolerance_never_raises_a_margin(name):
    tables = made("north").tables()
    exact, loose = (bss.assess_plan(*tables, **{f"{name}_deg": error}) for error in (0, 0.2))
    assert (loose.points.ci_db <= exact.points.ci_db + 1e-9).all()
    assert (loose.points.ci_db < exact.points.ci_db - 0.1).any()
    tables[1][f"{name}_deg"] = 0.2
    assert_allclose(bss.assess_plan(*tables).oepm_db, loose.oepm_db)


def test_region_2_has_a_wider_beamlet_on_its_downlinks():
    plan = invent(6, 20, -90)
    for row in plan.assignments:
        row["region"] = 2
    found = bss.assess_plan(*plan.tables())
    wider = [
        beam | {"beamlet_deg": 0.8}
        if (beam["link"], beam["satellite_pattern"]) == ("down", "R123FR")
        else beam
        for beam in plan.beams
    ]
    plan = Plan(plan.assignments, wider, plan.points)
    both = [
        sum(plan.interference(row, link)[0].max() for link in ("up", "down"))
        for row in plan.assignments
    ]
    assert_allclose(found.ci_overall_db, [*map(decibels, both)], rtol=0, atol=1e-6)
    assert np.isnan(found.points.epm_db).all()
    lowest = pd.Series(found.points.oepm_db).groupby(found.points.id, sort=False).min()
    assert_allclose(lowest, found.oepm_db)


def test_tabulated_patterns_stand_in_for_the_plans():
    assignments, beams, points = invent(7, 35, 100, networks=6).tables()
    is_down = np.equal(beams["link"], "down")
    beams["satellite_pattern"] = np.where(is_down, "R13TSS", "MODRSS")
    beams["station_pattern"] = np.where(is_down, "MODRES", "MODTES")
    exact = bss.assess_plan(assignments, beams, points)
    angles = np.append(0, np.geomspace(0.01, 180, 3000))
    own = {
        "sky": PlanPattern("R13TSS", beamwidth_deg=0.7),
        "dish": PlanPattern("MODRES"),
    }
    own = {
        name: PlanPattern.tabulated(angles, one.gain_dbi(angles), one.cross_polar_dbi(angles))
        for name, one in own.items()
    }
    beams["satellite_pattern"] = np.where(is_down, "Sky", "MODRSS")
    beams["station_pattern"] = np.where(is_down, "DISH", "MODTES")
    found = bss.assess_plan(assignments, beams, points, patterns=own)
    assert_allclose(found.points.ci_db, exact.points.ci_db, atol=0.01)


def test_threads_and_batches_change_nothing(monkeypatch):
    tables, steps = made("antimeridian, with groups").tables(), []
    found = bss.assess_plan(*tables, threads=1)
    assert bss.assess_plan(*tables, threads=3) == found
    monkeypatch.setattr("kushare.bss._couplings._BATCH", 7)
    assert bss.assess_plan(*tables, progress=lambda *step: steps.append(step)) == found
    assert len(steps) > 10
    assert steps[-1][0] == steps[-1][1]


def test_the_result_stands_alone():
    plan = made("north")
    found = bss.assess_plan(*plan.tables())
    entries = found.entries(found.id[3])
    assert pickle.loads(pickle.dumps(found)).entries(found.id[3]) == entries
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["points"]["point"][0] == 1
    fewer = bss.assess_plan(*Plan(plan.assignments[:-1], plan.beams, plan.points).tables())
    change = bo1293.compare_plans(fewer, found, tolerance_db=0.01)
    assert set(change.cause[change.affected]) == {found.id[-1]}
