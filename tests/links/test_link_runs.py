"""Threads, executors and checkpoints."""

import json
import os
import shutil
import signal
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from kushare import InputError, f1494
from kushare.ngso import assess_links

DATA = Path(__file__).parents[1] / "data"


class StoppedError(Exception):
    pass


def stop_after_a_batch(done, total):
    if done:
        raise StoppedError


@pytest.fixture
def run(skybridge, mask, register):
    def judge(count=70, columns=None, emission=mask, **options):
        options = {"duration_s": 3600, "threads": 1} | options
        return assess_links(skybridge, register(count, **columns or {}), emission, **options)

    return judge


def test_threads_executors_and_other_rows_change_nothing(run, register, skybridge, mask):
    seen = []
    alone = run(progress=lambda done, total: seen.append((done, total)))
    assert seen == [(0, 70), (64, 70), (70, 70)]
    assert run(threads=3) == alone
    with ThreadPoolExecutor(2) as pool:
        assert run(executor=pool) == alone
    last = {name: column[-1:] for name, column in register(70).items()}
    assert assess_links(skybridge, last, mask, duration_s=3600).fdp_percent == alone.fdp_percent[-1]


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_killed_dask_worker_loses_nothing(run, tmp_path):
    from distributed import Client, LocalCluster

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
        workers, killed_at = list(client.run(os.getpid).values()), []

        def kill_one(done, total):
            if done and not killed_at:
                os.kill(workers[0], getattr(signal, "SIGKILL", signal.SIGTERM))
                killed_at.append(done / total)

        shared = run(duration_s=86400, executor=client, progress=kill_one)
    assert killed_at[0] < 0.1
    assert shared == run(duration_s=86400)


def test_an_interrupted_run_resumes_with_its_notes(run, tmp_path):
    file, seen = tmp_path / "links.checkpoint", []
    steep = {"elevation_deg": [30] + [0] * 68 + [40]}
    with pytest.raises(StoppedError):
        run(columns=steep, checkpoint=file, progress=stop_after_a_batch)
    resumed = run(columns=steep, checkpoint=file, progress=lambda done, total: seen.append(done))
    assert seen == [64, 70]
    assert resumed == run(columns=steep) == run(columns=steep, checkpoint=file)
    assert any(note.startswith("link 1 and 1 more: elevation_deg") for note in resumed.notes)


def test_a_version_1_checkpoint_resumes(skybridge, mask, tmp_path):
    columns = {"latitude_deg": 45.5, "longitude_deg": 5.5, "azimuth_deg": range(0, 350, 5)}
    columns |= {"frequency_ghz": 11.2, "diameter_m": 1.2, "noise_figure_db": 4}
    file, seen = shutil.copy(DATA / "links-version-1.checkpoint", tmp_path), []
    resumed = assess_links(
        skybridge,
        columns,
        mask,
        checkpoint=file,
        threads=1,
        progress=lambda done, total: seen.append(done),
    )
    assert seen == [64, 70]
    afresh = assess_links(skybridge, columns, mask)
    assert resumed.fdp_percent == pytest.approx(afresh.fdp_percent, rel=0.01)
    assert resumed.compliant.tolist() == afresh.compliant.tolist()


def test_the_checkpoint_of_another_study_is_refused_and_kept(run, mask, tmp_path):
    file = tmp_path / "links.checkpoint"
    run(3, checkpoint=file)
    before = file.read_bytes()
    for change, part in (
        ({"count": 4}, "the links"),
        ({"columns": {"diameter_m": 0.9}}, "the links"),
        ({"link": f1494.Link.preset("national-37")}, "the links"),
        ({"defaults": {"refraction": True}}, "the links"),
        ({"emission": replace(mask, max_satellites=2)}, "the emission"),
        ({"duration_s": None}, "the duration"),
        ({"measure": "d_lt"}, "the criteria"),
    ):
        with pytest.raises(InputError, match=f"differs in {part};"):
            run(**{"count": 3, "checkpoint": file} | change)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade kushare"),
        ({"links": 2}, "damaged"),
        ({"links": "all"}, "damaged"),
        ({"remarks": [["text", True, 99, 1]]}, "damaged"),
        ({"scenario": None}, "damaged"),
        ({"format": "kushare-checkpoint"}, "not a kushare-links-checkpoint"),
    ],
)
def test_a_damaged_checkpoint_is_refused(run, tmp_path, change, message):
    file = tmp_path / "links.checkpoint"
    run(3, checkpoint=file)
    with zipfile.ZipFile(file) as archive:
        header, rows = json.loads(archive.read("header.json")), archive.read("rows")
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("header.json", json.dumps(header | change))
        archive.writestr("rows", rows)
    with pytest.raises(InputError, match=message):
        run(3, checkpoint=file)
