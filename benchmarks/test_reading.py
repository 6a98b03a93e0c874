"""Reading files: I/N records against pyarrow's parse alone, and the places of a register.

Records are read on one thread. The extra memory shows that kushare's does not grow with the record.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv
import pytest

from kushare._base.places import places
from kushare.io import read_interference, read_table
from kushare.io._records import each_interference

PARTS = ("deg", "min", "sec", "dir")
CASES = [
    ("timed CSV", 1_000_000, 200_000),
    ("timed CSV", 4_000_000, 600_000),
    ("one column", 1_000_000, 200_000),
    ("ISO dates", 1_000_000, 200_000),
    ("timed CSV, gzip", 1_000_000, 200_000),
]


@pytest.fixture(scope="module", params=CASES, ids=lambda case: f"{case[0]}-{case[1]:.0e}")
def record(request, size, tmp_path_factory):
    """Yield the name of the work, the file, its rows, and its highest level."""
    shape, full, short = request.param
    rows, rng = size(full, short), np.random.default_rng(0)
    tenths = np.cumsum(rng.integers(5, 15, rows))
    columns = {"in_db": rng.normal(-20.0, 5.0, rows).round(5)}
    if shape == "ISO dates":
        columns = {"time": (1_700_000_000_000 + 100 * tenths).astype("M8[ms]"), **columns}
    elif shape != "one column":
        columns = {"time_s": tenths / 10, **columns}
    path = tmp_path_factory.mktemp("reading") / ("run.csv.gz" if "gzip" in shape else "run.csv")
    with pa.output_stream(path) as stream:
        arrow_csv.write_csv(pa.table(columns), stream)
    size_name = f"{full:.0e}".replace("e+0", "e")
    yield f"read {shape}, {size_name}", path, rows, columns["in_db"].max()
    path.unlink()


def parsed(path):
    return arrow_csv.read_csv(path, arrow_csv.ReadOptions(use_threads=False))


def test_reading(compare, extra_memory, record):
    work, path, rows, highest = record

    def read():
        return read_interference(path, threads=1)

    ours, theirs = compare(
        work,
        "pyarrow's parse",
        read,
        lambda: parsed(path),
        items=rows,
        rounds=5,
        must=1 / 1.5,
    )
    assert (ours.sample_count, ours.max_in_db) == (rows, highest)
    assert (len(theirs), theirs["in_db"].to_numpy().max()) == (rows, highest)
    # Arrow's allocator keeps freed pages, which would hide our use of them.
    del theirs
    pa.default_memory_pool().release_unused()
    extra_memory(work, read, items=rows)


def test_each_column(compare, size, tmp_path):
    rows, count = size(100_000, 20_000), 20
    levels = np.random.default_rng(1).normal(-20.0, 5.0, (count, rows)).round(3)
    names = [f"inr_{number}" for number in range(count)]
    arrow_csv.write_csv(pa.table(list(levels), names), path := tmp_path / "runs.csv")
    ours, theirs = compare(
        "read each of 20 columns",
        "one read a column",
        lambda: [record.max_in_db for _, record in each_interference(path, threads=1)],
        lambda: [read_interference(path, column=name, threads=1).max_in_db for name in names],
        items=rows * count,
        rounds=3,
    )
    assert ours == theirs == levels.max(axis=1).tolist()


@pytest.mark.parametrize("form", ["one cell", "four columns"])
def test_places_of_a_register(compare, size, tmp_path, form):
    """Degrees, minutes and seconds, against pandas with a regular expression."""
    rows, rng = size(100_000, 20_000), np.random.default_rng(2)
    columns = {}
    for axis, sides in (("lat", ["N", "S"]), ("lon", ["E", "W"])):
        parts = [*rng.integers(0, 60, (2, rows)), rng.integers(0, 600, rows) / 10]
        parts.append(rng.choice(sides, rows))
        if form == "one cell":
            columns[axis] = list(map("{}°{}'{}\"{}".format, *parts))
        else:
            columns |= {f"{axis}_{part}": cells for part, cells in zip(PARTS, parts, strict=True)}
    arrow_csv.write_csv(pa.table(columns), path := tmp_path / "register.csv")

    def with_pandas():
        frame, angles = pd.read_csv(path), []
        for axis in ("lat", "lon"):
            if form == "one cell":
                parts = frame[axis].str.extract(r"(\d+)°(\d+)'([\d.]+)\"(\w)")
            else:
                parts = frame[[f"{axis}_{part}" for part in PARTS]]
            degrees = parts.iloc[:, :3].to_numpy(float) @ [1, 1 / 60, 1 / 3600]
            angles.append(np.where(parts.iloc[:, 3].isin(["S", "W"]), -degrees, degrees))
        return angles

    ours, theirs = compare(
        f"read places in {form}",
        "pandas",
        lambda: places(read_table(path)),
        with_pandas,
        items=rows,
        rounds=3,
    )
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-12)
