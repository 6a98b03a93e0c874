import gzip
import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

from kushare import f1494
from kushare.cli._commands import assess as _assess
from records import LEVELS, fdp_by_hand, table

EXAMPLE = Path(__file__).parents[2] / "examples" / "interference.csv"
QUIET = [level - 10 for level in LEVELS]


@pytest.fixture
def file(tmp_path):
    def file(content, name="run.csv"):
        (tmp_path / name).write_text(content)
        return tmp_path / name

    return file


def test_the_example_matches_plain_arithmetic_on_its_rows(cli):
    rows = [line.split(",") for line in EXAMPLE.read_text().splitlines() if line[0].isdigit()]
    levels = [float(level) for _, level in rows]
    run = cli("assess", EXAMPLE, "--check")
    assert (run.code, run.err) == (0, "")
    assert "F.1494: compliant" in run.out
    assert f"{fdp_by_hand(levels):.4f} %" in run.out
    assert cli("assess", EXAMPLE, "--json").json["max_in_db"] == max(levels)


def test_only_check_turns_a_failure_into_an_exit_code(cli, file):
    path = file(table("in_db", LEVELS))
    assert cli("assess", path).code == 0
    run = cli("assess", path, "--check", "--json")
    assert (run.code, run.json["compliant"]) == (1, False)
    assert run.json["fdp_percent"] == pytest.approx(fdp_by_hand(LEVELS))


def test_the_options_of_the_verdict_reach_it(cli, file):
    path = file("in_db\n-9.7\n")
    assert not cli("assess", path, "--json").json["compliant"]
    options = "--measure d_lt --short-term soft --atpc-weighting range --frequency-ghz 14 --json"
    result = cli("assess", path, *options.split(), "--threads", 1).json
    assert result["compliant"]
    assert result["long_term_percent"] == pytest.approx(89 * 10**-0.97, rel=1e-5)
    assert (result["short_term"], result["atpc_weighting"]) == ("soft", "range")
    assert any("14 GHz is outside" in note for note in result["notes"])


def test_a_link_is_a_preset_a_changed_preset_or_ones_own(cli, file):
    path = file("in_db,duration_s\n15,1\n-inf,99999\n20,0.001\n")

    def result(options):
        return cli("assess", path, "--json", *options.split()).json

    assert result("--link international-37")["d_st_percent"] == pytest.approx(2.7, abs=0.05)
    changed = result("--link international-37 --atpc-range-db 12")
    assert changed["d_st_percent"] == pytest.approx(1.2, abs=0.05)
    own = result(
        "--fade-margin-db 38 --p0-percent 10 --atpc-range-db 12 --atpc-threshold-db 11 "
        "--epo-ses-percent 0.001 --epo-es-percent 0.01"
    )
    assert (
        own["link"]
        == f1494.Link(
            fade_margin_db=38,
            p0_percent=10,
            atpc_range_db=12,
            atpc_threshold_db=11,
            epo_ses_percent=0.001,
            epo_es_percent=0.01,
        ).to_dict()
    )
    strong = (1 + 10**1.5) + 0.001 * 101
    assert own["delta_fdp_percent"] == pytest.approx(100 * (10**1.5 - 1) * strong / 100_000.001)
    assert result("--fade-margin-db 30 --q-t 3")["link"]["q_t"] == 3


def test_the_options_of_the_reader_reach_it(cli, tmp_path):
    path = tmp_path / "log.txt"
    rows = ["01/02/2024 00:00|-130,0|1", "01/02/2024 00:01|?|2", "01/03/2024 00:00|-140,0|3"]
    path.write_bytes("\n".join(["журнал", "когда|уровень|2", *rows]).encode("cp1251"))
    options = (
        "--encoding cp1251 --separator pipe --decimal comma --header-line 2 --column уровень "
        "--unit dbw --noise-dbm -90 --time-column 1 --date-order mdy --max-step-s 60 "
        "--kind samples --skip-bad-rows --json"
    )
    run = cli("assess", path, *options.split())
    assert run.json["fdp_percent"] == pytest.approx(5.5)
    assert run.json["reading"]["duration_s"] == 120
    assert "warning: 1 bad row(s) of 3 were skipped" in run.err


@pytest.mark.parametrize(("flag", "above_5_db"), [("--percent", 0.25), ("--fraction", 25)])
def test_the_scale_of_a_curve_can_be_given(cli, file, tmp_path, flag, above_5_db):
    path, saved = file("in_db,a,b\n0,1,0.5\n10,0,0\n"), tmp_path / "curve.kdist"
    cli("assess", path, "--kind", "exceedance", "--weight-column", "b", flag, "--save", saved)
    assert f1494.Distribution.load(saved).exceedance_percent(5) == pytest.approx(above_5_db)


@pytest.mark.parametrize(
    ("how", "factor", "peak_rise_db"),
    [("join", 1, 0), ("sum", 2, 10 * math.log10(2)), ("independent", 2, 10 * math.log10(2))],
)
def test_several_files_combine_as_told(cli, file, how, factor, peak_rise_db):
    paths = [file(table("in_db", QUIET), name) for name in ("a.csv", "b.csv")]
    result = cli("assess", *paths, "--combine", how, "--json").json
    assert result["fdp_percent"] == pytest.approx(factor * fdp_by_hand(QUIET))
    assert result["max_in_db"] == pytest.approx(max(QUIET) + peak_rise_db)


def test_a_run_is_saved_and_extended_in_place(cli, file, tmp_path):
    saved = tmp_path / "all.kdist"
    cli("assess", file(table("in_db", QUIET)), "--save", saved)
    cli("assess", saved, file(table("in_db", LEVELS)), "--combine", "join", "--save", saved)
    result = cli("assess", saved, "--json").json
    assert result["fdp_percent"] == pytest.approx(fdp_by_hand(QUIET + LEVELS))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv", "cannot read absent.csv"),
        ("run.csv run.csv", "--combine join"),
        ("- - --combine sum", "standard input can be read only once"),
        ("run.csv --save run.csv", "would overwrite the input"),
        ("absent.csv --save nowhere/a.kdist", "a folder that exists"),
        ("absent.csv --measure mean", "measure is 'mean'"),
        ("absent.csv --frequency-ghz 11700", "frequency_ghz is 11700"),
        ("run.csv --link long-haul", "--link is 'long-haul'; it must be one of"),
        ("run.csv --q-t 2", "a link needs --fade-margin-db"),
        ("run.csv --fade-margin-db 30", "q_t and p0_percent"),
        ("run.csv --noise-dbm nan", "noise_dbm is NaN"),
        ("run.csv --column 2", "there is no column '2'"),
        ("run.csv --each --combine sum", "cannot go with --combine"),
        ("run.csv --each --save a.kdist", "cannot go with --save"),
        ("run.csv --output a.csv", "rows of --each"),
        ("run.csv --threads 0", "threads is 0"),
    ],
)
def test_bad_input_gets_a_message_and_exit_2(cli, file, monkeypatch, arguments, message):
    monkeypatch.chdir(file(table("in_db", LEVELS)).parent)
    run = cli("assess", *arguments.split(), "--json")
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert Path("run.csv").read_text() == table("in_db", LEVELS)


def test_a_long_read_shows_progress(cli, file, monkeypatch):
    from contextlib import nullcontext

    shares = []
    bar = nullcontext(lambda done, total: shares.append(done / total))
    monkeypatch.setattr(_assess, "progress_bar", lambda description: bar)
    assert cli("assess", file("in_db\n" + "-20.125\n" * 400_000), "--threads", 1).code == 0
    assert len(shares) >= 2
    assert 0 < shares[0] < shares[-1] < 1


def test_a_packed_record_comes_through_a_pipe():
    run = subprocess.run(
        [sys.executable, "-m", "kushare", "assess", "-", "--json"],
        input=gzip.compress(table("in_db", QUIET * 20_000).encode()),
        capture_output=True,
        check=True,
    )
    result = json.loads(run.stdout)
    assert (result["sample_count"], result["reading"]["file"]) == (160_000, "standard input")
    assert result["fdp_percent"] == pytest.approx(fdp_by_hand(QUIET))


def test_strict_tells_a_doubtful_pass_from_a_sound_one_and_from_a_failure(cli, file, tmp_path):
    curve, saved = file("in_db,cdf\n-30,0\n-29.5,0.5\n-29,0.99\n", "cdf.csv"), tmp_path / "a.kdist"
    run = cli("assess", curve, "--strict", "--save", saved)
    assert (run.code, run.out.splitlines()[0]) == (3, "ITU-R F.1494: compliant, but NOT CONCLUSIVE")
    again = cli("assess", saved, "--strict", "--json")
    assert (again.code, again.json["conclusive"]) == (3, False)
    assert cli("assess", curve, "--check").code == 0
    assert cli("assess", EXAMPLE, "--strict").code == 0
    assert cli("assess", file(table("in_db", LEVELS)), "--strict").code == 1


def test_each_gives_a_row_for_each_column(cli, file, tmp_path):
    path, rows = file("time_s,north_in_db,south_in_db\n0,-20,-10\n1,-10,0\n"), tmp_path / "rows.csv"
    page = tmp_path / "page.html"
    run = cli("assess", path, "--each", "--json", "--check", "--output", rows, "--report", page)
    assert (run.code, run.json["name"]) == (1, ["north_in_db", "south_in_db"])
    assert run.json["fdp_percent"] == pytest.approx([5.5, 55])
    assert [line.split(",")[:2] for line in rows.read_text().splitlines()] == [
        ["name", "compliant"],
        ["north_in_db", "True"],
        ["south_in_db", "False"],
    ]
    assert "1 of 2 records compliant" in page.read_text(encoding="utf-8")


def test_each_gives_a_row_for_each_file(cli, file):
    curve = file("in_db,cdf\n-30,0\n-29.5,0.5\n-29,0.99\n", "cdf.csv")
    run = cli("assess", EXAMPLE, curve, "--each", "--strict", "--link", "national-37")
    assert run.code == 3
    assert run.out.startswith("ITU-R F.1494: 2 of 2 records compliant; 1 NOT CONCLUSIVE")
    assert "cdf.csv" in run.out.splitlines()[4]
