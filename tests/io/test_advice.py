"""An error offers only flags that the running command has, and that mend the file at fault."""

import ast
import csv
import json
import re
from pathlib import Path

import openpyxl
import pytest

import kushare
from kushare.cli._app import all_commands

EXAMPLES = Path(__file__).parents[2] / "examples"
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*[a-z0-9]")
FLAGS = {
    name: {flag for p in command.params for flag in p.opts + p.secondary_opts} | {"--help"}
    for name, command in all_commands().items()
}
STUDY = "--region 1 --frequency-ghz 12.015 --elevation-deg 30 --spacing-km 20"
# Each file that a command can read stands, after an @, in one of its calls.
CALLS = [
    "assess @interference.csv",
    f"coordinate @stations.csv @corsica.geojson {STUDY} --zones B --antenna a=@dish.adf",
    f"coordinate stations.csv corsica.geojson {STUDY} --zones @corsica.geojson",
    "links @links.toml @links.csv --duration-s 600 --antenna a=@dish.adf",
    "margins @plan-assignments.csv @plan-entries.csv --mask digital_into_analog=@plan-mask.csv "
    "--symmetric-masks",
    "margins plan-new-assignments.csv plan-new-entries.csv --before @plan-assignments.csv "
    "--before-entries @plan-entries.csv --tolerance-db 1",
    "plan @beams-assignments.csv @beams.csv @beams-points.csv",
    "plan beams-assignments.csv beams.csv beams-points.csv --pattern a=@plan-mask.csv",
    "simulate @walker-shell.toml",
]
SLOTS = [(call, name) for call in CALLS for name in re.findall(r"@(\S+)", call)]
TABLES = [slot for slot in SLOTS if slot[1].endswith(".csv") and "--pattern" not in slot[0]]
SPOILT = [
    b'<?xml version="1.0"?><results/>',
    b'{"a": 1}',
    b"%PDF-1.7",
    bytes(range(256)),
    "é,x\na,1\n".encode("utf-16")[:-1],
    b"1.5,2\n3.5,4\n",
    b"0\n-1.5\n-2.5\n",
    b"0,5\n1,25\n2,5\n",
    b"t,x\n0,-20,5\n1,-15,25\n2,-3,5\n",
    b"id,x\na,1\nb,2,3\nc,3\nd,4\n",
    b"lat\tlon\tEIRP\n45.5\t7.5\t1,234\n",
    b"lat\tlon\teirp_dbw\toffset_mhz\tangle_deg\tgain_dbi\n45\t7\tx\t1,234\t1,234,5\tx\n",
]


def slot_id(slot):
    return f"{slot[0].split()[0]} {slot[1]}"


@pytest.fixture
def run(cli, monkeypatch):
    """Run a call with another file in place of one of its own."""
    monkeypatch.chdir(EXAMPLES)

    def run(slot, path, *more):
        call, name = slot
        words = [word.replace(f"@{name}", str(path)).replace("@", "") for word in call.split()]
        return cli(*words, *more, "--json")

    return run


def test_every_command_that_reads_a_file_is_tried():
    assert {call.split()[0] for call in CALLS} == set(FLAGS) - {"mask", "examples"}


@pytest.mark.parametrize("slot", SLOTS, ids=slot_id)
def test_a_refusal_offers_only_the_flags_of_its_command(run, write, slot):
    for content in SPOILT:
        refusal = run(slot, write(content))
        assert refusal.code == 2, content
        assert set(FLAG.findall(refusal.err)) <= FLAGS[slot[0].split()[0]], refusal.err


def figures(ran):
    """Return the numbers of a result, apart from those that say how a file was read."""
    assert ran.code == 0, ran.err
    found = []
    json.loads(ran.out, parse_float=found.append)
    return found


def on_the_second_sheet(lines, path):
    book = openpyxl.Workbook()
    book.active.append(["another table", 1])
    sheet = book.create_sheet("mine")
    for row in csv.reader(line for line in lines if not line.startswith("#")):
        sheet.append(row)
    book.save(path)


def with_a_ragged_line(lines, path):
    path.write_text("\n".join([*lines, lines[-1] + ",1,2"]), encoding="utf-8")


@pytest.mark.parametrize("slot", TABLES, ids=slot_id)
@pytest.mark.parametrize(
    ("spoil", "value"), [(on_the_second_sheet, ["mine"]), (with_a_ragged_line, [])]
)
def test_the_flag_that_is_offered_gives_the_result_of_the_sound_file(
    run, tmp_path, slot, spoil, value
):
    lines = (EXAMPLES / slot[1]).read_text(encoding="utf-8").splitlines()[:200]
    (sound := tmp_path / "sound.csv").write_text("\n".join(lines), encoding="utf-8")
    spoil(lines, spoilt := tmp_path / "spoilt")
    refusal = run(slot, spoilt)
    assert refusal.code == 2
    offered = FLAG.findall(refusal.err)
    if offered:
        assert figures(run(slot, spoilt, *offered, *value)) == figures(run(slot, sound))
    else:
        assert re.search("save one as a file of its own|line \\d+: the row has", refusal.err)


def test_no_message_names_a_flag_that_no_command_has():
    """In the module of a command, only its own flags may be named."""
    everywhere = set().union(*FLAGS.values())
    for path in Path(kushare.__file__).parent.rglob("*.py"):
        named, source = set(), path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if FLAG.search(source) else ():
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                named |= set(FLAG.findall(node.value))
        known = FLAGS[path.stem] if path.parent.name == "_commands" and named else everywhere
        assert named <= known | {"--version"}, path
