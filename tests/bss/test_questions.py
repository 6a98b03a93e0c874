from copy import deepcopy
from math import cos, log10, pi, sin

import numpy as np
import pytest
from numpy.testing import assert_allclose

import plan_pattern_reference as manual
from beam_reference import Plan, apart, bearing, decibels, ground, invent, orbit
from kushare import InputError, bss
from kushare.bss._affected import pfd_threshold_db

LINKS = ("down", "up")


def on_network(plan, number):
    return [row for row in plan.assignments if row["id"].startswith(f"N{number}-")]


def affected(plan, new):
    return {
        (a["id"], link)
        for a in plan.assignments
        for link in LINKS
        if plan.is_affected(a, new, link)
    }


@pytest.mark.parametrize(
    ("seed", "place", "options"),
    [
        (11, (42, 10), {}),
        (12, (-25, 178), {"errors": True}),
        (13, (5, -40), {"errors": True, "groups": True}),
    ],
)
def test_who_is_affected_and_the_least_reduction(seed, place, options):
    plan = invent(seed, *place, **options)
    assessed, outcomes = bss.assess_plan(*plan.tables()), set()
    for new in (
        on_network(plan, 1),
        on_network(plan, 4) + on_network(plan, 5) + on_network(plan, 3),
        on_network(plan, 6)[:1],
        on_network(plan, 3) + on_network(plan, 9),
    ):
        found = bss.examine_newcomer(assessed, [row["id"] for row in new])
        rows = zip(found.id[found.affected], found.link[found.affected], strict=True)
        assert set(rows) == affected(plan, new)
        outcomes |= set(found.affected.tolist())
        for link in LINKS:
            if reduction := getattr(found, f"reduction_{link}_db"):
                for more, is_enough in ((1e-4, True), (-1e-4, False)):
                    kept = deepcopy(new)
                    for row in new:
                        row[f"eirp_{link}_dbw"] -= reduction + more
                    assert all(on != link for _, on in affected(plan, new)) == is_enough
                    for row, old in zip(new, kept, strict=True):
                        row |= old
    assert outcomes == {True, False}


def pair(separation, **options):
    return bss.assess_plan(*pair_tables(separation, **options))


def pair_tables(separation, *, north=45.0, eirp=58.0, region=1, **beams):
    """OLD and NEW share a channel, and OLD has no margin to spare."""
    return (
        {
            "id": ["OLD", "NEW"],
            "region": region,
            "frequency_down_mhz": 12300,
            "bandwidth_mhz": 27,
            "beam_down": ["O", "N"],
            "eirp_down_dbw": [58, eirp],
            "polarization_down": "RHCP",
            "pr_up_db": 90,
            "pr_down_db": 80,
        },
        {
            "beam": ["O", "N"],
            "link": "down",
            "orbital_longitude_deg": [0.1, 0.1 + separation],
            "boresight_latitude_deg": [45, north],
            "boresight_longitude_deg": 0,
            "major_deg": 1,
            "minor_deg": 1,
            "orientation_deg": 0,
            "satellite_pattern": "R13TSS",
            "station_pattern": "MODRES",
            **beams,
        },
        {"beam": ["O", "N"], "latitude_deg": [45, north], "longitude_deg": 0},
    )


def test_each_condition_can_spare_a_victim():
    assert bss.examine_newcomer(pair(8.99, eirp=62), "N").affected_ids == ("OLD",)
    assert bss.examine_newcomer(pair(9.0, eirp=62), "N").affected_ids == ()
    assert bss.examine_newcomer(pair(9.1, eirp=62, station_keeping_deg=0.1), "N").affected_ids
    far = bss.examine_newcomer(pair(5, north=20), "NEW")
    assert far.margin_after_db[0] < -5
    assert (far.pfd_excess_db[0] < 0, far.affected_ids, far.reduction_down_db) == (True, (), 0)
    assert "over the hard limit of -103.6" in str(
        bss.examine_newcomer(pair(20, eirp=62), "N").notes
    )


@pytest.mark.parametrize(
    ("count", "step", "changes", "together"),
    [
        (9, 3, {}, 9),
        (12, 3, {}, 9),
        (4, 6, {"polarization_down": ["RHCP", *["RHCP", "LHCP"] * 2]}, 2),
        (3, 3, {"group": [None, "G", "G", None]}, 2),
        (2, 30, {}, 1),
    ],
)
def test_narrow_carriers_add_up_in_the_reference_bandwidth(count, step, changes, together):
    assignments, beams, points = pair_tables(5, north=20)
    assignments |= {
        "id": ["OLD", *range(count)],
        "frequency_down_mhz": [12300, *(12288 + step * np.arange(count))],
        "bandwidth_mhz": [27, *[3] * count],
        "beam_down": ["O", *"N" * count],
        "eirp_down_dbw": 58,
    }
    found = bss.examine_newcomer(bss.assess_plan(assignments | changes, beams, points), "N")
    km = np.linalg.norm(np.subtract(orbit(5.1), ground(45, 0)[0]))
    off_axis = bearing(row_of(beams, 1), ground(45, 0)[0])[0]
    gain = manual.satellite("R13TSS", off_axis, 1, 44.44, 0.6)[0]
    pfd = 58 + gain - 44.44 + 10 * log10(together / (4e6 * pi * km**2))
    assert found.pfd_excess_db[0] == pytest.approx(pfd + 129.2 - 25 * log10(5))


def row_of(columns, row):
    return {name: v[row] if isinstance(v, list) else v for name, v in columns.items()}


def test_a_scan_notes_the_hard_limit_and_the_end_of_region_3():
    options = {"orbital_longitude_deg": 20, "channels": [24]}
    assert "hard limit" in str(bss.scan_arc(pair(3, eirp=62), "N", **options).notes)
    assert "hard limit" not in str(bss.scan_arc(pair(3), "N", **options).notes)
    for channel in (24, 26):
        found = bss.scan_arc(pair(3, region=3), "N", **options | {"channels": [channel]})
        assert ("some trials are above" in str(found.notes)) == (channel == 26)


def test_the_pfd_threshold_and_its_joints():
    theta = np.array([0, 1, 3, 5])
    assert_allclose(pfd_threshold_db(theta), [-147, -135.7, -121.76, -129.2 + 25 * log10(5)])
    joints = np.array([0.23, 2, 3.59])
    assert_allclose(pfd_threshold_db(joints - 1e-9), pfd_threshold_db(joints), atol=0.31)


def test_region_2_goes_by_the_oepm_and_the_users_tolerance():
    plan = invent(14, 15, -80, arc=15)
    for row in plan.assignments:
        row |= {"region": 2, "pr_up_db": 40, "pr_down_db": 30}
    assessed, new = bss.assess_plan(*plan.tables()), on_network(plan, 2)
    with pytest.raises(InputError, match="give --region-2-tolerance-db"):
        bss.examine_newcomer(assessed, "down2")
    found = bss.examine_newcomer(assessed, "down2", region_2_tolerance_db=0.25)
    old, expected = [row for row in plan.assignments if row not in new], set()
    for victim in old:
        before, after = (
            [
                decibels(x + plan.interference(victim, "up", among)[0].max())
                - decibels(1e-4 + 1e-3)
                for x in plan.interference(victim, "down", among)[0]
            ]
            for among in (old, plan.assignments)
        )
        if any(now < min(was, 0) - 0.25 for was, now in zip(before, after, strict=True)):
            expected.add(victim["id"])
    assert set(found.affected_ids) == expected
    assert 0 < len(expected) < len(found.id)


def moved(plan, number, longitude, shift_mhz, swap, refit):
    assignments, beams = deepcopy(plan.assignments), deepcopy(plan.beams)
    changed = Plan(assignments, beams, plan.points)
    for link in LINKS:
        if f"beam_{link}" not in on_network(plan, number)[0]:
            continue
        beam = changed.beam(f"{link}{number}")
        beam["orbital_longitude_deg"] = longitude
        if refit:
            options = {
                "beam": beam["beam"],
                "pointing_error_deg": beam.get("pointing_error_deg", 0),
            }
            fit = bss.fit_beam(plan.tables()[2], orbital_longitude_deg=longitude, **options)
            beam |= {name: value for name, value in fit.to_dict().items() if name in beam}
        for row in on_network(changed, number):
            row[f"frequency_{link}_mhz"] += shift_mhz
            if swap:
                row[f"polarization_{link}"] = {"RHCP": "LHCP", "LHCP": "RHCP"}[
                    row[f"polarization_{link}"]
                ]
    return changed


@pytest.mark.parametrize(("number", "refit"), [(2, False), (6, False), (3, True)])
def test_a_scan_agrees_with_the_plan_so_changed(number, refit):
    plan = invent(15, -20, 176, networks=8, errors=True, groups=True)
    new = on_network(plan, number)
    link = "down" if "beam_down" in new[0] else "up"
    for row, hand in zip(new, ("RHCP", "LHCP"), strict=True):
        row |= {f"polarization_{on}": hand for on in LINKS if f"beam_{on}" in row}
        row.pop("group", None)
    ids = [row["id"] for row in new]
    found = bss.scan_arc(
        bss.assess_plan(*plan.tables()),
        ids,
        orbital_longitude_deg=[-178.5, 0, 150, 173.3],
        channels=[4, 5],
        polarizations=["RHCP", "LHCP"],
        refit=refit,
    )
    assert found.orbital_longitude_deg.tolist() == [150, 173.3, -178.5] * 4
    assert found.affected_count.any()
    for row, longitude in enumerate(found.orbital_longitude_deg):
        shift = found.frequency_mhz[row] - new[0][f"frequency_{link}_mhz"]
        changed = moved(plan, number, longitude, shift, found.polarization[row] == "LHCP", refit)
        again = bss.assess_plan(*changed.tables())
        effect, own = bss.examine_newcomer(again, ids), np.isin(again.id, ids)
        for name in ("oepm_db", "epm_up_db", "epm_down_db"):
            assert getattr(found, name)[row] == pytest.approx(
                getattr(again, name)[own].min(), abs=1e-3
            )
        assert found.affected_count[row] == len(effect.affected_ids)
        assert found.most_affected[row] == (*effect.affected_ids, None)[0]
        assert found.reduction_down_db[row] == pytest.approx(effect.reduction_down_db, abs=1e-3)
        assert found.reduction_up_db[row] == pytest.approx(effect.reduction_up_db, abs=1e-3)
        assert found.suitable[row] == effect.compliant


def test_a_scan_leaves_out_what_cannot_be():
    found = bss.scan_arc(pair(3), "NEW", min_elevation_deg=20)
    assert found.min_elevation_deg.min() == pytest.approx(20, abs=0.1)
    assert (found.channel[0], found.frequency_mhz[0]) == (None, 12300)
    assert (np.abs(found.orbital_longitude_deg[found.affected_count > 0] - 0.1) < 9).all()
    for options, message in (
        ({"orbital_longitude_deg": 170}, "from none of the 1 positions"),
        ({"channels": [11727.48]}, "a channel number, not a frequency"),
        ({"channels": [1.5]}, "whole numbers from 1 to 40"),
        ({"polarizations": ["L"]}, "each must be RHCP, LHCP or linear"),
    ):
        with pytest.raises(InputError, match=message):
            bss.scan_arc(pair(3), "NEW", **options)
    with pytest.raises(InputError, match="at most one on each link"):
        bss.scan_arc(pair(3), ["NEW", "OLD"])
    with pytest.raises(InputError, match="did you mean 'NEW'"):
        bss.examine_newcomer(pair(3), "new")


def reach(beam, places, error=0.0):
    """Return each place's angle from the axis over half the beam's width that way."""
    return [
        2 * (phi + error) / width for phi, width in (bearing(beam, ground(*p)[0]) for p in places)
    ]


def table(places):
    return dict(zip(("latitude_deg", "longitude_deg"), np.transpose(places), strict=True))


@pytest.mark.parametrize(
    ("north", "east", "position"), [(46, 2, -7), (-28, 135, 152), (-17, 179, -170)]
)
@pytest.mark.parametrize("error", [0.0, 0.1])
def test_no_nearby_ellipse_that_covers_the_points_is_smaller(north, east, position, error):
    random = np.random.default_rng(17)
    places = [(north + y, apart(east + 2 * x + y, 0)) for x, y in random.uniform(-5, 5, (9, 2))]
    fit = bss.fit_beam(
        table(places), orbital_longitude_deg=position, pointing_error_deg=error
    ).to_dict()
    assert max(reach(fit, places, error)) == pytest.approx(1, abs=1e-6)
    assert max(reach(fit, places, error)) <= 1
    steps = {
        "boresight_latitude_deg": 0.3,
        "boresight_longitude_deg": 0.3,
        "minor_deg": 0.1,
        "orientation_deg": 3,
    }
    for size in np.geomspace(0.01, 3, 150):
        other = fit | {
            name: fit[name] + size * step * random.normal() for name, step in steps.items()
        }
        area = other["major_deg"] * abs(other["minor_deg"]) * max(reach(other, places, error)) ** 2
        assert area > fit["major_deg"] * fit["minor_deg"] * (1 - (1e-2 if error else 1e-3))


def test_points_on_a_known_ellipse_give_it_back():
    beam = {
        "orbital_longitude_deg": 20.0,
        "boresight_latitude_deg": -30.0,
        "boresight_longitude_deg": 5.0,
        "major_deg": 2.4,
        "minor_deg": 1.1,
        "orientation_deg": 125.0,
    }
    places = []
    for turn in np.linspace(0, 2 * pi, 24, endpoint=False):
        size = 5.0
        for _ in range(20):
            place = -30 + size * sin(turn), 5 + size * cos(turn)
            size /= reach(beam, [place])[0]
        places.append(place)
    fit = bss.fit_beam(table(places), orbital_longitude_deg=20).to_dict()
    assert_allclose([fit[name] for name in beam], list(beam.values()), atol=2e-3)
    assert fit["max_gain_dbi"] == pytest.approx(44.44 - 10 * log10(2.4 * 1.1), abs=1e-3)


def test_few_points_get_the_least_width():
    one = bss.fit_beam(table([(40, 10)]), orbital_longitude_deg=[0, 30], smallest_deg=0.8)
    assert_allclose([one.major_deg, one.minor_deg], 0.8)
    assert_allclose([one.boresight_latitude_deg, one.boresight_longitude_deg], [[40, 40], [10, 10]])
    line = bss.fit_beam(table([(0, -10), (0, 0), (0, 10)]), orbital_longitude_deg=0)
    across = 2 * np.degrees(np.arctan2(6378.137 * sin(pi / 18), 42164.17 - 6378.137 * cos(pi / 18)))
    assert_allclose([line.major_deg, line.minor_deg], [across, 0.6], atol=1e-4)
    assert sin(np.radians(line.orientation_deg)) == pytest.approx(0, abs=1e-6)
    with pytest.raises(InputError, match="row 1: the satellite at 0 degrees cannot see"):
        bss.fit_beam(table([(0, 0), (0, 100)]), orbital_longitude_deg=0)
    with pytest.raises(InputError, match="has the points of A, B; beam must be one of them"):
        bss.fit_beam(table([(0, 0), (0, 1)]) | {"beam": ["A", "B"]}, orbital_longitude_deg=0)
