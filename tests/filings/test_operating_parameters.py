from pathlib import Path

import numpy as np
import pytest

from kushare import InputError, KushareWarning, io
from kushare.ngso._emissions.operating import rules_at

EXAMPLES = Path(__file__).parents[2] / "examples"
TEXT = """<satellite_system sat_name="TEST">
<non_gso_operating_parameters param_id="4" low_freq_mhz="10700" high_freq_mhz="12700"
  c_name="orb_id" es_lat_min="-90" es_lat_max="+60" es_density="1e-5" min_angle_at_es="0">
<min_exclude c="1">
<exclusion_zone_angle a="40">2</exclusion_zone_angle>
<exclusion_zone_angle a="0">10</exclusion_zone_angle>
</min_exclude>
<min_exclude c="2"><exclusion_zone_angle a="0">7</exclusion_zone_angle></min_exclude>
<max_co_freq a="-50">0</max_co_freq>
<max_co_freq a="10">3</max_co_freq>
<min_duration a="0">400</min_duration>
<min_elev a="-30"><elev_angle b="-90">10</elev_angle><elev_angle b="90">20</elev_angle></min_elev>
<min_elev a="30">
<elev_angle b="0">30</elev_angle><elev_angle b="280">20</elev_angle>
<elev_angle b="370">38</elev_angle></min_elev>
</non_gso_operating_parameters>
</satellite_system>"""


@pytest.fixture
def read(tmp_path):
    def from_text(text=TEXT, **options):
        (tmp_path / "parameters.xml").write_text(text)
        return io.read_operating_parameters(tmp_path / "parameters.xml", **options)

    return from_text


def test_each_table_is_read_by_its_own_rule(read):
    parameters = read()
    rules = [rules_at(parameters, latitude) for latitude in (-21, -19, 30, 80)]
    assert [one.exclusion_deg for one in rules] == [7, 7, 4, 2]
    assert [one.max_satellites for one in rules] == [0, 3, 3, 3]
    azimuths = [0, 45, 140, 270, 350]
    south, north = (np.interp(azimuths, k.azimuths_deg, k.min_elevations_deg) for k in rules[1:3])
    np.testing.assert_allclose(south, [15, 17.5, 20 - 50 / 18, 10, 10 + 80 / 18])
    np.testing.assert_allclose(north, [30, 30 - 45 / 28, 25, 30 - 270 / 28, 34])
    assert all(np.all(np.diff(one.azimuths_deg) > 0) for one in rules)


def test_what_is_not_modelled_is_named_unless_it_has_no_effect(read):
    (note,) = read().notes
    for name in ("min_duration", "es_lat_max", "es_density", "min_exclude by orbital plane"):
        assert name in note
    assert "es_lat_min" not in note
    assert "min_angle_at_es" not in note
    assert "min_duration" in str(read())
    with pytest.warns(KushareWarning, match="line 10: 'max_cofreq' is not a parameter"):
        read(TEXT.replace('<max_co_freq a="10">3</max_co_freq>', "<max_cofreq>3</max_cofreq>"))


def test_what_is_not_filed_does_not_restrict(read):
    rules = rules_at(read("<non_gso_operating_parameters/>"), 10)
    assert (rules.exclusion_deg, rules.max_satellites, rules.min_elevations_deg.max()) == (
        0,
        None,
        0,
    )


def test_a_set_is_chosen_by_id_or_frequency(read):
    other = (
        '<non_gso_operating_parameters param_id="5" low_freq_mhz="19700" high_freq_mhz="20200"/>'
    )
    text = TEXT.replace("</satellite_system>", f"{other}</satellite_system>")
    assert read(text, frequency_ghz=11) == read(text, param_id=4) == read()
    with pytest.raises(InputError, match="choose one with param_id"):
        read(text)
    with pytest.raises(InputError, match="but a pfd mask; read it with read_pfd_mask"):
        io.read_operating_parameters(EXAMPLES / "pfd-mask.xml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (">2<", ">-2<", "line 5: exclusion_zone_angle is -2"),
        ('a="40"', 'a="0"', "line 6: <exclusion_zone_angle> is given twice for a = 0"),
        (">3<", ">2.5<", "line 10: max_co_freq is '2.5'; it must be a whole number"),
        (">400<", ">long<", "line 11: min_duration is 'long'"),
        (">38<", ">91<", "line 15: elev_angle is 91"),
        ('<min_elev a="30">', "<min_elev>", "line 13: a of <min_elev> is missing"),
        ("<min_duration", '<min_elev a="5">25</min_elev><min_duration', "line 11: .* holds no"),
        ('c_name="orb_id"', 'b_name="latitude"', "line 2: b_name is 'latitude'"),
    ],
)
def test_a_malformed_file_is_refused_by_line(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TEXT.replace(old, new, 1))
