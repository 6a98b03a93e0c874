"""Through the command: each refusal offers only its flags, and following them gives the result."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from ap30.reference import allowed_dbw, away, box

ASSIGNMENT = ("--region", 1, "--frequency-ghz", 12, "--orbital-longitude-deg", 10)
NORTH = away((45, 10), 0, 200)[0]


def features(*members):
    listed = [{"type": "Feature", "geometry": one, "properties": own} for one, own in members]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def contour(number, gain, top):
    points = enumerate([(9.9, 44), (10.1, 44), (10.1, top), (9.9, top)], start=1)
    return f"[C{number}]\ngain={gain}\n" + "".join(f"p{n}={x};{y}\n" for n, (x, y) in points)


def layers(**rings):
    objects = {name: {"type": "Polygon", "arcs": [[at]]} for at, name in enumerate(rings)}
    arcs = [ring["coordinates"][0] for ring in rings.values()]
    return json.dumps({"type": "Topology", "objects": objects, "arcs": arcs})


AREA, WIDE = box(9.9, 44, 10.1, 45), box(0, 40, 20, 50)


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("area").write_text(json.dumps(AREA))
    Path("stations.csv").write_text(f"lat,lon,eirp_dbw\n{NORTH},10,30\n")
    return lambda *more: cli("coordinate", "stations.csv", "area", *ASSIGNMENT, "--json", *more)


def highest(result):
    return result.json["stations"][0]["max_eirp_dbw"]


@pytest.mark.parametrize(
    ("file", "content", "steps"),
    [
        ("area", f"[COHeader]\n{contour(1, -9, 46)}{contour(2, -3, 45)}", ["--area-gain-db -3"]),
        (
            "area",
            f"[COHeader]\n{contour(1, -3, 46)}[COHeader]\n{contour(1, -3, 45)}",
            ["--area-where diagram=2"],
        ),
        ("area", layers(wide=WIDE, narrow=AREA), ["--area-layer narrow"]),
        ("area", "lat,lon\n45,10\n44,10\n", ["--test-points"]),
        ("area", json.dumps({"type": "Point", "coordinates": [10, 45]}), ["--test-points"]),
        ("zones", features((WIDE, {"class": 4})), ["--zones-attribute class", "--zone-codes 4=A2"]),
    ],
    ids=range(6),
)
def test_following_the_advice_gives_the_right_result(run, file, content, steps):
    Path(file).write_text(content)
    options = ["--zones", "zones" if file == "zones" else "A2"]
    for step in steps:
        refused = run(*options)
        assert (refused.code, re.findall(r"--[a-z-]+", refused.err)) == (2, step.split()[:1])
        options += step.split()
    assert highest(run(*options)) == pytest.approx(allowed_dbw([("A2", 200)], 45), abs=0.01)


@pytest.mark.parametrize("content", ["a;b\n1;2\n", "1 2\n3 4\n", b"lat,lon\n\xe9,\x01\x02\x03\x04"])
def test_the_options_of_the_stations_are_not_offered_for_other_files(run, content):
    Path("bad").write_bytes(content if isinstance(content, bytes) else content.encode())
    for_antenna = run("--zones", "A2", "--antenna", "dish=bad")
    Path("bad").replace("area")
    for refused in (for_antenna, run("--zones", "A2")):
        assert (refused.code, re.findall(r"--[a-z-]+", refused.err)) == (2, [])


def test_a_splat_pattern_converted_as_advised(run):
    angles, fields = np.arange(360), np.where(np.arange(360) == 0, 1.0, 0.1)
    Path("stations.csv").write_text(f"lat,lon,eirp_dbw,antenna,azimuth_deg\n{NORTH},10,30,dish,0\n")
    Path("dish.az").write_text("0\n" + "".join(map("{} {}\n".format, angles, fields)))
    refused = run("--zones", "A2", "--antenna", "dish=dish.az")
    assert re.search("20 log10 of each.*off_axis_deg.*relative_gain_db", refused.err, re.DOTALL)
    rows = map("{},{}\n".format, angles, 20 * np.log10(fields))
    Path("dish.csv").write_text("off_axis_deg,relative_gain_db\n" + "".join(rows))
    result = run("--zones", "A2", "--antenna", "dish=dish.csv")
    assert highest(result) == pytest.approx(allowed_dbw([("A2", 200)], 45) + 20, abs=0.01)
    assert "upper envelope" in " ".join(result.json["notes"])
    assert not result.err


@pytest.mark.parametrize(("orbit", "is_noted"), [(10, False), (-10, True)])
def test_contours_drawn_for_another_satellite(run, orbit, is_noted):
    Path("area").write_text(f"[GeoMain]\nlong_nom={orbit}\n[COHeader]\n{contour(1, -3, 45)}")
    result = run("--zones", "A2")
    assert highest(result) == pytest.approx(allowed_dbw([("A2", 200)], 45), abs=0.01)
    assert ("drawn for a satellite" in " ".join(result.json["notes"])) == is_noted
