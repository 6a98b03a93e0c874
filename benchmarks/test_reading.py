"""Reading an I/N record, from the file to its distribution, against pyarrow's parse alone.

Both run on one thread. The extra memory shows that kushare's does not grow with the record.
"""

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv
import pytest

from kushare.io import read_interference

CASES = [
    ("timed CSV", 1_000_000, 200_000),
    ("timed CSV", 10_000_000, 1_000_000),
    ("one column", 1_000_000, 200_000),
    ("one column", 10_000_000, 1_000_000),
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


@pytest.mark.parametrize("contender", ["kushare", "pyarrow"])
def test_reading(measure, record, contender):
    work, path, rows, highest = record

    def with_kushare():
        distribution = read_interference(path, threads=1)
        return distribution.sample_count, distribution.max_in_db

    def with_pyarrow():
        return arrow_csv.read_csv(path, arrow_csv.ReadOptions(use_threads=False))

    # Arrow's allocator keeps freed pages, which would hide this contender's use of them.
    pa.default_memory_pool().release_unused()
    read = with_kushare if contender == "kushare" else with_pyarrow
    result = measure(work, contender, read, items=rows, rounds=3, memory=True)
    if contender == "pyarrow":
        result = len(result), result["in_db"].to_numpy().max()
    assert result == (rows, highest)
