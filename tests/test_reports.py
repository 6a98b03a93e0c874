import hashlib
import os
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pytest

import kushare
from kushare import InputError, f1494, report

EXAMPLES = Path(__file__).parents[1] / "examples"
HOSTILE = "<script>alert(1)</script><img src=x>{{7*7}}"
PLAN = ["plan-assignments.csv", "plan-entries.csv"]
COORDINATE = [
    "coordinate",
    "stations.csv",
    "corsica.geojson",
    "--region",
    1,
    "--frequency-ghz",
    12.015,
]
COORDINATE += ["--orbital-longitude-deg", -7]
COMPARE = ["margins", "plan-new-assignments.csv", "plan-new-entries.csv", "--tolerance-db", 0.45]
COMPARE += ["--before", PLAN[0], "--before-entries", PLAN[1]]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + " "


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("command", "suffix", "signature", "phrases"),
    [
        (
            ["mask", "--symbol-rate-mbaud", 27.5, "--offset-mhz", 38.36],
            "svg",
            b"<?xml",
            ["= -30.54 dB", "BO.1293-1", "--roll-off 0.35 default"],
        ),
        (
            ["margins", *PLAN],
            "png",
            b"\x89PNG",
            ["Not protected: 1 of 5", "Annex 2, §3.3", "Defaults"],
        ),
        (COMPARE, "pdf", b"%PDF", ["2 of 6 assignments affected", "--tolerance-db 0.45 given"]),
        (
            ["assess", "interference.csv"],
            "png",
            b"\x89PNG",
            ["Compliant", "recommends 1.2", "too short"],
        ),
        (
            COORDINATE,
            "png",
            b"\x89PNG",
            ["required for 2 of 8", "WRC-03", "third-party", "troposcatter"],
        ),
        (
            ["simulate", "element-sets.toml", "--duration-s", 7200],
            "png",
            b"\x89PNG",
            ["not converged", "satellites.tle", "F.1245"],
        ),
    ],
    ids=["mask", "margins", "comparison", "assess", "coordinate", "simulate"],
)
def test_each_command_draws_and_reports(cli, command, suffix, signature, phrases):
    run = cli(*command, "--plot", f"out.{suffix}", "--report", "out.html", "--json")
    assert (run.code, run.json) == (0, cli(*command, "--json").json)
    assert "warning" not in run.err
    assert Path(f"out.{suffix}").read_bytes().startswith(signature)
    page = Page("out.html")
    sums = [
        hashlib.sha256(Path(a).read_bytes()).hexdigest() for a in command if Path(str(a)).is_file()
    ]
    for phrase in [*phrases, *sums, f"kushare {kushare.__version__}"]:
        assert phrase in page.text
    assert page.links
    assert all(link.startswith("data:image/png") for link in page.links)


@pytest.mark.parametrize(
    ("command", "name"),
    [(["margins", *PLAN], "BIRCH-1"), (COORDINATE, "Imperia")],
    ids=["margins", "coordinate"],
)
def test_names_from_files_stay_text(cli, command, name):
    for file in (*PLAN, "stations.csv"):
        text = Path(file).read_text(encoding="utf-8").replace(name, f"={HOSTILE}東京")
        Path(file).write_text(text, encoding="utf-8")
    assert cli(*command, "--report", "out.html", "--output", "out.csv").code == 0
    page = Page("out.html")
    assert f"={HOSTILE}東京" in page.text
    assert "script" not in page.tags
    assert page.tags.count("img") == 1
    assert f"\n'={HOSTILE}" in Path("out.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--plot", "out.bmp"], ".png, .svg or .pdf"),
        (["--report", "out.pdf"], "suffix .html"),
        (["--report", "interference.csv"], "would overwrite the input"),
        (["--plot", "a.png", "--save", "a.png"], "would overwrite another output"),
        (["--report", "missing/out.html"], "folder that exists"),
    ],
)
def test_bad_outputs_are_refused_before_any_is_written(cli, options, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    run = cli("assess", "interference.csv", *options)
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_report_from_python():
    verdict = f1494.assess([25.0, -10.0])
    report.write_html(verdict, "out.html", inputs=[os.devnull, "stations.csv"], title=HOSTILE)
    page = Page("out.html")
    assert all(
        text in page.text for text in ("Not compliant", *verdict.reasons, HOSTILE, "a stream")
    )
    assert "script" not in page.tags
    with pytest.raises(InputError, match="result must be"):
        report.write_html(verdict.distribution, "out.html")
    with pytest.raises(InputError, match="cannot read"):
        report.write_html(verdict, "out.html", inputs="absent.csv")
    assert Page("out.html").text == page.text
