import csv
import os
import subprocess
import sys

import pytest

import mask_reference as reference

EXAMPLE = ("mask", "--symbol-rate-mbaud", 27.5)


def test_the_worked_example(cli):
    assert "-30.54" in cli(*EXAMPLE, "--offset-mhz", 38.36).out
    fields = cli(*EXAMPLE, "--offset-mhz", -38.36, "--json").json
    assert fields["interference_db"] == pytest.approx(-30.53858040414757)
    working = cli(*EXAMPLE, "--offset-mhz", 38.36, "--explain")
    assert all(figure in working.out for figure in ("0.9125", "0.000761764", "47.2975", "-30.54"))


def test_a_sweep_includes_its_end_in_csv_and_json(cli):
    rows = list(csv.reader(cli(*EXAMPLE, "--sweep-mhz", 91.9, 92.2, 0.1, "--csv").out.splitlines()))
    assert [row[0] for row in rows] == ["offset_mhz", "91.9", "92.0", "92.1", "92.2"]
    assert [float(row[1]) for row in rows[3:]] == pytest.approx([-179.8611160, float("-inf")])
    assert (
        cli(*EXAMPLE, "--sweep-mhz", 93, 92, -1, "--json").json["interference_db"][0] == "-Infinity"
    )


def test_the_default_sweep_runs_to_where_the_mask_ends(cli):
    levels = cli("mask", "--json").json["interference_db"]
    assert levels.index("-Infinity") == len(levels) - 1 > 20


@pytest.mark.parametrize(
    ("options", "levels"),
    [
        (["--channel", "feeder-link"], (0, -29, -39.5)),
        (["--channel", "linear"], (0,)),
        (["--sidelobe1-db", -10, "--sidelobe2-db", -20, "--filter-db", 3], (0, -13, -23)),
    ],
)
def test_the_interferer_may_differ(cli, options, levels):
    own = ["--interferer-symbol-rate-mbaud", 10, "--interferer-roll-off", 0.2, *options]
    got = cli(*EXAMPLE, *own, "--offset-mhz", 23, "--json").json["interference_db"]
    assert got == pytest.approx(reference.interference_db(27.5, 0.35, 10, 0.2, 23, levels))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--roll-off", 35], "roll_off is 35"),
        (["--interferer-roll-off", 35], "interferer's roll_off is 35"),
        (["--offset-mhz", "nan"], "offset_mhz is NaN"),
        (["--offset-mhz", "wide"], "--offset-mhz"),
        (["--sweep-mhz", 0, 10, 0], "--sweep-mhz"),
        (["--sweep-mhz", 0, 10, -1], "--sweep-mhz"),
        (["--sweep-mhz", 0, "inf", 1], "--sweep-mhz"),
        (["--sweep-mhz", 0, 1, 1, "--offset-mhz", 1], "not both"),
        (["--channel", "uplink"], "--channel"),
        (["--csv", "--json"], "--csv"),
    ],
)
def test_bad_input_exits_with_2(cli, options, message):
    run = cli("mask", *options)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_neither_a_traceback_nor_a_failed_check():
    command = [sys.executable, "-m", "kushare", "mask", "--sweep-mhz", "0", "90", "0.001", "--csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
