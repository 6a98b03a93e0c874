"""`kushare links`, and what it writes."""

import csv
import json
from pathlib import Path

import matplotlib
import numpy as np
import pytest

from kushare import InputError, ngso, plot, report

DATA = Path(__file__).parents[1] / "data"
SCENARIO = """version = 1
[[constellation]]
kind = "preset"
name = "skybridge"
[emission]
pfd_mask = "ngso-10.7-11.7"
"""
DEFAULTS = """[receiver]
frequency_ghz = 11.2
noise_figure_db = 4
[receiver.antenna]
pattern = "F.1245"
diameter_m = 1.2
"""
HEADER = "name,latitude_deg,longitude_deg,azimuth_deg\n"
PASSES, FAILS = "north,50.0001,8.5,0\n", "=2+2 <b>$x,50.0001,8.6,63\n"


@pytest.fixture
def links(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(table, *options, scenario=SCENARIO + DEFAULTS):
        Path("study.toml").write_text(scenario)
        Path("links.csv").write_text(table)
        return cli("links", "study.toml", "links.csv", *options)

    return run


@pytest.fixture
def figures():
    matplotlib.use("agg")
    yield
    from matplotlib import pyplot

    pyplot.close("all")


def test_exit_codes(links):
    assert links(HEADER + PASSES, "--strict").code == 0
    assert links(HEADER + PASSES + FAILS).code == 0
    assert links(HEADER + PASSES + FAILS, "--check").code == 1
    assert links(HEADER + PASSES, "--duration-s", 600, "--check").code == 0
    assert links(HEADER + PASSES, "--duration-s", 600, "--strict").code == 3
    bad = HEADER + PASSES + "lost,95,8,0\n"
    assert links(bad, "--skip-bad-rows", "--strict").code == 3
    refused = links(bad)
    assert (refused.code, "line 3" in refused.err, "--skip-bad-rows" in refused.err) == (
        2,
        True,
        True,
    )


def test_the_json_names_the_defaults_and_who_decided(links):
    found = links(HEADER + PASSES + FAILS, "--json").json
    assert (found["all_compliant"], found["failing_percent"]) == (False, 50)
    assert found["decided_by"] == ["integral"] * 2
    assert found["fdp_percent"][1] == pytest.approx(21.8, rel=0.005)
    assert found["defaults"]["diameter_m"] == {"value": 1.2, "rows": 2, "given": True}


def test_a_scenario_of_simulate_serves_as_it_is(links):
    receiver = "[receiver]\nlatitude_deg = 1\nlongitude_deg = 2\nazimuth_step_deg = 30\n"
    scenario = SCENARIO + "[run]\nduration_s = 3600\n" + DEFAULTS.replace("[receiver]\n", receiver)
    found = links(HEADER + PASSES + "unaimed,50.0001,8,\n", "--json", scenario=scenario).json
    assert (found["simulated_s"], found["latitude_deg"]) == ([3600] * 2, [50.0001] * 2)
    assert found["defaults"]["azimuth_deg"]["value"] == "worst"


def test_patterns_come_from_the_scenario_or_from_files(links):
    Path("dish.csv").write_text("off_axis_deg,gain_dbi\n0,38\n1,35\n5,10\n180,-10\n")
    own = SCENARIO + DEFAULTS.partition("pattern")[0] + 'file = "dish.csv"\n'
    by_default = links(HEADER + PASSES, "--json", scenario=own).json
    options = "--antenna", "mine=dish.csv", "--map", "antenna==mine", "--json"
    assert links(HEADER + PASSES, *options).json["fdp_percent"] == by_default["fdp_percent"]
    assert by_default["gain_dbi"] == [38]


def test_a_register_as_a_regulator_publishes_it(links):
    parts = ["lat_degrees", "lat_minutes", "lat_seconds", "lat_direction"]
    parts += [part.replace("lat", "long") for part in parts]
    header = ["call_sign", "channel", *(f"{end}_{part}" for end in ("tx", "rx") for part in parts)]
    row = "K1,11200,38,0,0,N,92,30,0,W,38,15,36,N,92,30,0,W,40.7"
    maps = "frequency_mhz=channel", "gain_dbi=rx_gain", "noise_figure_db==4"
    options = [word for entry in maps for word in ("--map", entry)]
    table = f"{','.join(header)},rx_gain\n{row}\n"
    found = links(table, *options, "--json", scenario=SCENARIO).json
    assert found["name"] == ["K1"]
    place = [found[name][0] for name in ("latitude_deg", "longitude_deg", "azimuth_deg")]
    assert place == pytest.approx([38.26, -92.5, 180])


def test_the_table_keeps_text_as_text(links):
    links(HEADER + FAILS + "polar,89.5,0.5,0\n", "--output", "out.csv")
    failing, unseen = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert (failing["name"], failing["compliant"]) == ("'=2+2 <b>$x", "False")
    assert (unseen["fdp_percent"], unseen["max_in_db"], unseen["headroom_db"]) == ("0.0", "", "")


def test_the_geojson_is_that_of_version_1(links):
    links(HEADER + PASSES + FAILS, "--geojson", "out.geojson")
    found, stored = (
        json.loads(file.read_text())
        for file in (Path("out.geojson"), DATA / "links-version-1.geojson")
    )
    assert (found["format"], found["format_version"]) == ("kushare-links", 1)
    assert stored.keys() <= found.keys()
    for feature, before in zip(found["features"], stored["features"], strict=True):
        assert feature["geometry"] == before["geometry"]
        for name, value in before["properties"].items():
            expected = pytest.approx(value, rel=0.05) if isinstance(value, float) else value
            assert feature["properties"][name] == expected
    assert found["features"][1]["geometry"]["coordinates"] == [8.6, 50.0001]


def test_an_output_does_not_replace_an_input(links):
    assert links(HEADER + PASSES, "--geojson", "links.csv").code == 2
    assert Path("links.csv").read_text() == HEADER + PASSES


def test_the_report_has_the_share_the_worst_and_both_pictures(links):
    assert links(HEADER + PASSES + FAILS, "--report", "out.html").code == 0
    page = Path("out.html").read_text(encoding="utf-8")
    assert "1 of 2 links (50 %) do NOT comply" in page
    assert page.index("=2+2 &lt;b&gt;$x") < page.index(">north<")
    assert ("<b>$x" in page, page.count("data:image/png")) == (False, 2)


def test_orbits_with_no_integral_get_only_the_map(tmp_path, register):
    fleet, mask = ngso.Constellation.geostationary([0]), ngso.Emission(pfd_mask="gso-10.7-11.7")
    report.write_html(ngso.assess_links(fleet, register(2), mask), tmp_path / "out.html")
    assert (tmp_path / "out.html").read_text(encoding="utf-8").count("data:image/png") == 1


def test_the_map_keeps_neighbours_together_across_the_antimeridian(
    figures, skybridge, mask, register
):
    columns = register(2, longitude_deg=[179.5, -179.5], latitude_deg=-17.5)
    ax = plot.links(ngso.assess_links(skybridge, columns, mask))
    assert np.ptp(ax.get_xlim()) < 5


def test_the_chart_shows_the_long_run(figures, skybridge, receiver, mask):
    ax = plot.fdp_by_latitude(skybridge, receiver(), mask, latitudes_deg=[45, 50])
    victim = receiver(azimuth_deg=np.arange(360) + 0.5)
    drawn = np.asarray(ax.collections[0].get_array()).reshape(2, 360)
    assert drawn[1] == pytest.approx(ngso.long_run_fdp_percent(skybridge, victim, mask), rel=0.06)
    with pytest.raises(InputError, match="rising"):
        plot.fdp_by_latitude(skybridge, receiver(), mask, latitudes_deg=[50, 45])
