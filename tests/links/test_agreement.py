"""A register's own simulation, and its verdicts by the integral, against `simulate`."""

from dataclasses import replace

import numpy as np
import pytest

import orbit_reference as reference
from kushare import f1494, io, ngso
from kushare.ngso import Constellation, Emission, assess_links

DAY = 86400
LIMIT = {"pfd_mask": "ngso-10.7-11.7"}
EMISSIONS = {
    "all at the mask": LIMIT,
    "e.i.r.p.": {"eirp_dbw": 10},
    "gate": LIMIT | {"min_elevation_deg": 25},
    "strongest": LIMIT | {"max_satellites": 4},
    "strongest above a gate": LIMIT | {"max_satellites": 3, "min_elevation_deg": 15},
    "highest": LIMIT | {"max_satellites": 3, "selection": "highest", "others_db": -25},
    "random": LIMIT | {"max_satellites": 2, "selection": "random", "min_elevation_deg": 20},
    "side lobes": LIMIT | {"max_satellites": 4, "min_elevation_deg": 25, "others_db": -15},
    "exclusion": LIMIT | {"gso_exclusion_deg": 8, "max_satellites": 5},
}


@pytest.fixture
def agree(receivers_of):
    def check(fleet, columns, emission, duration_s, defaults=None, **options):
        found = assess_links(
            fleet, columns, emission, duration_s=duration_s, defaults=defaults, **options
        )
        runs = [
            ngso.simulate(fleet, victim, emission, duration_s=duration_s, **options).assessment
            for victim in receivers_of(columns, **(defaults or {}))
        ]
        assert found.decided_by == ("simulation",) * len(runs)
        for name, tolerance in (
            ("fdp_percent", {"rel": 0.01}),
            ("long_term_percent", {"rel": 0.01}),
            ("max_in_db", {"abs": 0.1}),
            ("headroom_db", {"abs": 0.1}),
        ):
            expected = [getattr(run, name) for run in runs]
            assert getattr(found, name) == pytest.approx(expected, **tolerance), name
        assert found.compliant.tolist() == [run.compliant for run in runs]

    return check


@pytest.mark.parametrize("name", EMISSIONS)
@pytest.mark.parametrize("duration_s", [900, DAY / 2])
def test_each_emission_agrees_with_simulate(agree, register, name, duration_s):
    emission = Emission(**EMISSIONS[name])
    agree(Constellation.preset("oneweb"), register(4, len(name)), emission, duration_s)


def test_each_instruction_set_agrees_with_simulate(simd, agree, register):
    emission = Emission(**EMISSIONS["side lobes"])
    agree(Constellation.preset("starlink-gen1"), register(3), emission, 3600)


@pytest.mark.parametrize("kind", ["alpha_deltaLongitude", "azimuth_elevation"])
def test_filed_masks_and_the_atmosphere_agree(agree, register, skybridge, filed_mask, kind):
    emission = Emission(pfd_mask=filed_mask(kind), gso_exclusion_deg=5, max_satellites=2)
    agree(skybridge, register(5), emission, DAY, {"refraction": True, "gaseous_loss": True})


def test_several_systems_and_any_orbit_agree(agree, register, skybridge, mask, tmp_path):
    (tmp_path / "sets.tle").write_text(reference.tle_shell(4, 6))
    oval = Constellation.from_elements(
        semi_major_axis_km=26600,
        eccentricity=0.7,
        inclination_deg=63.4,
        argument_of_perigee_deg=270,
        node_longitude_deg=[0, 120, 240],
    )
    fleets = [skybridge + io.read_constellation(tmp_path / "sets.tle"), oval]
    fleets.append(Constellation.geostationary([-100, 10, 130]))
    emissions = [
        replace(mask, max_satellites=2, selection="random", seed=5),
        Emission(eirp_dbw=30),
        Emission(pfd_mask="gso-10.7-11.7"),
    ]
    agree(fleets, register(4), emissions, DAY / 2)


def test_a_steep_or_tiny_step_agrees(agree, register, skybridge, mask):
    agree(skybridge, register(2, elevation_deg=[40, 85]), mask, 7200)
    agree(skybridge, register(2), mask, 600, step_s=0.01)


@pytest.mark.parametrize("options", [{}, {"measure": "d_lt", "short_term": "soft"}])
def test_atpc_and_the_options_agree(agree, register, skybridge, mask, options):
    link = f1494.Link(fade_margin_db=30, q_t=4.2, atpc_range_db=13)
    agree(skybridge, register(4, diameter_m=1.2), mask, 2 * DAY, link=link, **options)


def test_the_integral_and_a_long_simulation_give_one_verdict(register, skybridge, mask):
    columns = register(24, seed=3, latitude_deg=48.5, azimuth_deg=np.arange(40, 88, 2))
    columns["elevation_deg"] = 0
    quick = assess_links(skybridge, columns, mask)
    long = assess_links(skybridge, columns, mask, duration_s=10 * DAY)
    settled = np.array(quick.decided_by) == "integral"
    passed, failed = settled & quick.compliant, settled & ~quick.compliant
    assert min(passed.sum(), failed.sum(), (~settled).sum()) > 0
    assert (quick.compliant == long.compliant)[quick.conclusive & long.conclusive].all()
    assert (long.max_in_db < quick.max_in_db)[passed].all()
    assert quick.conclusive[settled].all()
    assert quick.fdp_percent[settled] == pytest.approx(long.fdp_percent[settled], rel=0.1)


@pytest.mark.parametrize("name", ["all at the mask", "strongest above a gate"])
@pytest.mark.parametrize(
    ("latitudes_deg", "longitudes_deg"),
    [([0, 0], [0, 180]), ([89, -60, 10], [0, 100, -120]), ([30, 49, 40], [-120, -75, -100])],
)
def test_no_satellite_is_lost_between_far_sites(register, name, latitudes_deg, longitudes_deg):
    fleet, emission = Constellation.preset("starlink-gen1"), Emission(**EMISSIONS[name])
    count = len(latitudes_deg)
    columns = register(count) | {"latitude_deg": latitudes_deg, "longitude_deg": longitudes_deg}
    together = assess_links(fleet, columns, emission, duration_s=1800, threads=1)
    for k in range(count):
        row = {key: column[k : k + 1] for key, column in columns.items()}
        alone = assess_links(fleet, row, emission, duration_s=1800)
        assert together.fdp_percent[k] == alone.fdp_percent[0]
        assert together.max_in_db[k] == alone.max_in_db[0]


@pytest.mark.parametrize("others_db", [None, -10])
def test_satellites_that_tie_in_the_back_lobe_fill_the_cap(agree, register, others_db):
    emission = Emission(**LIMIT, min_elevation_deg=25, max_satellites=12, others_db=others_db)
    agree(Constellation.preset("starlink-gen1"), register(4), emission, 3600)
