import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import kushare
from kushare import InputError, antenna, bo1293, f1494, ngso

CARRIER = bo1293.Carrier(27.5)
LEVELS = np.random.default_rng(0).normal(-20, 8, 300_000)
RECEIVER = ngso.Receiver(
    latitude_deg=45,
    longitude_deg=0,
    antenna=antenna.F1245(max_gain_dbi=40),
    frequency_ghz=11.2,
    azimuth_deg=[0, 90],
    noise_figure_db=4,
)
MASK = ngso.Emission(pfd_mask="ngso-10.7-11.7", max_satellites=2)


def every_kernel(threads=3):
    return (
        bo1293.interference_db(CARRIER, CARRIER, LEVELS, threads=threads).tobytes(),
        f1494.assess(LEVELS, threads=threads).to_dict(),
        f1494.assess(np.tile(LEVELS, 4), weights=0.1, threads=threads).to_dict(),
        ngso.simulate(
            ngso.Constellation.preset("skybridge"), RECEIVER, MASK, duration_s=9000, threads=threads
        ).to_dict(),
    )


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )


def test_calls_from_many_threads():
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(every_kernel, [1, 2, 3] * 2))
    assert results == [every_kernel(1)] * 6


def test_one_accumulator_shared_by_many_threads():
    accumulator = f1494.Accumulator()
    chunks = np.array_split(LEVELS[:200_000], 10) + np.array_split(LEVELS[200_000:], 1500)
    with ThreadPoolExecutor(8) as pool:
        list(
            pool.map(
                accumulator.add, np.random.default_rng(0).permutation(np.array(chunks, object))
            )
        )
    assert accumulator.distribution().sample_count == len(LEVELS)
    assert f1494.assess(accumulator).fdp_percent == pytest.approx(
        100 * np.mean(10 ** (LEVELS / 10)), rel=1e-10
    )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork here")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_kernels_work_after_fork():
    before = every_kernel()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(every_kernel).get(timeout=300) == before


ENDLESS = np.broadcast_to(np.float64(-20), (1 << 20, 1 << 20))


MINUTES_OF_SAMPLES = ENDLESS[: 1 << 15]


@pytest.mark.parametrize(
    "work",
    [
        lambda: f1494.assess(MINUTES_OF_SAMPLES, threads=1),
        lambda: f1494.assess(MINUTES_OF_SAMPLES, threads=3),
        lambda: f1494.assess(MINUTES_OF_SAMPLES[:4096], weights=2.0, threads=2),
        lambda: ngso.simulate(
            ngso.Constellation.preset("starlink-gen1"), RECEIVER, MASK, duration_s=3e7, threads=2
        ),
    ],
)
def test_ctrl_c_stops_long_work(work):
    # The timer is a Python thread, so it can only fire if the kernel has released the GIL. A job in
    # the background starts with SIGINT ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        signal.signal(signal.SIGINT, previous)
    assert f1494.assess([-10.0]).fdp_percent == pytest.approx(10)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no interval timer here")
def test_ctrl_c_stops_the_mask_before_it_is_done():
    rows = bo1293.Carrier(np.linspace(20, 30, 1 << 24).reshape(-1, 1))
    out = np.zeros((1 << 24, 4))

    def interrupt_once_started(*_):
        if out[0, 0] != 0:
            raise KeyboardInterrupt
        signal.setitimer(signal.ITIMER_REAL, 0.005)

    previous = signal.signal(signal.SIGALRM, interrupt_once_started)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.005)
        with pytest.raises(KeyboardInterrupt):
            bo1293.interference_db(rows, CARRIER, [20, 21, 22, 23], out=out, threads=1)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert out[-1, -1] == 0


def test_more_than_2_to_the_31_samples():
    rows = np.repeat([-20.0, -10.0], [2048, 1])[:, None]
    with pytest.warns(kushare.KushareWarning, match="pooled"):
        result = f1494.assess(np.broadcast_to(rows, (2049, 1 << 20)))
    assert result.sample_count == 2**31 + 2**20
    assert result.fdp_percent == pytest.approx((2048 + 10) / 2049, rel=1e-10)
    assert result.d_lt_percent == pytest.approx(0.89 * ((2048 + 10) / 2049 - 1e-5), rel=1e-10)


def test_a_bad_value_past_2_to_the_31_is_named():
    rows = np.append(np.zeros(2048), np.nan)[:, None]
    with pytest.raises(InputError, match=r"source\[2048, 0\] is NaN"):
        f1494.assess(np.broadcast_to(rows, (2049, 1 << 20)))


@pytest.mark.parametrize(
    "request_",
    [
        lambda: bo1293.interference_db(CARRIER, CARRIER, ENDLESS),
        lambda: bo1293.interference_db(CARRIER, CARRIER, np.broadcast_to(1, ENDLESS.shape)),
        lambda: bo1293.lobe_power(bo1293.Carrier(sidelobe1_db=ENDLESS), CARRIER, 0),
        lambda: bo1293.explain(CARRIER, CARRIER, ENDLESS),
        lambda: bo1293.overlap_discrimination_db(CARRIER, CARRIER, ENDLESS),
        lambda: bo1293.required_offset_mhz(CARRIER, CARRIER, level_db=ENDLESS),
        lambda: f1494.power_sum_db(ENDLESS, 0),
        lambda: f1494.Link.preset("national-37").fade_percent(ENDLESS),
        lambda: f1494.short_term(
            f1494.Link(
                fade_margin_db=37,
                q_t=np.broadcast_to(2, ENDLESS.shape),
                epo_ses_percent=1,
                epo_es_percent=1,
            )
        ),
        lambda: f1494.Distribution.from_samples([0]).exceedance_percent(ENDLESS),
        lambda: RECEIVER.antenna.gain_dbi(ENDLESS),
        lambda: kushare.geometry.off_axis_deg(ENDLESS, 0, axis_azimuth_deg=0, axis_elevation_deg=0),
        lambda: kushare.geometry.off_axis_deg(
            np.zeros((1 << 20, 1)), np.zeros(1 << 20), axis_azimuth_deg=0, axis_elevation_deg=0
        ),
    ],
)
def test_a_request_too_large_for_memory_is_refused(request_):
    with pytest.raises(InputError, match="GiB of memory"):
        request_()


def test_importing_loads_nothing_heavy():
    heavy = (
        "pyarrow click rich matplotlib shapely pyproj sgp4 dask pandas scipy astropy pint jinja2"
    )
    code = "import sys, kushare.bo1293, kushare.f1494, kushare.ngso, kushare.ap30, kushare.io"
    loaded = python(f"{code}; print(*sys.modules)").stdout.split()
    assert "numpy" in loaded
    assert not set(heavy.split()).intersection(loaded)


def test_the_environment_chooses_the_target_and_the_threads():
    available = kushare.build_info()["simd_available"]
    code = "import kushare; i = kushare.build_info(); print(i['simd'], i['threads'])"
    assert python(code, KUSHARE_SIMD="", KUSHARE_NUM_THREADS="7").stdout.split() == [
        available[0],
        "7",
    ]
    assert python(code, KUSHARE_SIMD="baseline").stdout.split()[0] == available[-1]
    for variable in ("KUSHARE_SIMD", "KUSHARE_NUM_THREADS"):
        run = python("from kushare.cli import main; main(['mask'])", **{variable: "lots"})
        assert (run.returncode, run.stdout) == (2, "")
        assert run.stderr.startswith(f"error: {variable} is 'lots'")
