import csv
import shutil
from pathlib import Path

import matplotlib.figure
import numpy as np
import openpyxl
import pytest

from beam_reference import bearing, ground, invent
from kushare import InputError, bss, plot

EXAMPLES = Path(__file__).parents[2] / "examples"
PLAN = ("beams-assignments.csv", "beams.csv", "beams-points.csv")
NEW = ("--newcomer", "ELM-3")


@pytest.fixture(autouse=True)
def _examples(tmp_path, monkeypatch):
    for name in PLAN:
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def read(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def edit(path, old, new):
    Path(path).write_text(Path(path).read_text().replace(old, new))


def test_the_entries_go_into_the_margins_command(cli, monkeypatch):
    monkeypatch.setattr("kushare.bss._assessment._ASSIGNMENTS_A_BLOCK", 4)
    files = (
        "--output",
        "out.csv",
        "--points-output",
        "points.csv",
        "--entries-output",
        "entries.csv",
    )
    run = cli("plan", *PLAN, *files, "--json", "--check")
    assert (run.code, run.err) == (1, "")
    again = cli("margins", PLAN[0], "entries.csv", "--json")
    assert again.json["oepm_db"] == pytest.approx(run.json["oepm_db"])
    assert len(read("entries.csv")) == run.json["methods"]["overlap"]
    assert [float(row["oepm_db"]) for row in read("out.csv")] == run.json["oepm_db"]
    assert [float(row["ci_db"]) for row in read("points.csv")] == run.json["points"]["ci_db"]


def test_the_reduction_that_is_printed_is_enough(cli):
    run = cli("plan", *PLAN, *NEW)
    shown = float(run.out.split("downlink e.i.r.p. reduction (dB)")[1].split()[0])
    for fall, expected in ((shown, []), (shown - 0.01, ["ALDER-3"])):
        shutil.copy(EXAMPLES / PLAN[0], PLAN[0])
        edit(PLAN[0], "ELM-D,58.5", f"ELM-D,{58.5 - fall}")
        assert cli("plan", *PLAN, *NEW, "--json").json["affected_ids"] == expected


def test_a_scan_and_a_fit(cli):
    options = ("--positions", "-20:-10:5", "--channels", "3,7-8", "--polarizations", "RHCP,LHCP")
    run = cli("plan", *PLAN, *NEW, "--scan", *options, "--refit", "--json", "--strict")
    assert (run.code, run.json["orbital_longitude_deg"]) == (0, [-20, -15, -10] * 6)
    assert run.json["channel"][::6] == [3, 7, 8]
    fit = cli("plan", PLAN[2], "--fit-from", -20, "--beam", "ELM-D", "--json", "--output", "b.csv")
    assert float(read("b.csv")[0]["major_deg"]) == fit.json["major_deg"]


def test_a_workbook_holds_the_three_tables(cli):
    book = openpyxl.Workbook()
    for title, path in zip(("Assignments", "Beams", "Points"), PLAN, strict=True):
        sheet = book.create_sheet(title)
        for row in csv.reader(Path(path).read_text().splitlines()):
            sheet.append(row)
    book.save("plan.xlsx")
    assert cli("plan", "plan.xlsx", "--json").json == cli("plan", *PLAN, "--json").json


def test_a_pattern_from_a_file(cli):
    Path("dish.csv").write_text(
        "angle_deg,gain_dbi,cross_polar_dbi\n0,35,10\n1.5,32,15\n2,5,0\n180,-5,-5\n"
    )
    edit(PLAN[1], "R13TSS,MODRES", "R13TSS,sharp")
    assert cli("plan", *PLAN, "--pattern", "sharp=dish.csv", "--check").code == 0


def test_skipped_rows_make_a_pass_not_conclusive(cli):
    edit(PLAN[0], "ELM-D,58.5", "ELM-D,high")
    assert "line 10" in cli("plan", *PLAN).err
    codes = [cli("plan", *PLAN, "--skip-bad-rows", flag).code for flag in ("--check", "--strict")]
    assert codes == [0, 3]


@pytest.mark.parametrize("question", [(), NEW, (*NEW, "--scan", "--positions", "-30:0:1")])
def test_every_report_says_what_has_not_been_compared(cli, question):
    edit(PLAN[0], "ALDER-3", "<b>$x$")
    assert cli("plan", *PLAN, *question, "--report", "plan.html").code == 0
    page = Path("plan.html").read_text()
    assert "no figure has been compared with MSPACE" in page
    assert "data:image/png" in page
    assert "<b>$x$" not in page


def test_the_map_has_the_half_power_contours_whole_across_the_antimeridian():
    plan = invent(3, -12, 179, networks=3)
    found, ax = bss.assess_plan(*plan.tables()), matplotlib.figure.Figure().subplots()
    east, north = plot.footprints(found, ax=ax).lines[0].get_data()
    assert np.nanmax(np.abs(np.diff(east))) < 2
    for corner in (0, 40, 111):
        phi, width = bearing(plan.beams[0], ground(north[corner], east[corner])[0])
        assert phi == pytest.approx(width / 2)
    with pytest.raises(InputError, match="link is 'both'"):
        plot.footprints(found, link="both", ax=ax)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (PLAN[:2], "give three tables"),
        ((PLAN[0], PLAN[2], PLAN[1]), "beams-points.csv has no column link"),
        ((*PLAN, "--scan"), "--scan needs --newcomer"),
        ((*PLAN, *NEW, "--channels", 3), "--channels needs --scan"),
        ((*PLAN, *NEW, "--scan", "--channels", "9-3"), "as in 1-10,21"),
        ((*PLAN, *NEW, "--scan", "--positions", "0:10"), "FROM:TO:STEP"),
        ((*PLAN, *NEW, "--scan", "--positions", "0:10:nan"), "FROM:TO:STEP"),
        ((*PLAN, "--newcomer", "ELM"), "'ELM' is not an id"),
        ((*PLAN, "--fit-from", 0), "test points alone"),
        ((PLAN[2], "--fit-from", 0), "beam must be one of them"),
        ((*PLAN, "--entries-output", PLAN[1]), "would overwrite"),
    ],
)
def test_bad_arguments(cli, arguments, message):
    run = cli("plan", *arguments)
    assert run.code == 2
    assert message in run.err
