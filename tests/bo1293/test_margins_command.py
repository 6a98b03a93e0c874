import csv
import shutil
from math import log10
from pathlib import Path

import openpyxl
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
PLAN = ("plan-assignments.csv", "plan-entries.csv")
NEW = ("plan-new-assignments.csv", "plan-new-entries.csv")
BEFORE = ("--before", PLAN[0], "--before-entries", PLAN[1])


@pytest.fixture(autouse=True)
def _examples(tmp_path, monkeypatch):
    for path in EXAMPLES.glob("plan-*"):
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)


def read(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def edit(path, old, new):
    Path(path).write_text(Path(path).read_text().replace(old, new))


def test_the_example(cli):
    run = cli("margins", *PLAN, "--json")
    assert (run.code, run.err) == (0, "")
    # CEDAR-3 is 27 MHz wide: all within ALDER-3's 37.125 MHz, and 13.895 within BIRCH-2's 39.15.
    down = 10**-2.8 * 27 / 37.125 + 10**-2.7 * 13.895 / 39.15
    assert run.json["epm_down_db"][4] == pytest.approx(-10 * log10(down) - 24)
    run = cli("margins", *PLAN, "--check")
    assert run.code == 1
    assert "BIRCH-1  down  ALDER-1" in run.out
    assert cli("margins", *PLAN, "--check", "--method", "overlap", "--k-db", 5).code == 0


def test_a_workbook_holds_both_tables(cli):
    book = openpyxl.Workbook()
    for title, path in zip(("Assignments", "Entries"), PLAN, strict=True):
        sheet = book.create_sheet(title)
        for row in csv.reader(Path(path).read_text().replace("ci_db", "C/I (dB)").splitlines()):
            sheet.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    book.save("plan.xlsx")
    expected = cli("margins", *PLAN, "--json").json
    assert cli("margins", "plan.xlsx", "--json").json == expected
    assert cli("margins", PLAN[0], "plan.xlsx", "--entries-sheet", 3, "--json").json == expected


def test_a_comparison(cli):
    run = cli("margins", *NEW, *BEFORE, "--tolerance-db", 0.45, "--check", "--json")
    assert run.code == 1
    assert run.json["cause"] == [None, "ELM-2", None, "ELM-2", None, None]
    run = cli("margins", *NEW, *BEFORE, "--tolerance-db", 0.45, "--check", "--below-zero-only")
    assert run.code == 0
    assert "no longer protected: BIRCH-2" in run.out
    assert "Not protected in either plan: BIRCH-1" in run.out


def test_a_mask_from_a_file(cli):
    mask = ("--mask", "digital_into_analogue=plan-mask.csv")
    run = cli("margins", *PLAN, *mask, "--symmetric-masks", "--json")
    down = 10**-2.8 + 10 ** -((27 + 5 + 15 * 0.18 / 11) / 10)
    assert run.json["ci_down_db"][4] == pytest.approx(-10 * log10(down))
    assert "plan-mask.csv runs from 0 to 40 MHz" in cli("margins", *PLAN, *mask).err


def test_files_are_written_with_names_as_text(cli):
    for path in PLAN:
        edit(path, "ALDER-1", "=1+1")
    cli("margins", *PLAN, "--output", "margins.csv", "--entries-output", "shares.csv")
    assert [row["id"] for row in read("margins.csv")][:2] == ["'=1+1", "ALDER-3"]
    shares = [float(row["overall_share_percent"]) for row in read("shares.csv")]
    assert (len(shares), sum(shares)) == (23, pytest.approx(500))


def test_a_table_with_no_entries_does_not_pass(cli):
    Path(PLAN[1]).write_text("wanted,interferer,link,ci_db\n")
    run = cli("margins", *PLAN, "--check")
    assert (run.code, run.err) == (2, "error: plan-entries.csv has no rows\n")


def test_mapped_columns_and_skipped_rows(cli):
    edit(PLAN[1], "ci_db", "C2I")
    edit(PLAN[0], "BIRCH-1,1,17327.48", "BIRCH-1,1,soon")
    options = ("--map", "ci_db=C2I", "--skip-bad-rows")
    run = cli("margins", *PLAN, *options, "--strict")
    assert (run.code, cli("margins", *PLAN, *options, "--check").code) == (3, 0)
    assert "not conclusive" in run.out.splitlines()[0]
    assert "plan-assignments.csv, line 4" in run.out


def test_a_bad_id_is_named_with_its_line(cli):
    edit(PLAN[1], "ALDER-1,BIRCH-2,up", "ALDER-1,birch 2,up")
    run = cli("margins", *PLAN, "--json")
    assert (run.code, run.out) == (2, "")
    assert "plan-entries.csv, line 3: interferer 'birch 2'" in run.err
    assert "did you mean 'BIRCH-2'?" in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (PLAN[:1], "give its table of entries too"),
        (PLAN[::-1], "plan-entries.csv has no column id"),
        ((*NEW, *BEFORE), "--before needs --tolerance-db"),
        ((*NEW, *BEFORE[:2], "--tolerance-db", 1), "give its table of entries too"),
        ((*PLAN, "--tolerance-db", 0), "need --before"),
        ((*PLAN, "--mask", "plan-mask.csv"), "NAME=FILE"),
        ((*PLAN, "--mask-outside", "clip"), "must be one of 'refuse'"),
        ((*PLAN, "--output", PLAN[0]), "would overwrite"),
        ((*PLAN, "--output", "out.xlsx"), "suffix .csv"),
        ((*PLAN, "--k-db", "nan"), "k_db is NaN"),
    ],
)
def test_bad_arguments(cli, arguments, message):
    run = cli("margins", *arguments)
    assert run.code == 2
    assert message in run.err
