"""Scenario files, and the command that runs them."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import orbit_reference as reference
from kushare import InputError, antenna, f1494, io, ngso

EXAMPLES = Path(__file__).parents[2] / "examples"
FIRST_RELEASE = Path(__file__).parents[1] / "data" / "version-1.toml"


@pytest.fixture
def scenario(tmp_path):
    def edited(old="", new=""):
        text = FIRST_RELEASE.read_text(encoding="utf-8")
        assert old in text
        (tmp_path / "run.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
        return tmp_path / "run.toml"

    return edited


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "", "version = 1"),
        ("version = 1", "version = 2", "upgrade kushare"),
        ("[emission]", "[emision]", "'emision'; did you mean emission"),
        ("duration_s", "duration", "[run]: unknown key 'duration'; did you mean duration_s"),
        ("phasing", "phaseing", "[[constellation]] 1: unknown key 'phaseing'"),
        ("kind", "knid", "unknown key 'knid'"),
        ("max_satellites", "max_sats", "[emission]: unknown key 'max_sats'"),
        ("feeder_loss_db", "feeder_loss", "[receiver]: unknown key 'feeder_loss'"),
        ("diameter_m", "diametre_m", "[receiver.antenna]: unknown key 'diametre_m'"),
        ("preset", "present", "[link]: unknown key 'present'"),
        ("planes = 18", "", "planes is missing"),
        ("planes = 18", 'planes = "many"', "planes is 'many'"),
        ("planes = 18", "planes = true", "planes is True"),
        ("planes = 18", "planes = ", "not valid TOML"),
        ("latitude_deg = 45", "latitude_deg = {a = 1}", "latitude_deg"),
        ('"star"', '["star"]', "pattern is ['star']"),
        ("[emission]", "[emission]\nmask_id = 1", "mask_id goes with pfd_mask_file"),
        ("[emission]", '[emission]\npfd_mask_file = "a.xml"', "pfd_mask or pfd_mask_file"),
        ("[emission]", '[emission]\noperating_parameters = "a"', "operating_parameters_file?"),
        ("[emission]", "[[system]]\n[emission]", "belongs to its system"),
        ('pattern = "F.1245"', "", "pattern is missing"),
        ("diameter_m = 1.2", 'file = "a.csv"', "F.1245 or a file, not both"),
    ],
)
def test_a_bad_scenario_is_refused_by_key(cli, scenario, old, new, message):
    run = cli("simulate", scenario(old, new))
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_the_command_matches_the_library_and_writes_its_files(cli, scenario, tmp_path):
    files = ["--save", tmp_path / "worst.kdist", "--series", tmp_path / "series.npy"]
    run = cli("simulate", scenario(), "--duration-s", 5000, "--json", *files)
    result = ngso.simulate(**io.read_scenario(scenario()) | {"duration_s": 5000}, keep_series=True)
    assert run.json == result.to_dict()
    assert run.json["azimuths"]["azimuth_deg"] == list(range(0, 360, 30))
    assert f1494.Distribution.load(tmp_path / "worst.kdist") == result.distribution
    np.testing.assert_array_equal(np.load(tmp_path / "series.npy"), result.series_db.T)


def test_check_sets_the_exit_code(cli, scenario):
    codes = [
        cli(
            "simulate", scenario("min_elevation_deg = 5", line), "--duration-s", 5000, "--check"
        ).code
        for line in ("min_elevation_deg = 0", "min_elevation_deg = 60")
    ]
    assert codes == [1, 0]


def test_an_output_never_replaces_an_input(cli, scenario):
    run = cli("simulate", scenario(), "--save", scenario())
    assert run.code == 2
    assert "would overwrite the input" in run.err


def test_strict_fails_a_pass_that_is_not_conclusive(cli, scenario, tmp_path):
    quiet = scenario("min_elevation_deg = 5", "min_elevation_deg = 30\nothers_db = -25")
    files = ["--report", tmp_path / "run.html", "--plot", tmp_path / "run.svg"]
    one = ["--azimuth-deg", 90, "--strict"]
    short = cli("simulate", quiet, "--duration-s", 600, *one, *files)
    assert short.code == 3
    assert short.out.splitlines()[0] == "Simulation: compliant, but NOT CONCLUSIVE"
    for name in ("run.html", "run.svg"):
        assert "not conclusive" in (tmp_path / name).read_text(encoding="utf-8").lower()
    assert cli("simulate", quiet, "--duration-s", 90_000, *one).code == 0
    assert cli("simulate", scenario("min_elevation_deg = 5"), "--duration-s", 5000, *one).code == 1
    assert "a number, or worst" in cli("simulate", quiet, "--azimuth-deg", "best").err


@pytest.mark.parametrize("name", ["walker-shell", "filed-system", "element-sets"])
def test_each_example_is_a_sound_study(cli, name):
    run = cli("simulate", EXAMPLES / f"{name}.toml", "--strict")
    assert (run.code, "warning" in run.err) == (0, False)


def test_systems_and_filings_reach_the_simulation():
    arguments, files = io.read_scenario_and_files(EXAMPLES / "filed-system.toml", None)
    assert [len(fleet) for fleet in arguments["constellation"].values()] == [720, 80]
    assert arguments["emission"]["filed"] == ngso.Emission(
        pfd_mask=io.read_pfd_mask(files[0]),
        operating_parameters=io.read_operating_parameters(files[1]),
    )
    assert arguments["emission"]["at the limit"].others_db == -10


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"at the limit"', '"filed"', "2: another system is named 'filed'"),
        ("others_db", "other_db", r"2, \[emission\]: unknown key 'other_db'"),
        ('"pfd-mask.xml"', '"pfd-mask.xml"\nmask_id = 9', "mask_id"),
        ("frequency_ghz = 11.2", "frequency_ghz = 11200", "frequency_ghz"),
        ("[system.emission]\npfd_mask_file", "[system.emision]\npfd_mask_file", "mean emission"),
    ],
)
def test_a_bad_system_is_refused_by_its_number(tmp_path, old, new, message):
    file = shutil.copytree(EXAMPLES, tmp_path / "examples") / "filed-system.toml"
    file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        io.read_scenario(file)


def test_an_antenna_file_is_read_and_never_overwritten(cli, scenario, tmp_path):
    (tmp_path / "dish.csv").write_text("angle_deg,attenuation_db\n0,0\n1,4\n5,27\n180,60\n")
    file = scenario('pattern = "F.1245"\ndiameter_m = 1.2', 'file = "dish.csv"\nmax_gain_dbi = 41')
    got, expected = (
        io.read_scenario(file)["receiver"].antenna,
        antenna.Tabulated([0, 1, 5, 180], [41, 37, 14, -19]),
    )
    assert got.gain_dbi([0, 0.5, 3, 90]) == pytest.approx(expected.gain_dbi([0, 0.5, 3, 90]))
    assert "overwrite the input" in cli("simulate", file, "--save", tmp_path / "dish.csv").err


def test_the_options_for_catalogues_reach_the_reader(cli, tmp_path):
    stale = reference.tle_shell(1, 2).replace("87.9000", "87.8000", 1)
    (tmp_path / "satellites.tle").write_text(stale + reference.tle(9, 0.01, 10, 0, 0, name="FAR"))
    text, file = (EXAMPLES / "element-sets.toml").read_text(encoding="utf-8"), tmp_path / "run.toml"

    def run(for_the_file="", for_the_run=""):
        edited = text.replace('.tle"', f'.tle"\n{for_the_file}').replace(
            "[run]", f"[run]\n{for_the_run}"
        )
        file.write_text(edited, encoding="utf-8")
        return cli("simulate", file, "--duration-s", 60, "--json")

    assert "ignore_checksums = true" in run().err
    assert "FAR" in run("ignore_checksums = true").err
    assert run('ignore_checksums = true\nexclude = ["FAR"]').json["dropped"] == {}
    assert sorted(run("", "drop_failed = true").json["dropped"]) == ["EXAMPLE-90001", "FAR"]
