"""A plan from orbits and beams, and a scan of the orbit against it."""

import numpy as np
import pandas as pd
import pytest

import beam_baseline
from kushare import bss

POINTS, CHANNELS = 20, 10
PATTERNS = {"down": ("R13TSS", "MODRES"), "up": ("MODRSS", "MODTES")}


def make_plan(count, links):
    """Return ``count`` networks all round the orbit, each with a beam on each link."""
    random = np.random.default_rng(30)
    orbit = random.uniform(-180, 180, count).round(1)
    north, east = random.uniform(-50, 50, count), orbit + random.uniform(-25, 25, count)
    network = np.arange(count).repeat(CHANNELS)
    assignments = {
        "id": [f"BSS{number:05d}" for number in range(len(network))],
        "region": 1,
        "channel": random.random((count, 40)).argsort(axis=1)[:, :CHANNELS].ravel() + 1,
        "pr_up_db": 27,
        "pr_down_db": 21,
    }
    beams, points = [], []
    for link in links:
        names = np.array([f"{link}{number}" for number in range(count)], dtype=object)
        minor = random.uniform(0.8, 1.6, count)
        beams.append(
            {
                "beam": names,
                "link": link,
                "orbital_longitude_deg": orbit,
                "boresight_latitude_deg": north,
                "boresight_longitude_deg": (east + 180) % 360 - 180,
                "major_deg": minor * random.uniform(1, 2, count),
                "minor_deg": minor,
                "orientation_deg": random.uniform(0, 180, count),
                **dict(zip(("satellite_pattern", "station_pattern"), PATTERNS[link], strict=True)),
            }
        )
        spread = random.uniform(-2, 2, (2, count * POINTS))
        points.append(
            {
                "beam": names.repeat(POINTS),
                "latitude_deg": north.repeat(POINTS) + spread[0],
                "longitude_deg": (east.repeat(POINTS) + spread[1] + 180) % 360 - 180,
            }
        )
        assignments |= {
            f"beam_{link}": names[network],
            f"eirp_{link}_dbw": random.uniform(-3, 0, len(network))
            + (59 if link == "down" else 84),
            f"polarization_{link}": random.choice(["RHCP", "LHCP"], len(network)),
        }
    tables = (pd.concat(map(pd.DataFrame, one), ignore_index=True) for one in (beams, points))
    return pd.DataFrame(assignments), *tables


@pytest.mark.parametrize("links", [("down",), ("down", "up")], ids=["downlinks", "both links"])
def test_plan(compare, extra_memory, size, links):
    count = size(2000, 600)
    tables, some = make_plan(count, links), count // 8
    work = f"plan of {count} beams, {' and '.join(links)}"
    # NumPy takes an eighth of the victims, against every interferer.
    ours, theirs = compare(
        work,
        "NumPy",
        lambda: bss.assess_plan(*tables),
        lambda: [beam_baseline.ci_db(*tables, link, some) for link in links],
        items=count,
        their_items=some,
        rounds=5,
        must=10,
    )
    for link, expected in zip(links, theirs, strict=True):
        rows = slice(some * CHANNELS)
        np.testing.assert_allclose(getattr(ours, f"ci_{link}_db")[rows], expected[rows], atol=1e-5)
    extra_memory(work, lambda: bss.assess_plan(*tables), items=count)


@pytest.mark.parametrize("newcomer", ["BSS00000", "down0"], ids=["one channel", "ten channels"])
def test_scan(compare, size, newcomer):
    count = size(2000, 600)
    tables = make_plan(count, ("down", "up"))
    plan = bss.assess_plan(*tables)
    scan, _ = compare(
        f"scan of 3,600 positions for {newcomer}, {count} beams a link",
        "assessing the plan once",
        lambda: bss.scan_arc(plan, newcomer),
        lambda: bss.assess_plan(*tables),
        items=1,
        rounds=3,
        aim=1 / 4,
    )
    here = np.isclose(scan.orbital_longitude_deg, tables[1]["orbital_longitude_deg"][0])
    assert scan.oepm_db[here] == pytest.approx(plan.oepm_db[np.isin(plan.id, scan.newcomer)].min())
