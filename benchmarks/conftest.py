"""Times each contender with pytest-benchmark, and prints the ratios of one run as a table.

``compare`` times two contenders in turn, and takes its targets from the call. ``measure`` times
one, to set beside the contender ``"kushare"`` of the same work; ``ratios.py`` holds those targets.
"""

import os
from timeit import timeit

import pytest

from kushare import _core
from ratios import Pairing, format_pairings, format_peaks, format_report

_records, _pairings, _peaks = [], [], []
_QUICK = ("kushare", "one thread", "np.add", "copying")
_OURS = {"kushare": _core.simd_target()}
_OURS |= {f"kushare, {name}": name for name in _core.simd_targets() if name != _OURS["kushare"]}


def pytest_addoption(parser):
    parser.addoption("--short", action="store_true", help="smaller sizes, for CI")


def pytest_configure(config):
    os.environ["KUSHARE_NUM_THREADS"] = "1"


@pytest.fixture(scope="session")
def size(request):
    """``size(full, short)`` picks the size for this run."""
    short_run = request.config.getoption("--short")
    return lambda full, short: short if short_run else full


def _on_its_target(contender):
    _core.use_simd_target(_OURS.get(contender, _OURS["kushare"]))
    yield contender
    _core.use_simd_target(_OURS["kushare"])


@pytest.fixture(params=list(_OURS))
def kushare_on_each_target(request):
    """The name of a contender, with its instruction set in use."""
    yield from _on_its_target(request.param)


@pytest.fixture(params=[*_OURS, "Numba"])
def contender_on_each_target(request):
    yield from _on_its_target(request.param)


@pytest.fixture
def measure(benchmark, size):
    """Time ``function()``, which handles ``items`` points, rows or samples; return its result.

    One call a test. ``memory=True`` adds an untimed call that finds the peak of extra memory.
    """

    def run(work, contender, function, *, items, rounds=5, iterations=1, memory=False):
        benchmark.group = work
        # A contender that takes seconds needs few rounds.
        rounds = min(rounds, size(rounds if contender.startswith(_QUICK) else 3, 3))
        result = benchmark.pedantic(
            function, rounds=rounds, iterations=iterations, warmup_rounds=int(rounds > 1)
        )
        benchmark.extra_info.update(work=work, contender=contender, items=items)
        if memory:
            benchmark.extra_info["peak_bytes"] = _peak_extra_bytes(function)
        _records.append({**benchmark.extra_info, "seconds": benchmark.stats.stats.min})
        return result

    return run


@pytest.fixture
def compare(size):
    """Time ``ours()`` and ``theirs()`` in turn, and report the median of the paired ratios.

    The ratio is their time an item over ours, so higher is better; ``must`` and ``aim`` are its
    targets. Taking turns cancels a machine whose speed drifts. It returns both results.
    """

    def run(work, contender, ours, theirs, *, items, their_items=None, rounds=9, **targets):
        results = ours(), theirs()
        pairs = [
            (timeit(ours, number=1) / items, timeit(theirs, number=1) / (their_items or items))
            for _ in range(min(rounds, size(rounds, 3)))
        ]
        _pairings.append(Pairing(work, contender, items, pairs, **targets))
        return results

    return run


@pytest.fixture
def extra_memory():
    """``extra_memory(work, function, items=)`` reports the peak of a call's extra memory."""

    def run(work, function, *, items):
        _peaks.append((work, items, _peak_extra_bytes(function)))

    return run


def _peak_extra_bytes(function):
    """Return how far resident memory rises during a call, or None where Linux's /proc is absent."""
    import ctypes
    import gc
    from pathlib import Path

    def kibibytes(field):
        lines = Path("/proc/self/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field))

    gc.collect()
    try:
        ctypes.CDLL(None).malloc_trim(0)  # or freed memory would be used again unseen
        Path("/proc/self/clear_refs").write_text("5")
    except (OSError, AttributeError, TypeError):
        return None
    before = kibibytes("VmRSS")
    function()
    return 1024 * max(kibibytes("VmHWM") - before, 0)


def pytest_terminal_summary(terminalreporter):
    if _records:
        terminalreporter.section("ratios within this run")
        terminalreporter.write_line(format_report(_records))
    if _pairings:
        terminalreporter.section("medians of paired ratios")
        terminalreporter.write_line(format_pairings(_pairings))
    if _peaks:
        terminalreporter.section("peaks of extra memory")
        terminalreporter.write_line(format_peaks(_peaks))
