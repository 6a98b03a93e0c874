import json

import numpy as np
import pytest
from hypothesis import given, strategies as st
from sgp4.api import Satrec
from sgp4.exporter import export_omm

import orbit_reference as reference
from kushare import InputError, io, ngso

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
