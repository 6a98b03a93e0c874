import numpy as np
import pytest

from kushare import antenna, ngso

DAY = 86_400
MASK = {"pfd_mask": "ngso-10.7-11.7"}
EMISSIONS = {
    "all at the mask": ngso.Emission(**MASK),
    "8 serve, with side lobes": ngso.Emission(
        **MASK, min_elevation_deg=25, max_satellites=8, others_db=-15
    ),
    "8 serve, the rest silent": ngso.Emission(**MASK, min_elevation_deg=25, max_satellites=8),
}


def register(count):
    """Links as a large country has them."""
    random = np.random.default_rng(0)
    return {
        "latitude_deg": random.uniform(30, 49, count),
        "longitude_deg": random.uniform(-120, -75, count),
        "height_m": random.uniform(20, 1500, count),
        "azimuth_deg": random.uniform(0, 360, count),
        "elevation_deg": random.normal(0, 0.7, count),
        "frequency_ghz": random.uniform(10.7, 11.7, count),
        "diameter_m": np.resize([1.2, 0.6, 1.8, 0.9], count),
        "noise_figure_db": np.full(count, 4.0),
    }


def receivers(columns, count):
    for k in range(count):
        row = {name: column[k] for name, column in columns.items()}
        dish = antenna.F1245(diameter_m=row.pop("diameter_m"), frequency_ghz=row["frequency_ghz"])
        yield ngso.Receiver(antenna=dish, **row)


@pytest.mark.parametrize("preset", ["starlink-gen1", "skybridge"])
def test_long_run(compare, size, preset):
    fleet, emission = ngso.Constellation.preset(preset), EMISSIONS["all at the mask"]
    (victim,) = receivers(register(1), 1)
    integrals, run = compare(
        f"long-run FDP, {preset}",
        "simulating a day",
        lambda: [ngso.long_run_fdp_percent(fleet, victim, emission) for _ in range(50)],
        lambda: ngso.simulate(fleet, victim, emission, duration_s=DAY),
        items=50,
        their_items=1,
        rounds=5,
        must=100,
        aim=1000,
    )
    assert integrals[0] == pytest.approx(run.assessment.fdp_percent, rel=0.2)


@pytest.mark.parametrize(
    ("preset", "name"),
    [*(("starlink-gen1", name) for name in EMISSIONS), ("skybridge", "all at the mask")],
)
def test_register(compare, size, preset, name):
    fleet, emission = ngso.Constellation.preset(preset), EMISSIONS[name]
    columns, duration_s = register(64), size(DAY, DAY / 4)
    verdicts, runs = compare(
        f"a register, {preset}, {name}",
        "simulate, link by link",
        lambda: ngso.assess_links(fleet, columns, emission, duration_s=duration_s),
        lambda: [
            ngso.simulate(fleet, one, emission, duration_s=duration_s).assessment
            for one in receivers(columns, 4)
        ],
        items=64,
        their_items=4,
        rounds=3,
        must=3,
        aim=10,
    )
    assert verdicts.fdp_percent[:4] == pytest.approx([one.fdp_percent for one in runs], rel=0.01)
    assert verdicts.max_in_db[:4] == pytest.approx([one.max_in_db for one in runs], abs=0.1)


@pytest.mark.parametrize("times", [1, 10])
def test_memory(extra_memory, size, times):
    count = size(1000, 200) * times
    fleet, columns, found = ngso.Constellation.preset("skybridge"), register(count), []

    emission = EMISSIONS["all at the mask"]
    ngso.assess_links(fleet, register(1), emission, duration_s=900)  # which loads its modules

    def judge():
        found.append(ngso.assess_links(fleet, columns, emission, duration_s=900))

    extra_memory(f"a register of {count:,} links", judge, items=count)
    assert len(found[0]) == count
