import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st
from sgp4.api import Satrec
from sgp4.exporter import export_omm

import orbit_reference as reference
from kushare import InputError, f1494, io, ngso

EXAMPLES = Path(__file__).parents[2] / "examples"
TLE = reference.tle_shell(2, 2) + reference.tle(5, 2.006, 63.4, 10, 20, 0.7, 270, -1.5e-4)
LINES = TLE.splitlines()
OMM = [
    export_omm(Satrec.twoline2rv(first[:9] + "26001A  " + first[17:], second), name)
    for name, first, second in zip(LINES[::3], LINES[1::3], LINES[2::3], strict=True)
]
TAGS = ["".join(f"<{key}>{value}</{key}>" for key, value in one.items()) for one in OMM]
XML = "".join(f"<omm><body><segment><data>{tags}</data></segment></body></omm>" for tags in TAGS)
SPELLINGS = {
    "padded CRLF": "".join(f"{line:24}\r\n" for line in LINES),
    "numbered names": "\n\n".join(line if len(line) > 60 else f"0 {line}" for line in LINES),
    "json": json.dumps(OMM),
    "json of strings": json.dumps([{k: str(v) for k, v in one.items()} for one in OMM]),
    "xml": f'<?xml version="1.0" encoding="UTF-8"?><ndm xmlns="urn:example">{XML}</ndm>',
    "kvn": "".join(
        "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{k} = {v}\n" for k, v in one.items()) for one in OMM
    ),
    "csv": "\n".join(",".join(map(str, row)) for row in [OMM[0], *(one.values() for one in OMM)]),
}


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "sets").write_bytes(text.encode(encoding))
        return io.read_constellation(tmp_path / "sets")

    return from_text


@pytest.mark.filterwarnings("ignore:A step of")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_orbits_of_sgp4(read, receiver, mask, spelling, encoding):
    sets = read(SPELLINGS[spelling], encoding)
    assert sets.names == tuple(LINES[::3])
    victim = receiver(azimuth_deg=0)
    result = ngso.simulate(sets, victim, mask, duration_s=20_000, step_s=20, keep_series=True)
    positions = reference.sgp4_positions(TLE, np.arange(1000) * 20.0)
    expected = reference.series_db(positions, victim, 0, reference.article_21)
    np.testing.assert_allclose(result.series_db, expected, atol=0.01)


def test_satellites_without_names_or_with_one_name_stay_distinct(read):
    assert read("\n".join(line for line in LINES[:6] if len(line) > 60)).names == ("90001", "90002")
    debris = reference.tle(1, 14, 50, 0, 0, name="DEB") + reference.tle(2, 14, 50, 9, 0, name="DEB")
    assert read(debris).names == ("DEB #1", "DEB #2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no element set|empty"),
        (TLE.replace("87.9000", "87.8000", 1), "line 3: the checksum"),
        ("\n".join(LINES[:5]), "line 6: expected line 2"),
        ("\n".join(LINES[:4]), "line 4: 'EXAMPLE-90002' has no elements"),
        ("\n".join(LINES[:4] + LINES[5:]), "line 5: expected line 1"),
        ("\n".join([*LINES[:2], LINES[5]]), "another satellite"),
        (TLE + "\n".join(LINES[:3]), "90001 is listed twice"),
        (
            json.dumps([OMM[0] | {"MEAN_ELEMENT_THEORY": "SGP4-XP"}]),
            "record 1: MEAN_ELEMENT_THEORY",
        ),
        (json.dumps([OMM[0], OMM[1] | {"BSTAR": None}]), "record 2: BSTAR is missing"),
        (json.dumps([OMM[0] | {"ECCENTRICITY": "nan"}]), "ECCENTRICITY is NaN"),
        (json.dumps([OMM[0] | {"EPOCH": "2026-05-30"}]), "EPOCH is '2026-05-30'"),
        (SPELLINGS["json"][:-9], "not valid JSON"),
        (SPELLINGS["xml"][:-9], "not valid XML"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_element_sets_are_refused_with_their_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.filterwarnings("ignore::kushare.KushareWarning")
@given(st.sampled_from(sorted(SPELLINGS)), st.floats(0, 1), st.integers(0, 9), st.text(max_size=3))
def test_damage_never_escapes_as_another_error(read, spelling, where, removed, inserted):
    text = SPELLINGS[spelling]
    at = int(where * len(text))
    try:
        count = len(read(text[:at] + inserted + text[at + removed :]))
    except InputError:
        count = None
    assert count in (None, 5)


@pytest.fixture
def scenario(tmp_path):
    def edited(old="", new=""):
        text = (EXAMPLES / "walker-shell.toml").read_text(encoding="utf-8")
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
