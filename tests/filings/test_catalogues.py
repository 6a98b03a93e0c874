"""Whole catalogues: sets that cannot be used, checksums and units."""

import json
import pickle
import warnings
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from sgp4.api import Satrec

from kushare import InputError, KushareWarning, antenna, io, ngso
from kushare.ngso._orbits.constellation import satellites_of
from kushare.ngso._orbits.element_sets import Propagator, SetsFailed
from orbit_reference import tle

SOUND = tle(90001, 15.05, 53, 100, 270, name="SOUND")
OTHER = tle(90002, 14.0, 70, 10, 20, name="OTHER")
LAST = tle(90003, 13.0, 80, 50, 60, name="LAST")
HIGH = tle(90004, 2.006, 63.4, 100, 0, 0.72, 270, 0, name="HIGH")
FALLING = tle(90005, 0.449, 150, 60, 30, 0.912, 280, 0, name="FALLING")
OMM = {
    "OBJECT_NAME": "SOUND",
    "EPOCH": "2026-05-30T12:00:00",
    "MEAN_MOTION": 15.05,
    "ECCENTRICITY": 0.0002,
    "INCLINATION": 53,
    "RA_OF_ASC_NODE": 100,
    "ARG_OF_PERICENTER": 90,
    "MEAN_ANOMALY": 270,
    "BSTAR": 5e-5,
}
RECEIVER = ngso.Receiver(
    latitude_deg=45,
    longitude_deg=5,
    frequency_ghz=11.2,
    azimuth_deg=0,
    noise_figure_db=4,
    antenna=antenna.F1245(diameter_m=1.2, frequency_ghz=11.2),
)


def run(sets, **options):
    return ngso.simulate(sets, RECEIVER, ngso.Emission(pfd_mask="ngso-10.7-11.7"), **options)


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "sets.txt").write_text(text, encoding="utf-8")
        return io.read_constellation(tmp_path / "sets.txt", **options)

    return from_text


def checksummed(text):
    def mended(line):
        return line[:68] + str(sum(int(c) if c.isdigit() else c == "-" for c in line[:68]) % 10)

    return "".join(f"{mended(line) if len(line) > 60 else line}\n" for line in text.splitlines())


NAME, FIRST, SECOND = OTHER.splitlines(keepends=True)
DAMAGED = {
    "line 6: the checksum is '.' and should be": OTHER.replace("70.0", "71.0"),
    "line 6: expected line 2 .* found 'LAST'": NAME + FIRST,
    "line 5: expected line 1": NAME + SECOND,
    "line 6: .* cut short": NAME + FIRST + SECOND[:40] + "\n",
    "line 6: .* astray: '2 90002 70.0": NAME + FIRST + SECOND.replace("  70", " 70"),
    "line 5: .* astray": NAME + " ".join(FIRST.split()) + "\n" + SECOND,
    "line 6: it is of another satellite, '90009'": NAME
    + FIRST
    + checksummed(SECOND.replace("002 ", "009 ", 1)),
    "INCLINATION is 270; .* the file has '270.0000'": checksummed(OTHER.replace(" 70.0", "270.0")),
    "BSTAR is ' 5x000-4', not a number": checksummed(OTHER.replace("50000-4", "5x000-4")),
    "EPOCH is '26950.50000000'": checksummed(OTHER.replace("26150", "26950")),
    "EPHEMERIS_TYPE is '4'": checksummed(OTHER.replace("-4 0", "-4 4")),
    "MEAN_MOTION is 0;": checksummed(OTHER.replace("14.00", " 0.00")),
}


@pytest.mark.parametrize("message", DAMAGED)
def test_a_damaged_set_is_refused_or_left_out_as_the_refusal_advises(read, message):
    text, expected = SOUND + DAMAGED[message] + LAST, read(SOUND + LAST)
    with pytest.raises(InputError, match=f"{message}.*('OTHER' in exclude|ignore_checksums)"):
        read(text)
    for unwanted in (["OTHER"], "OTHER", [90002], ["90002"]):
        assert read(text, exclude=unwanted) == expected
    with pytest.warns(KushareWarning, match=f"left out: OTHER .*{message}"):
        assert read(text, drop_failed=True) == expected


def test_a_bad_record_of_an_omm_leaves_the_others(read):
    records = [OMM, OMM | {"OBJECT_NAME": "BAD", "BSTAR": "n/a"}]
    table = "\n".join(",".join(map(str, row)) for row in [OMM, *(one.values() for one in records)])
    for text in (json.dumps([*records, None]), table):
        with pytest.raises(InputError, match=r"(record 2|line 3): BSTAR is 'n/a'"):
            read(text)
        with pytest.warns(KushareWarning, match="BAD"):
            assert read(text, drop_failed=True) == read(SOUND)


def test_of_a_satellite_listed_twice_the_latest_set_is_kept(read):
    later = checksummed(SOUND.replace("26150", "26151"))
    with pytest.raises(InputError, match=r"listed twice.*set drop_failed"):
        read(SOUND + later)
    for text in (SOUND + later + SOUND, later + SOUND):
        with pytest.warns(KushareWarning, match="SOUND at line"):
            assert read(text, drop_failed=True) == read(later)


def test_a_result_names_the_sets_that_the_reader_left_out(read):
    with pytest.warns(KushareWarning, match="OTHER"):
        sets = read(SOUND + OTHER.replace("70.0", "71.0"), drop_failed=True)
    result = run(sets, duration_s=3600)
    assert "checksum" in result.dropped["OTHER"]
    assert any("OTHER" in note for note in result.notes)


def test_exclude_is_checked(read):
    debris = tle(1, 14, 50, 0, 0, name="DEB") + tle(2, 14, 50, 9, 0, name="DEB")
    assert read(SOUND + debris, exclude=["DEB"]).names == ("SOUND",)
    assert read(SOUND + debris, exclude=["DEB #1"]).names == ("SOUND", "DEB #2")
    for options, message in [
        ({"exclude": ["sound"]}, "did you mean 'SOUND'"),
        ({"exclude": ["SOUND"]}, "no satellite would be left"),
        ({"exclude": True}, "exclude holds True"),
        ({"drop_failed": "no"}, "True or False"),
    ]:
        with pytest.raises(InputError, match=message):
            read(SOUND, **options)


def test_stale_and_missing_checksums_have_a_way_through(read):
    edited = SOUND.replace("53.0", "54.0")
    with pytest.raises(InputError, match="ignore_checksums = true"):
        read(edited, drop_failed=True)
    assert read(edited, ignore_checksums=True) == read(checksummed(edited))
    for length in (68, 63):
        with pytest.warns(KushareWarning, match="no checksum"):
            assert read("\n".join(line[:length] for line in SOUND.splitlines())) == read(SOUND)


def test_a_lost_character_is_not_taken_for_a_missing_checksum(read):
    name, first, second = SOUND.splitlines()
    for column in range(2, 55):
        with pytest.raises(InputError, match="line 3"):
            read("\n".join([name, first, second[:column] + second[column + 1 :]]))


def test_a_name_with_no_elements_is_not_lost_in_silence(read):
    with pytest.warns(KushareWarning, match="line 4: 'OTHER' has no elements"):
        assert len(read(SOUND + NAME + LAST)) == 2


def test_angles_in_radians_draw_a_warning(read):
    angles = ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
    with pytest.warns(KushareWarning, match="radians"):
        read(json.dumps(OMM | {key: np.radians(OMM[key]) for key in angles}))


def test_a_missing_column_is_offered_no_option_that_the_reader_lacks(read):
    with pytest.raises(InputError, match="no column bstar") as refusal:
        read(spelt("csv", {}).replace("BSTAR", "DRAG"))
    assert "--map" not in str(refusal.value)


def spelt(form, units):
    marked = {key: f" [{unit}]" for key, unit in units.items()}
    if form == "kvn":
        return "\n".join(f"{key} = {value}{marked.get(key, '')}" for key, value in OMM.items())
    if form == "json":
        return json.dumps({key: f"{value}{marked.get(key, '')}" for key, value in OMM.items()})
    if form == "csv":
        header = ",".join(key + marked.get(key, "") for key in OMM)
        return f"{header}\n{','.join(map(str, OMM.values()))}\n"
    tags = (f'<{key} units="{units.get(key, "")}">{value}</{key}>' for key, value in OMM.items())
    return f"<omm><segment>{''.join(tags)}</segment></omm>"


@pytest.mark.parametrize("form", ["kvn", "json", "csv", "xml"])
def test_the_units_of_an_omm_are_checked(read, form):
    right = {"MEAN_MOTION": "rev/day", "INCLINATION": "DEG", "BSTAR": "1/[Earth radii]"}
    assert read(spelt(form, right)) == read(SOUND)
    for key, unit in (("INCLINATION", "rad"), ("MEAN_MOTION", "rad/min"), ("ECCENTRICITY", "deg")):
        with pytest.raises(InputError, match=rf"{key} is '.* \[{unit[:3]}.*; an OMM gives it"):
            read(spelt(form, {key: unit}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CCSDS_OEM_VERS = 2.0\n", r"ephemeris \(OEM\)"),
        ('<?xml version="1.0"?><opm id="CCSDS_OPM_VERS"/>', r"state vector \(OPM\)"),
        ("#dP2026  5 30  0  0  0.00000000\n", "SP3"),
        ("stk.v.12.0\nBEGIN Ephemeris\n", "STK"),
        ("<!DOCTYPE html><html></html>", "HTML page"),
        ("No GP data found", "starts with 'No GP data found'"),
        ("%PDF-1.7\n", "PDF"),
    ],
)
def test_other_formats_are_refused_by_name(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_set_too_slow_for_any_run_can_be_left_out_in_each_way(read):
    sets = read(SOUND + tle(90002, 0.08, 53, 100, 270, 0.5, name="FAR"))
    expected = run(read(SOUND), duration_s=20_000).assessment.fdp_percent
    with pytest.raises(InputError, match=r"FAR \(0.08 revolutions a day.*drop_failed"):
        run(sets, duration_s=20_000)
    with pytest.warns(KushareWarning, match="FAR"):
        assert run(sets, duration_s=20_000, drop_failed=True).assessment.fdp_percent == expected
    assert run(sets.without("FAR"), duration_s=20_000).assessment.fdp_percent == expected


def test_a_perigee_under_the_ground_neither_spoils_the_step_nor_escapes(read):
    sets = read(HIGH + FALLING)
    assert run(sets, duration_s=3600).step_s <= run(read(HIGH), duration_s=3600).step_s < 1
    options = {"duration_s": 20 * 86400, "step_s": 60}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", KushareWarning)
        dropped, clean = run(sets, drop_failed=True, **options), run(read(HIGH), **options)
    assert list(dropped.dropped) == ["FALLING"]
    assert dropped.assessment.fdp_percent == clean.assessment.fdp_percent


def test_every_set_that_dips_too_low_is_found_before_the_run(read):
    random = np.random.default_rng(3)
    texts = []
    for number in range(1, 41):
        revolutions = random.uniform(1, 6)
        axis_km = (398600.8 / (revolutions * 2 * np.pi / 86400) ** 2) ** (1 / 3)
        e = 1 - (6378 + random.uniform(40, 140)) / axis_km
        texts.append(tle(number, revolutions, *random.uniform(0, [120, 360, 360]), e, bstar=0))
    held = satellites_of(read("".join(texts)))
    failures = Propagator(
        held.element_sets, held.names, held.element_sets["epoch_days"][0]
    ).failures(0, 86400)
    days = np.arange(0, 1, 10 / 86400)
    for name, text in zip(held.names, texts, strict=True):
        record = Satrec.twoline2rv(*text.splitlines()[1:])
        _, places, _ = record.sgp4_array(
            np.full(len(days), record.jdsatepoch), record.jdsatepochF + days
        )
        lowest_km = np.linalg.norm(places, axis=1).min() - 6378.145
        assert (name in failures) == (lowest_km < 80) or 80 <= lowest_km < 82.2
    assert 5 < len(failures) < 35
    assert pickle.loads(pickle.dumps(SetsFailed(failures))).failures == failures


def omm_rows(*records):
    return "".join(",".join(map(str, row)) + "\n" for row in (OMM, *records))


def sets_of(constellation):
    return satellites_of(constellation).element_sets.tolist()


def test_a_row_of_the_wrong_length_is_a_set_that_cannot_be_used(read):
    text = omm_rows(OMM.values(), ["OTHER", "2026-05"])
    with pytest.raises(InputError, match=r"line 3: the row has 2.*put 'line 3' in exclude"):
        read(text)
    with pytest.warns(KushareWarning, match="cannot be used were left out: line 3"):
        dropped = read(text, drop_failed=True)
    right = sets_of(read(json.dumps(OMM)))
    assert sets_of(dropped) == sets_of(read(text, exclude=["line 3"])) == right


def test_a_row_of_units_is_checked_and_never_dropped(read):
    units = ["", "", "[rev/day]", "-", *["[deg]"] * 4, "[1/ER]"]
    assert sets_of(read(omm_rows(units, OMM.values()))) == sets_of(read(json.dumps(OMM)))
    units[2] = "[rad/min]"
    with pytest.raises(InputError, match=r"rad/min.*gives it in rev/day"):
        read(omm_rows(units, OMM.values()), drop_failed=True)


def test_the_wrappings_of_other_services(read, tmp_path):
    name, first, second = SOUND.splitlines()
    lines = {"name": name, "line1": first, "line2": second}
    for text in (
        json.dumps({"totalItems": 1, "member": [lines]}),
        json.dumps([{"TLE_LINE0": f"0 {name}", "TLE_LINE1": first, "TLE_LINE2": second}]),
        f"name,tle1,tle2\n{name},{first},{second}\n",
    ):
        assert sets_of(read(text)) == sets_of(read(SOUND))
        assert satellites_of(read(text)).names == ("SOUND",)
    other = OMM | {"OBJECT_NAME": "B", "EPOCH": "2026-05-30 12:00:00 UTC"}
    right = sets_of(read(json.dumps(OMM)))
    assert sets_of(read(f"{json.dumps(OMM)}\n{json.dumps(other)}\n")) == 2 * right
    book = openpyxl.Workbook()
    book.active.append(list(OMM))
    book.active.append(list((OMM | {"EPOCH": datetime(2026, 5, 30, 12)}).values()))
    book.save(tmp_path / "sets.xlsx")
    assert sets_of(io.read_constellation(tmp_path / "sets.xlsx")) == right
