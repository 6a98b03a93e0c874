import json
import os
import pickle
import shutil
import signal
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

import kushare
import orbit_reference as reference
from kushare import InputError, KushareWarning, antenna, f1494, io, ngso
from kushare._base.files import read_archive, write_archive
from kushare.ngso import Constellation, Emission
from kushare.ngso._orbits.element_sets import Propagator
from kushare.ngso._runs import schedule as _schedule

DATA = Path(__file__).parents[1] / "data"


class Stopped(Exception):
    pass


def stop_halfway(done, total):
    if done > total / 2:
        raise Stopped


@pytest.fixture
def run(shell, receiver, mask):
    return lambda **options: ngso.simulate(
        shell, receiver(), mask, **{"duration_s": 60_000, **options}
    )


@pytest.fixture
def short_stretches(monkeypatch):
    monkeypatch.setattr(_schedule, "_SATELLITE_STEPS_PER_STRETCH", 1)


def assert_same_result(got, expected):
    for name in ("fdp_percent", "d_lt_percent", "max_in_db", "headroom_db"):
        np.testing.assert_allclose(
            getattr(got.azimuths, name), getattr(expected.azimuths, name), rtol=1e-11
        )
    np.testing.assert_allclose(
        got.convergence.fdp_percent, expected.convergence.fdp_percent, rtol=1e-12
    )
    assert got.distribution.sample_count == expected.step_count


def test_threads_do_not_change_a_bit(run):
    one, three = (run(threads=threads, keep_series=True) for threads in (1, 3))
    assert one == three
    assert one.distributions == three.distributions
    np.testing.assert_array_equal(one.series_db, three.series_db)


def test_the_verdict_is_that_of_the_series(run):
    link = f1494.Link(fade_margin_db=25, q_t=2, atpc_range_db=10)
    result = run(keep_series=True, link=link, measure="d_lt")
    verdicts = [f1494.assess(row, link=link, measure="d_lt") for row in result.series_db]
    assert result.azimuths.long_term_percent == pytest.approx(
        [v.long_term_percent for v in verdicts]
    )
    assert result.assessment.delta_fdp_percent > 0
    assert result.worst_azimuth_deg == [20, 160][np.argmin([v.headroom_db for v in verdicts])]
    assert result.compliant == all(v.compliant for v in verdicts)
    assert result.distribution.total_weight == pytest.approx(60_000, abs=result.step_s)
    assert pickle.loads(pickle.dumps(result)) == result
    assert (
        json.loads(json.dumps(result.to_dict(), allow_nan=False))["step_count"] == result.step_count
    )


def test_default_step_gives_sixteen_samples_across_the_beam(shell, receiver, mask):
    victim = receiver(elevation_deg=30)
    step = ngso.simulate(shell, victim, mask, duration_s=1).step_s
    positions = reference.keplerian_positions(
        np.arange(7000.0), 7578.145, 0, 87.9, np.arange(0, 360, 6), 0, 0
    )
    directions, elevations, _ = reference.look(positions, 48, 7)
    speeds = np.degrees(np.linalg.norm(np.diff(directions, axis=1), axis=-1))
    fastest = speeds[abs(elevations[:, 1:] - 30) < 0.2].max()
    assert 16 <= victim.antenna.beamwidth_deg / fastest / step < 19
    with pytest.warns(KushareWarning, match="coarser"):
        assert "coarser" in " ".join(
            ngso.simulate(shell, victim, mask, duration_s=1, step_s=2 * step).notes
        )


def test_convergence_tells_a_short_run_from_a_long_one(shell, receiver, mask):
    wide = receiver(antenna=antenna.F1245(max_gain_dbi=25), azimuth_deg=0)
    short, long = (ngso.simulate(shell, wide, mask, duration_s=t) for t in (20_000, 3_000_000))
    assert not short.convergence.converged
    assert "not converged" in short.notes[0]
    assert long.convergence.converged
    assert long.convergence.fdp_percent[-1] == pytest.approx(long.assessment.fdp_percent)
    assert long.convergence.uncertainty_percent < short.convergence.uncertainty_percent


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda workers: ProcessPoolExecutor(workers, get_context("spawn"))]
)
def test_an_executor_gives_the_local_result(run, pool):
    seen = []
    with pool(2) as executor:
        shared = run(
            executor=executor, keep_series=True, progress=lambda done, _: seen.append(done)
        )
    local = run(keep_series=True)
    assert_same_result(shared, local)
    np.testing.assert_array_equal(shared.series_db, local.series_db)
    assert len(seen) > 16
    assert seen == sorted(seen)
    assert seen[-1] == local.step_count


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_dask_cluster_survives_a_killed_worker(tmp_path, receiver, mask):
    import dask.array
    from distributed import Client, LocalCluster

    (tmp_path / "sets.tle").write_text(reference.tle_shell(3, 4))
    fleet = Constellation.preset("oneweb") + io.read_constellation(tmp_path / "sets.tle")
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=tmp_path,
        silence_logs=100,
    )
    with cluster, Client(cluster) as client:
        alive, killed_at = list(client.run(os.getpid).values()), []

        def kill_one(done, total):
            if done and not killed_at:
                os.kill(alive[0], getattr(signal, "SIGKILL", signal.SIGTERM))
                killed_at.append(done / total)

        shared = ngso.simulate(
            fleet, receiver(), mask, duration_s=1e6, executor=client, progress=kill_one
        )
        assert killed_at[0] < 0.1
        assert alive[0] not in client.run(os.getpid, on_error="ignore").values()
        levels = np.random.default_rng(0).normal(-15, 6, 100_000)
        verdict = f1494.assess(dask.array.from_array(levels, chunks=30_000))
    assert_same_result(shared, ngso.simulate(fleet, receiver(), mask, duration_s=1e6))
    assert verdict.fdp_percent == pytest.approx(100 * np.mean(10 ** (levels / 10)), rel=1e-10)


def test_an_interrupted_run_resumes(run, tmp_path, short_stretches):
    file, seen = tmp_path / "run.checkpoint", []
    with pytest.raises(Stopped):
        run(checkpoint=file, progress=stop_halfway)
    resumed = run(checkpoint=file, progress=lambda done, total: seen.append(done / total))
    assert 0.5 < seen[0] < 1
    assert resumed == run()
    assert run(checkpoint=file) == resumed


def test_a_version_1_checkpoint_resumes(run, tmp_path):
    file, seen = tmp_path / "run.checkpoint", []
    shutil.copy(DATA / "version-1.checkpoint", file)
    resumed = run(
        duration_s=1500, step_s=0.1, checkpoint=file, progress=lambda done, _: seen.append(done)
    )
    assert 0 < seen[0] < 15_000
    expected = run(duration_s=1500, step_s=0.1)
    assert resumed.azimuths.fdp_percent == pytest.approx(expected.azimuths.fdp_percent, rel=1e-6)


def test_a_version_1_checkpoint_of_a_raised_site_starts_afresh(shell, receiver, mask, tmp_path):
    file, options = tmp_path / "run.checkpoint", {"duration_s": 1500, "step_s": 0.1}
    header, members = read_archive(DATA / "version-1.checkpoint", "kushare-checkpoint", 1, 1 << 30)
    header["scenario"]["the receiver"]["height_m"] = 900.0
    write_archive(file, "kushare-checkpoint", 1, header, members)
    with pytest.warns(KushareWarning, match="starts afresh"):
        resumed = ngso.simulate(shell, receiver(height_m=900), mask, **options, checkpoint=file)
    assert resumed == ngso.simulate(shell, receiver(height_m=900), mask, **options)


@pytest.fixture
def open_run(shell, receiver):
    """Two systems, for as long as it takes."""
    victim = receiver(antenna=antenna.F1245(max_gain_dbi=30), azimuth_deg=20, refraction=True)
    drawn = Emission(eirp_dbw=10, max_satellites=1, selection="random", others_db=-9, seed=3)
    fleets = [shell, Constellation.geostationary(0)]
    return lambda **options: ngso.simulate(fleets, victim, [drawn, Emission(eirp_dbw=0)], **options)


def assert_same_shares(got, expected):
    assert got.step_count == expected.step_count
    assert [one.fdp_percent for one in got.systems] == pytest.approx(
        [one.fdp_percent for one in expected.systems], rel=1e-6
    )


def stop_after_the_first_day(done, total):
    if 40_000 < done < total:
        raise Stopped


def test_an_open_run_resumes_where_it_had_got_to(open_run, tmp_path, monkeypatch):
    monkeypatch.setattr(_schedule, "_SATELLITE_STEPS_PER_STRETCH", 3e6)
    file, seen = tmp_path / "run.checkpoint", []
    with pytest.raises(Stopped):
        open_run(checkpoint=file, progress=stop_after_the_first_day)
    resumed = open_run(checkpoint=file, progress=lambda done, _: seen.append(done))
    assert seen[0] > 40_000
    assert resumed == open_run(checkpoint=file) == open_run()


def test_a_version_2_checkpoint_resumes(open_run, tmp_path):
    file, seen = tmp_path / "run.checkpoint", []
    shutil.copy(DATA / "version-2.checkpoint", file)
    options = {"duration_s": 1500, "step_s": 0.1}
    resumed = open_run(**options, checkpoint=file, progress=lambda done, _: seen.append(done))
    assert 0 < seen[0] < 15_000
    assert_same_shares(resumed, open_run(**options))


def test_the_checkpoint_of_another_scenario_is_refused(tmp_path, shell, receiver, mask):
    file = tmp_path / "run.checkpoint"
    usual = {"constellation": shell, "receiver": receiver(), "emission": mask, "duration_s": 900}
    ngso.simulate(**usual, checkpoint=file)
    before = file.read_bytes()
    changes = {
        "constellation": {"constellation": shell + Constellation.geostationary(0)},
        "receiver": {
            "receiver": receiver(antenna=antenna.F699(diameter_m=1.2, frequency_ghz=11.2))
        },
        "emission": {"emission": Emission(pfd_mask="ngso-10.7-11.7", max_satellites=3)},
        "receiver.": {"receiver": receiver(refraction=True)},
        "emission.": {"emission": Emission(pfd_mask="ngso-10.7-11.7", others_db=-3)},
        "duration": {"duration_s": 901},
        "step": {"step_s": 0.1},
        "link": {"link": f1494.Link.preset("national-37")},
    }
    for name, change in changes.items():
        with pytest.raises(InputError, match=f"another scenario.*the {name}"):
            ngso.simulate(**{**usual, **change}, checkpoint=file)
    assert file.read_bytes() == before
    file.write_bytes(before[: len(before) // 2])
    with pytest.raises(InputError, match="damaged"):
        ngso.simulate(**usual, checkpoint=file)


@pytest.mark.parametrize("start", ["2026-06-20", "2026-09-01", "2027-05-30", "2031-01-01"])
def test_a_decayed_set_is_named_however_long_ago_it_fell(tmp_path, receiver, mask, start):
    doomed = reference.tle(7, 16.1, 53, 0, 0, bstar=5e-3, name="DOOMED")
    (tmp_path / "sets.tle").write_text(reference.tle_shell(2, 2) + doomed)
    sets = io.read_constellation(tmp_path / "sets.tle")
    options = {"duration_s": 3000, "start": start}
    with pytest.raises(InputError, match=r"DOOMED \((decayed|diverged) by"):
        ngso.simulate(sets, receiver(), mask, **options)
    with pytest.warns(KushareWarning, match="DOOMED"):
        result = ngso.simulate(sets, receiver(), mask, drop_failed=True, **options)
    assert list(result.dropped) == ["DOOMED"]
    assert_same_result(result, ngso.simulate(sets.without("DOOMED"), receiver(), mask, **options))
    assert ("days from the epoch" in " ".join(result.notes)) == (start != "2026-06-20")


def test_a_set_that_fails_only_in_mid_run_is_dropped_too(tmp_path, receiver, mask, monkeypatch):
    doomed = reference.tle(7, 16.1, 53, 0, 0, bstar=5e-2, name="DOOMED")
    (tmp_path / "sets.tle").write_text(reference.tle_shell(2, 2) + doomed)
    sets = io.read_constellation(tmp_path / "sets.tle")
    monkeypatch.setattr(Propagator, "failures", lambda *_: {})
    with pytest.raises(InputError, match=r"DOOMED.*drop_failed"):
        ngso.simulate(sets, receiver(), mask, duration_s=1e5)
    options = {"duration_s": 1e5, "drop_failed": True, "checkpoint": tmp_path / "run.checkpoint"}
    expected = ngso.simulate(sets.without("DOOMED"), receiver(), mask, duration_s=1e5)
    for _ in ("afresh", "resumed"):
        with pytest.warns(KushareWarning, match="DOOMED"):
            assert_same_result(ngso.simulate(sets, receiver(), mask, **options), expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"duration_s": 0}, "duration_s is 0"),
        ({"duration_s": np.nan}, "duration_s is NaN"),
        ({"step_s": -1}, "step_s is -1"),
        ({"duration_s": 1e9, "step_s": 1e-3}, "at most 1e"),
        ({"duration_s": 3e9, "step_s": 0.1, "keep_series": True}, "GiB of memory"),
        ({"start": "2026-01-01"}, "element sets only"),
        ({"executor": 4}, "executor must be"),
        ({"progress": True}, "progress must be"),
        ({"measure": "mean"}, "measure is 'mean'"),
        ({"checkpoint": "x", "keep_series": True}, "keep_series"),
        ({"checkpoint": "no/such/folder/x"}, "cannot write"),
    ],
)
def test_bad_options_are_refused(run, options, message):
    with pytest.raises(InputError, match=message):
        run(**options)


def test_bad_descriptions_are_refused(receiver, shell):
    walker = {"altitude_km": 550, "inclination_deg": 53, "planes": 4, "satellites_per_plane": 3}
    cases = {
        "altitude_km is 550000": lambda: Constellation.walker(**walker | {"altitude_km": 550e3}),
        "planes holds 2.5": lambda: Constellation.walker(**walker | {"planes": 2.5}),
        "phasing is 4": lambda: Constellation.walker(**walker, phasing=4),
        "GiB of memory": lambda: Constellation.walker(
            **walker | {"planes": 1e6, "satellites_per_plane": 1e6}
        ),
        "Earth's centre": lambda: Constellation.from_elements(
            semi_major_axis_km=550, inclination_deg=0
        ),
        r"altitude of perigee\[1\]": lambda: Constellation.from_elements(
            semi_major_axis_km=7000, inclination_deg=0, eccentricity=[0, 0.2]
        ),
        "longitude_deg is empty": lambda: Constellation.geostationary([]),
        "no element set is named": lambda: shell.without(["X"]),
        "exactly one of pfd_mask": lambda: Emission(pfd_mask="ngso-10.7-11.7", eirp_dbw=0),
        "must rise from 0 to 90": lambda: Emission(
            arrival_angle_deg=[5, 25], pfd_dbw_m2=[-126, -116]
        ),
        r"pfd_dbw_m2\[0\] is 126": lambda: Emission(
            arrival_angle_deg=[0, 90], pfd_dbw_m2=[126, 116]
        ),
        "defined in 0.004 MHz": lambda: Emission(pfd_mask="gso-10.7-11.7", bandwidth_mhz=1),
        "max_satellites is 0": lambda: Emission(eirp_dbw=0, max_satellites=0),
        "latitude_deg is 91": lambda: receiver(latitude_deg=91),
        "exactly one of noise": lambda: receiver(noise_dbw=-140),
        "noise_dbw is -110": lambda: receiver(noise_dbw=-110, noise_figure_db=None),
        "feeder_loss_db is -2": lambda: receiver(feeder_loss_db=-2),
        "go together": lambda: receiver(atmospheric_loss_db=[1, 0]),
    }
    for message, make in cases.items():
        with pytest.raises(kushare.InputError, match=message):
            make()


def test_a_dropped_set_does_not_move_the_start(tmp_path, receiver, mask):
    first, second = reference.tle(9, 0.01, 10, 0, 0, name="FAR").splitlines()[1:3]
    later = f"FAR\n{first[:18]}56{first[20:]}\n{second}\n"
    (tmp_path / "sets.tle").write_text(reference.tle_shell(1, 2) + later)
    with warnings.catch_warnings(action="ignore", category=KushareWarning):
        sets = io.read_constellation(tmp_path / "sets.tle", ignore_checksums=True)
        result = ngso.simulate(sets, receiver(), mask, duration_s=3000, drop_failed=True)
    assert list(result.dropped) == ["FAR"]
    assert result.start.startswith("2026-")
