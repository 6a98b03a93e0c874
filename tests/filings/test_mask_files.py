"""Filed pfd masks: reading them, and looking levels up."""

import gzip
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

from filing_reference import completed_level_db, mask_xml
from kushare import InputError, KushareWarning, io, ngso

EXAMPLES = Path(__file__).parents[2] / "examples"
TABLE = {-10: {-20: -150, 20: -140}, 0: {-20: -170, 0: -160, 20: -175}, 10: {0: -145}}
MASK = mask_xml({0: TABLE})


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", **options):
        (tmp_path / "mask.xml").write_bytes(text.encode(encoding))
        return io.read_pfd_mask(tmp_path / "mask.xml", **options)

    return from_text


def several(*masks):
    inner = "".join(re.search(r"<pfd_mask.*</pfd_mask>\n", one, re.DOTALL)[0] for one in masks)
    return f"<satellite_system>\n{inner}</satellite_system>"


def random_tables(random, rows, each):
    def angles(limit, count):
        return random.choice(np.arange(-limit, limit + 0.1, 0.5), count, replace=False).tolist()

    def row():
        count = random.integers(1, each + 1)
        levels = np.where(random.random(count) < 0.1, -1000, random.uniform(-180, -130, count))
        return dict(zip(angles(90, count), levels.round(3).tolist(), strict=True))

    return {latitude: {b: row() for b in angles(120, rows)} for latitude in angles(80, 5)}


@pytest.mark.parametrize(("rows", "each"), [(1, 8), (9, 1), (9, 8), (60, 60)])
@pytest.mark.filterwarnings("ignore:The pfd mask gives")
def test_sparse_unordered_tables_read_as_the_text_completes_them(read, rows, each):
    random = np.random.default_rng(rows + each)
    tables = random_tables(random, rows, each)
    mask = read(mask_xml(tables))
    points = random.uniform([-90, -180, -180], [90, 180, 180], (400, 3))
    points[:100, 1:] = np.round(points[:100, 1:] / 2)  # many of them on nodes
    found = mask.pfd_dbw_m2(latitude_deg=points[:, 0], b_deg=points[:, 1], c_deg=points[:, 2])
    np.testing.assert_allclose(found, completed_level_db(tables, *points.T), atol=1e-9)
    in_order = {
        a: {b: dict(sorted(tables[a][b].items())) for b in sorted(tables[a])}
        for a in sorted(tables)
    }
    assert read(mask_xml(in_order)) == mask == pickle.loads(pickle.dumps(mask))


def test_levels_worked_by_hand(read):
    mask = read(MASK)
    levels = mask.pfd_dbw_m2(
        latitude_deg=50, b_deg=[-10, -5, 5, 90, -90], c_deg=[0, 10, 30, -5, -99]
    )
    assert levels.tolist() == [-145, (-142.5 - 167.5) / 2, (-175 - 145) / 2, -145, -150]
    assert type(mask.pfd_dbw_m2(latitude_deg=0, b_deg=0, c_deg=0)) is float
    assert mask != read(MASK.replace("-175", "-175.001"))


def test_the_header_is_kept_and_the_bandwidth_is_40_khz_unless_stated(read):
    mask = read(mask_xml({0: TABLE}, kind="azimuth_elevation", mask_id=7, refbw_khz=1000))
    assert (mask.kind, mask.mask_id, mask.bandwidth_khz) == ("azimuth_elevation", 7, 1000)
    assert (mask.low_frequency_ghz, mask.high_frequency_ghz, mask.system) == (10.7, 12.7, "TEST")
    assert read(MASK.replace(' refbw_khz="40"', "")).bandwidth_khz == 40
    assert read(MASK.replace('refbw_khz="40"', 'ref_bw_khz="4"')).bandwidth_khz == 4


SPELLINGS = {
    "one line": MASK.replace("\n", ""),
    "CRLF": MASK.replace("\n", "\r\n"),
    "single quotes": MASK.replace('"', "'"),
    "spaces": MASK.replace(' c="', '  c = " ').replace("</pfd>", " </pfd >"),
    "padded": MASK.replace(' c="', '  c = " ').replace("</pfd>", " </pfd>"),
    "dashes": MASK.replace(">-", ">–").replace('"-', '"−'),
    "exponents": MASK.replace("-150", "-1.5E+2").replace('"20"', '"+2e1"'),
    "comments": MASK.replace("</by_b>", '<!-- <pfd c="5">-100</pfd> --></by_b>'),
    "namespace": MASK.replace("<satellite_system", '<satellite_system xmlns="urn:example"'),
    "with other masks": MASK.replace(
        "<pfd_mask",
        '<eirp_mask_es><by_a a="0"><eirp b="0">30</eirp></by_a></eirp_mask_es><pfd_mask',
    ),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_mask(read, spelling, encoding):
    assert read(SPELLINGS[spelling], encoding) == read(MASK)


def test_a_packed_file_is_read(read, tmp_path):
    (tmp_path / "mask.gz").write_bytes(gzip.compress(MASK.encode()))
    assert io.read_pfd_mask(tmp_path / "mask.gz") == read(MASK)


def test_a_mask_is_chosen_by_id_or_frequency(read):
    text = several(
        mask_xml({0: TABLE}, mask_id=1, band_mhz=(10700, 11700)),
        mask_xml({0: {0: {0: -141}}}, mask_id=2, band_mhz=(11700, 12700)),
        mask_xml({0: TABLE}, mask_id=3, band_mhz=(17800, 18600), kind="X_deltaLongitude"),
    )
    assert read(text, mask_id=2).pfd_dbw_m2(latitude_deg=0, b_deg=0, c_deg=0) == -141
    assert [read(text, frequency_ghz=f).mask_id for f in (11.2, 12)] == [1, 2]
    with pytest.warns(KushareWarning, match="does not cover 12 GHz"):
        assert read(text, mask_id=1, frequency_ghz=12).mask_id == 1
    for options, message in [
        ({"frequency_ghz": 11.7}, r"2 <pfd_mask> that fit \(1 for 10.7-11.7 GHz at line 2; 2 for"),
        ({"frequency_ghz": 14}, "no <pfd_mask> for 14 GHz, only 1 for .* choose one with mask_id"),
        ({"mask_id": 9}, "no <pfd_mask> with mask_id 9"),
        ({"mask_id": 3}, "X_deltaLongitude"),
        ({"frequency_ghz": 11200}, "it is in GHz"),
        ({}, "3 <pfd_mask> that fit"),
    ]:
        with pytest.raises(InputError, match=message):
            read(text, **options)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (">-160<", ">abc<", "line 10: pfd is 'abc', not a number"),
        (">-160<", ">-1.6.0<", "line 10: pfd is '-1.6.0'"),
        (">-160<", ">-1_60<", "line 10: pfd is '-1_60'"),
        (">-160<", ">-160,5<", "line 10: .* decimal point"),
        (">-175<", ">175<", "line 11: pfd is 175; .* like -150"),
        (">-175<", ">0<", "line 11: pfd is 0"),
        (">-160<", ">NaN<", "line 10: pfd is NaN"),
        (">-160<", "><", "line 10: pfd is missing"),
        ('<pfd c="0">-160', "<pfd>-160", "line 10: c of <pfd> is missing"),
        ('"20">-175', '"0">-175', "line 11: c = 0 is given twice"),
        ('"20">-175', '"999">-175', "line 11: c of <pfd> is 999"),
        ('b="10"', 'b="0"', "line 13: b = 0 is given twice"),
        ('b="10"', 'x="10"', "line 13: b of <by_b> is missing"),
        ('a="0"', 'a="91"', "line 3: a of <by_a> is 91"),
        ('<pfd c="0">-145</pfd>', "", "line 13: <by_b> holds no <pfd>"),
        ('<pfd c="0">-145</pfd>', '<pdf c="0">-145</pdf>', "line 14: .* not 'pdf'"),
        ("</by_a>", '<pfd c="0">-145</pfd></by_a>', "line 16: <pfd> must lie directly inside"),
        ("</by_a>", '</by_a><by_a a="0"/>', "line 16: the latitude a = 0 is given twice"),
        ("</by_a>", '</by_a><by_a a="5"/>', "line 16: <by_a> holds no"),
        ("</by_a>", "", "line 17"),
        ("</satellite_system>", "", "line 1[89]"),
        ("alpha_deltaLongitude", "X_deltaLongitude", "line 2: .* X_deltaLongitude"),
        ("alpha_deltaLongitude", "alpha", "line 2: type is 'alpha'"),
        ('b_name="alpha"', 'b_name="deltaLongitude"', "line 2: b_name is 'deltaLongitude'"),
        ('refbw_khz="40"', 'refbw_khz="0"', "line 2: refbw_khz is 0"),
        ('"10700"', '"10.7"', "line 2: low_freq_mhz of <pfd_mask> is 10.7"),
        ('"12700"', '"10000"', "line 2: high_freq_mhz"),
        ("<satellite_system", '<!DOCTYPE a [<!ENTITY x "y">]><satellite_system', "(?i)entit"),
        ("<by_a ", "<a>" * 40 + "<by_a ", "16"),
    ],
)
def test_a_malformed_file_is_refused_by_line(read, old, new, message):
    assert old in MASK
    with pytest.raises(InputError, match=message):
        read(MASK.replace(old, new, 1))


def test_a_fault_deep_in_a_large_file_has_its_line(read):
    row = dict.fromkeys(range(-150, 151), -150)
    lines = mask_xml({0: dict.fromkeys(range(-20, 21), row)}).split("\n")
    for at in (5000, 12_001):
        damaged = [*lines[:at], lines[at].replace(">-150", ">150"), *lines[at + 1 :]]
        with pytest.raises(InputError, match=f"line {at + 1}: pfd is 150"):
            read("\n".join(damaged))


def test_other_files_are_refused_by_name(read):
    with pytest.raises(InputError, match="but operating parameters; use read_operating_parameters"):
        io.read_pfd_mask(EXAMPLES / "operating-parameters.xml")
    with pytest.raises(InputError, match=r"e\.i\.r\.p\. mask"):
        read("<satellite_system><eirp_mask_ss/></satellite_system>")
    with pytest.raises(InputError, match="Access"):
        read("\0\1\0\0Standard Jet DB\0" + "\0" * 99)
    with pytest.raises(InputError, match="not XML"):
        read("latitude,alpha,pfd\n0,0,-150\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MASK.replace('refbw_khz="40"', 'refbw_khz="40000"'), "40000 kHz. Is it in kHz"),
        (MASK.replace('refbw_khz="40"', 'refbw_khz="0.04"'), "0.04 kHz"),
        (MASK.replace('refbw_khz="40"', 'refbw="4"'), "'refbw' is not read; .* 40 kHz"),
        (MASK.replace('b="-10"', 'b="20"'), "α from 0° to 20° only"),
        (MASK.replace('20"', '0.35"'), "Δlongitude within ±0.35°. Is it radians"),
        (mask_xml({0: {0: {0: -1000}}}), "silent everywhere"),
    ],
    ids=lambda value: value[:20],
)
def test_likely_slips_draw_a_warning(read, text, message):
    with pytest.warns(KushareWarning, match=message):
        read(text)


@pytest.mark.filterwarnings("ignore::kushare.KushareWarning")
@given(st.floats(0, 1), st.integers(0, 9), st.text("<>/\"'-.e 09pfdc&\n", max_size=4))
def test_damage_reads_alike_with_and_without_the_quick_path(read, where, removed, inserted):
    def outcome(encoding):
        try:
            return read(text, encoding)
        except InputError:
            return None

    at = int(where * len(MASK))
    text = MASK[:at] + inserted + MASK[at + removed :]
    plain = outcome("utf-8")
    text = text.replace("</pfd>", "</pfd >")
    assert outcome("utf-8") == plain


def test_a_mask_from_arrays_is_checked():
    sound = {
        "kind": "azimuth_elevation",
        "latitude_deg": 0,
        "b_deg": [-50, 50],
        "c_deg": [-50, 0, 50],
        "pfd_dbw_m2": [[-150, -140, -np.inf], [-150, -130, -150]],
        "bandwidth_khz": 40,
    }
    mask = ngso.PfdMask.from_grid(**sound)
    assert mask.pfd_dbw_m2(latitude_deg=9, b_deg=[0, -50], c_deg=[0, 50]).tolist() == [-135, -1000]
    for change, message in [
        ({"pfd_dbw_m2": np.transpose(sound["pfd_dbw_m2"])}, r"must have \(1, 2, 3\)"),
        ({"pfd_dbw_m2": np.full((2, 3), 1e-15)}, "like -150"),
        ({"b_deg": [50, -50]}, "b_deg must be a list of angles that rise"),
        ({"kind": "alpha"}, "kind is 'alpha'"),
    ]:
        with pytest.raises(InputError, match=message):
            ngso.PfdMask.from_grid(**sound | change)
