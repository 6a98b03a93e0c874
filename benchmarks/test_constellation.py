from dataclasses import replace

import numpy as np
import pytest
from sgp4.api import WGS72, Satrec, SatrecArray, jday
from sgp4.propagation import gstime

import orbit_reference as reference
from baselines import sgp4_numpy_fdp
from filed_baseline import filed_fdp, made_up_grid
from kushare import antenna, io, ngso
from kushare.ngso import satellites_of

pytestmark = pytest.mark.filterwarnings("ignore:A step of")

MASK = ngso.Emission(pfd_mask="ngso-10.7-11.7")
WALKER = ngso.Constellation.preset("starlink-gen1")
TLE = reference.tle_shell(12, 54)
DAY = sum(jday(*reference.EPOCH))


def receiver(azimuth_deg=90.0):
    return ngso.Receiver(
        latitude_deg=45,
        longitude_deg=0,
        antenna=antenna.F1245(diameter_m=1.2, frequency_ghz=11.2),
        frequency_ghz=11.2,
        azimuth_deg=azimuth_deg,
        noise_figure_db=4,
    )


def ours(constellation, steps, azimuth_deg=90.0, emission=MASK, threads=None):
    victim = receiver(azimuth_deg)
    return lambda: ngso.simulate(
        constellation, victim, emission, duration_s=steps, step_s=1, threads=threads
    )


@pytest.fixture
def steps(size):
    return size(86_400, 21_600)


@pytest.fixture
def element_sets(tmp_path):
    (tmp_path / "sets.tle").write_text(TLE)
    return io.read_constellation(tmp_path / "sets.tle")


def test_walker(measure, steps, kushare_on_each_target):
    result = measure(
        "Walker shells",
        kushare_on_each_target,
        ours(WALKER, steps),
        items=4408 * steps,
        memory=True,
    )
    assert result.step_count == steps


@pytest.fixture(scope="module")
def walker_records():
    records = [Satrec() for _ in range(len(WALKER))]
    for record, (a, _, *angles, _) in zip(
        records, satellites_of(WALKER).orbits.tolist(), strict=True
    ):
        inclination, node, perigee, anomaly = np.radians(angles)
        node += gstime(DAY)
        motion = 60 * np.sqrt(reference.MU / a**3)
        record.sgp4init(
            WGS72, "i", 0, DAY - 2433281.5, 0, 0, 0, 0, perigee, inclination, anomaly, motion, node
        )
    return SatrecArray(records)


def test_walker_baseline(measure, size, walker_records):
    steps = size(600, 300)
    call = lambda: sgp4_numpy_fdp(walker_records, DAY, steps, receiver())  # noqa: E731
    fdp = measure("Walker shells", "sgp4 and NumPy", call, items=4408 * steps, rounds=3)
    # SGP4 puts the same satellites some kilometres away.
    assert fdp == pytest.approx(ours(WALKER, steps)().assessment.fdp_percent, rel=0.1)


def test_element_sets(measure, steps, element_sets, kushare_on_each_target):
    call, items = ours(element_sets, steps), len(element_sets) * steps
    assert (
        measure("element sets", kushare_on_each_target, call, items=items, memory=True).step_count
        == steps
    )


def tle_records():
    lines = TLE.splitlines()
    return SatrecArray(list(map(Satrec.twoline2rv, lines[1::3], lines[2::3])))


def test_element_sets_baseline(measure, size, element_sets):
    array, steps = tle_records(), size(4000, 1000)
    call = lambda: sgp4_numpy_fdp(array, DAY, steps, receiver())  # noqa: E731
    fdp = measure("element sets", "sgp4 and NumPy", call, items=len(array) * steps, rounds=3)
    assert fdp == pytest.approx(ours(element_sets, steps)().assessment.fdp_percent, rel=1e-3)


@pytest.mark.parametrize("work", ["Walker shells", "element sets"])
def test_ten_times_the_duration(measure, steps, element_sets, work):
    satellites = WALKER if work == "Walker shells" else element_sets
    call, items = ours(satellites, 10 * steps), len(satellites) * 10 * steps
    result = measure(work, "kushare, 10 times the size", call, items=items, rounds=2, memory=True)
    assert result.step_count == 10 * steps


@pytest.mark.parametrize(
    ("contender", "options"),
    [
        ("kushare, 36 azimuths", {"azimuth_deg": np.arange(0, 360, 10)}),
        (
            "kushare, 8 strongest",
            {"emission": ngso.Emission(pfd_mask="ngso-10.7-11.7", max_satellites=8)},
        ),
    ],
)
def test_richer_scenarios(measure, steps, contender, options):
    result = measure(
        "Walker shells", contender, ours(WALKER, steps, **options), items=4408 * steps, rounds=3
    )
    assert result.step_count == steps


@pytest.mark.parametrize(("contender", "threads"), [("kushare", 2), ("one thread", 1)])
def test_two_threads(measure, steps, contender, threads):
    call = ours(WALKER, 4 * steps, threads=threads)
    result = measure(
        "two threads, Walker shells", contender, call, items=4408 * 4 * steps, rounds=7
    )
    assert result == ours(WALKER, 4 * steps)()


@pytest.mark.parametrize(
    ("kind", "others_db"),
    [("alpha_deltaLongitude", None), ("azimuth_elevation", None), ("alpha_deltaLongitude", -20)],
)
@pytest.mark.parametrize("work", ["Walker shells", "element sets"])
def test_as_filed(compare, size, steps, walker_records, element_sets, kind, others_db, work):
    grid, rules = (
        made_up_grid(kind),
        {
            "min_elevation_deg": 25,
            "gso_exclusion_deg": 10,
            "max_satellites": 4,
            "others_db": others_db,
        },
    )
    emission = ngso.Emission(pfd_mask=ngso.PfdMask.from_grid(**grid), **rules)
    victim = replace(receiver(), height_m=300, refraction=True, gaseous_loss=True)
    satellites, records, their_steps = WALKER, walker_records, size(100, 50)
    if work == "element sets":
        satellites, records, their_steps = element_sets, tle_records(), size(600, 300)

    def simulated(duration_s):
        return ngso.simulate(satellites, victim, emission, duration_s=duration_s, step_s=1)

    _, fdp = compare(
        f"{work}, {kind} mask, exclusion and atmosphere" + ", side lobes" * bool(others_db),
        "sgp4 and NumPy",
        lambda: simulated(steps),
        lambda: filed_fdp(records, DAY, their_steps, victim, grid, **rules),
        items=len(satellites) * steps,
        their_items=len(satellites) * their_steps,
        rounds=5,
        must=100,
        aim=300,
    )
    # SGP4 puts the satellites of the shells some kilometres away.
    tolerance = 0.2 if work == "Walker shells" else 2e-3
    assert fdp == pytest.approx(simulated(their_steps).assessment.fdp_percent, rel=tolerance)
