"""The exit codes and the files of a real process, whose output is buffered as a user's is."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from kushare import InputError, f1494
from kushare.cli import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a shell")
EXAMPLES = Path(__file__).parents[2] / "examples"
MARGINS = ["margins", "plan-assignments.csv", "plan-entries.csv"]


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def shell(line, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = f"exec {shlex.quote(sys.executable)} -m kushare {line}"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run(["bash", "-c", command], env=environment, text=True, **options)


@pytest.mark.parametrize("line", ["mask --offset-mhz 1", "mask --sweep-mhz 0 90 0.01", "--version"])
def test_a_closed_pipe_is_quiet(line):
    reading, writing = os.pipe()
    os.close(reading)
    run = shell(line, stdout=writing)
    os.close(writing)
    assert (run.returncode, run.stderr) == (141, "")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mask --offset-mhz 1 >/dev/full", "No space left"),
        ("mask --sweep-mhz 0 90 0.01 >/dev/full", "No space left"),
        ("mask >&-", "standard output is closed"),
    ],
)
def test_output_that_cannot_be_written_is_one_line_and_2(line, message):
    run = shell(line)
    assert (run.returncode, len(run.stderr.splitlines())) == (2, 1)
    assert message in run.stderr


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
@pytest.mark.parametrize(
    ("line", "code"),
    [("assess interference.csv --check", 0), ("mask --roll-off 35", 2), ("mask --nonsense", 2)],
)
def test_standard_error_does_not_change_the_code(redirection, line, code):
    run = shell(f"{line} {redirection}")
    assert (run.returncode, bool(run.stdout)) == (code, code == 0)


@pytest.mark.parametrize("fault", [ZeroDivisionError, EOFError, BaseException])
def test_a_crash_is_no_verdict(monkeypatch, capsys, fault):
    def crash(*_, **__):
        raise fault

    monkeypatch.setattr("kushare.bo1293.interference_db", crash)
    with pytest.raises(SystemExit) as stop:
        main(["mask"])
    assert stop.value.code == 70
    assert "a fault in kushare" in capsys.readouterr().err


@pytest.mark.parametrize("output", ["/dev/stdout", "/dev/fd/3 3>>log.txt", "log.txt"])
def test_a_log_is_appended_to(output):
    Path("log.txt").write_text("earlier\n")
    assert shell(f"{' '.join(MARGINS)} --output {output} >>log.txt").returncode == 0
    log = Path("log.txt").read_text()
    assert log.startswith("earlier\nid,")
    assert "BO.1293" in log


def test_standard_input_is_not_replaced():
    before = Path("interference.csv").read_bytes()
    run = shell("assess - --save interference.csv <interference.csv")
    assert run.returncode == 2
    assert "standard input" in run.stderr
    assert Path("interference.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("kept.csv", "read-only"),
        ("link.csv", "would overwrite the input"),
        ("/proc/out.csv", "cannot write"),
        ("loop.csv", "symbolic links"),
        ("x" * 300, "too long"),
    ],
    ids=lambda text: text[:20],
)
def test_an_output_is_tried_before_the_work(cli, monkeypatch, output, message):
    Path("kept.csv").write_text("kept")
    Path("kept.csv").chmod(0o444)
    os.link("plan-entries.csv", "link.csv")
    Path("loop.csv").symlink_to("loop.csv")
    before = sorted(Path().iterdir())
    monkeypatch.setattr("kushare.bo1293.assess_plan", lambda *_, **__: pytest.fail("it ran"))
    run = cli(*MARGINS, "--output", output)
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert (sorted(Path().iterdir()), Path("kept.csv").read_text()) == (before, "kept")


def test_a_read_only_file_is_kept_from_python_too():
    Path("kept.kdist").touch(0o444)
    with pytest.raises(InputError, match="read-only"):
        f1494.Distribution.from_samples([-20.0]).save("kept.kdist")
    assert Path("kept.kdist").read_bytes() == b""


def test_a_late_failure_costs_neither_the_result_nor_the_other_files(cli):
    run = cli(*MARGINS, "--output", "/dev/full", "--entries-output", "entries.csv", "--json")
    assert (run.code, run.json["compliant"]) == (2, False)
    assert "No space left" in run.err
    assert Path("entries.csv").read_text().startswith("wanted,")


def test_a_warning_is_shown_once(cli):
    run = cli("mask", "--offset-mhz", 38360, "--explain")
    assert (run.code, run.err.count("warning: offset_mhz")) == (0, 1)
