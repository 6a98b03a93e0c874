"""A whole plan: equal times an entry at the two sizes show that the cost is linear."""

import numpy as np
import pandas as pd
import pytest

from kushare import bo1293

ENTRIES_AN_ASSIGNMENT = 400
SIZES = [(10**6, 10**5), (2 * 10**6, 2 * 10**5)]


def make_plan(entries):
    """Return tables with text ids, mixed carriers, and entries in random order."""
    random = np.random.default_rng(1293)
    count = entries // ENTRIES_AN_ASSIGNMENT
    ids = np.array([f"BSS{number:05d}" for number in range(count)], dtype=object)
    # Five channels, so that nearly every pair overlaps and needs the whole integral.
    channel_mhz = 19.18 * random.integers(0, 5, count)
    assignments = {
        "id": ids,
        "region": 1,
        "frequency_up_mhz": 17327.48 + channel_mhz,
        "frequency_down_mhz": 11727.48 + channel_mhz,
        "symbol_rate_mbaud": random.uniform(20, 33, count),
        "roll_off": random.choice([0.2, 0.25, 0.35], count),
        "pr_overall_db": 21.0,
        "x_db": 0.5,
    }
    place, wanted = np.divmod(random.permutation(entries), count)
    neighbour, link = np.divmod(place, 2)
    table = {
        "wanted": ids[wanted],
        "interferer": ids[(wanted + 1 + neighbour) % count],
        "link": np.array(["up", "down"], dtype=object)[link],
        "ci_db": random.uniform(40, 70, entries),
    }
    return pd.DataFrame(assignments), pd.DataFrame(table)


def with_pandas(assignments, entries):
    """Return the OEPM and the worst entries as a pandas user would, given kushare's mask."""
    index = pd.Index(assignments["id"])
    wanted, source = (index.get_indexer(entries[name]) for name in ("wanted", "interferer"))
    if min(wanted.min(), source.min()) < 0:
        raise ValueError("unknown id")
    is_up = (entries["link"] == "up").to_numpy()
    rows = pd.DataFrame({"channel": 2 * wanted + is_up, "interferer": source})
    if rows.duplicated().any():
        raise ValueError("repeated entry")
    up, down, rate, roll_off = (
        assignments[name].to_numpy()
        for name in ("frequency_up_mhz", "frequency_down_mhz", "symbol_rate_mbaud", "roll_off")
    )
    # The defaults of both links put the side lobes at the same levels after the filter.
    level_db = bo1293.interference_db(
        bo1293.Carrier(rate[wanted], roll_off[wanted]),
        bo1293.Carrier(rate[source], roll_off[source]),
        np.where(is_up, up[source] - up[wanted], down[source] - down[wanted]),
    )
    rows["power"] = 10 ** ((level_db - entries["ci_db"].to_numpy()) / 10)
    worst = rows.sort_values("power", ascending=False).groupby("channel", sort=False).head(3)
    total = np.bincount(wanted, rows["power"], len(index))
    return -10 * np.log10(total) - assignments["pr_overall_db"].to_numpy(), worst


@pytest.fixture(scope="module", params=SIZES, ids=["smaller", "larger"])
def plan(request, size):
    return make_plan(size(*request.param))


def test_plan(compare, extra_memory, plan):
    count = len(plan[1])
    work = f"plan, {count:.0e} entries"
    ours, (oepm_db, _) = compare(
        work,
        "pandas",
        lambda: bo1293.assess_plan(*plan),
        lambda: with_pandas(*plan),
        items=count,
        rounds=3 if count <= 10**6 else 1,
    )
    assert ours.methods == {"mask": count}
    np.testing.assert_allclose(ours.oepm_db, oepm_db, rtol=0, atol=1e-9)
    extra_memory(work, lambda: bo1293.assess_plan(*plan), items=count)
