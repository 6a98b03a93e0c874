import gzip

import numpy as np
import pytest
from hypothesis import given, strategies as st

from kushare import InputError, KushareWarning, io
from kushare.antenna import Tabulated

ANGLES = np.array([0, 1, 2, 5, 10, 30, 90, 180])
DOWN = np.array([0, 4, 17, 27, 33, 42, 60, 67])
RIGHT = Tabulated(ANGLES, 41 - DOWN)
BOTH = np.append(-ANGLES[:0:-1], ANGLES), np.append(DOWN[:0:-1], DOWN)
CIRCLE = np.append(ANGLES, 360 - ANGLES[-2:0:-1]), np.append(DOWN, DOWN[-2:0:-1])
EVERYWHERE = np.linspace(0, 180, 721)


def rows(*columns, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def nsma_cut(angles, levels, plane="AZ", polarization="V/V"):
    return f"PATCUT:,{plane}\nPOLARI:,{polarization}\nNUPOIN:,{len(angles)}\n{rows(angles, levels)}"


def nsma(*cuts, units="DBI/DBR", gain=41, frequency=12000):
    head = f"REVNUM:,NSMA WG16.99.050\nGUNITS:,{units}\nMDGAIN:,{gain}\nPATFRE:,{frequency}\n"
    return f"{head}NUMCUT:,{len(cuts)}\n{''.join(cuts)}ENDFIL:,EOF\n"


def msi(gain="41 dBi", vertical=CIRCLE, frequency="12000"):
    planes = {"HORIZONTAL": CIRCLE, "VERTICAL": vertical}
    cuts = (f"{name} {len(cut[0])}\n{rows(*cut, between=' ')}" for name, cut in planes.items())
    return f"NAME Example\nFREQUENCY {frequency}\nGAIN {gain}\n{''.join(cuts)}"


AZIMUTH = nsma_cut(BOTH[0], -BOTH[1])


@pytest.fixture
def read(tmp_path):
    def run(content, name="pattern", reader=io.read_antenna, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return reader(tmp_path / name, **options)

    return run


FORMS = {
    "one side": "off_axis_deg,gain_dbi\n" + rows(ANGLES, 41 - DOWN),
    "falling": "off_axis_deg,gain_dbi\n" + rows(ANGLES[::-1], 41 - DOWN[::-1]),
    "both sides": "Angle (deg);Gain (dBi)\n" + rows(BOTH[0], 41 - BOTH[1], between=";"),
    "circle": "Azimuth,Gain [dB]\n" + rows(CIRCLE[0], 41 - CIRCLE[1]),
    "circle with signs": "phi,gain\n" + rows((CIRCLE[0] + 179) % 360 - 179, 41 - CIRCLE[1]),
    "dBd": "angle,gain_dbd\n" + rows(ANGLES, 38.85 - DOWN),
    "radians": "angle_rad,gain_dbi\n" + rows(np.radians(ANGLES).round(4), 41 - DOWN),
    "attenuation": "angle,attenuation_db,max_gain_dbi\n" + rows(ANGLES, DOWN, [41, *[""] * 7]),
    "below the peak": "angle,Gain (dB below peak),max_gain_dbi\n" + rows(ANGLES, -DOWN, [41] * 8),
    "nsma": nsma(AZIMUTH),
    "nsma in dBd": nsma(AZIMUTH, units="DBD/DBR", gain=38.85),
    "nsma in dBi": nsma(nsma_cut(BOTH[0], 41 - BOTH[1]), units="DBI/DBI"),
    "nsma field": nsma(nsma_cut(BOTH[0], 10 ** (-BOTH[1] / 20)), units="DBI/LIN"),
    "nsma from Windows": nsma(AZIMUTH).replace("\n", ",\r\n").encode("utf-16"),
    "nsma with comments": ("COMNT1:,é\n" + nsma(AZIMUTH).replace("\n", " ! x\n")).encode("cp1252"),
    "nsma of two bands": nsma(AZIMUTH, "PATFRE:,6000\n" + nsma_cut([0, 180], [0, 0])),
    "nsma with HV": nsma(AZIMUTH, nsma_cut([0, 180], [-30, -30], polarization="HV")),
    "nsma with 0 for no gain": nsma(AZIMUTH, gain="0\nHGGAIN:,41"),
    "side after side": "angle,gain_dbi\n"
    + rows([*ANGLES, *-ANGLES[1:]], 41 - np.append(DOWN, DOWN[1:])),
    "a plane beside the gain": "angle,gain_dbi,Vertical (dBi)\n"
    + rows(ANGLES, 38 - DOWN, 41 - DOWN),
    "labelled stretches": "angle,gain_dbi,side\n" + rows(ANGLES, 41 - DOWN, "aaabbbcd"),
    "bare planes": "Angle,Horizontal,V\n" + rows(ANGLES, 38 - DOWN, 41 - DOWN),
    "bare azimuth": "Angle,Azimuth,Elevation\n" + rows(ANGLES, 41 - DOWN, 38 - DOWN),
    "msi from a spreadsheet": msi().replace(" ", ";"),
    "msi with commas": msi().replace(" ", ","),
    "msi with no counts": msi().replace("AL 14", "AL"),
    "msi with a line for the unit": msi("41\nGAIN_UNIT dBi"),
    "msi from DOS": msi() + "\x1a",
    "msi": msi(),
    "msi in dBd": msi("38.85 dBd", frequency="10.7-12.75 GHz"),
    "msi with no unit": gzip.compress(msi("38,85").encode(), mtime=0),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_one_pattern(read, form):
    assert read(FORMS[form]).gain_dbi(EVERYWHERE) == pytest.approx(RIGHT.gain_dbi(EVERYWHERE))


def test_only_an_envelope_says_that_it_is_one(read):
    assert read(FORMS["one side"]).to_dict() == RIGHT.to_dict()
    assert read(FORMS["both sides"]) == RIGHT
    assert "upper envelope of both sides" in read(FORMS["both sides"]).to_dict()["notes"][0]
    assert "2 cuts (horizontal, vertical)" in read(msi()).notes[0]


WIDER = [0, 0, 20, 20, 40, 40, 70, 70]


@pytest.mark.parametrize(
    "content",
    [
        "angle,h_dbi,v_dbi,cross_dbi\n" + rows(ANGLES, 41 - DOWN, np.subtract(41, WIDER), [9] * 8),
        "az,az_gain,el,el_gain\n" + rows(ANGLES, 41 - DOWN, -ANGLES, np.subtract(41, WIDER)),
        "plane,angle,gain_dbi\n"
        + rows("EH" * 8, ANGLES.repeat(2), 41 - np.c_[DOWN, WIDER].ravel()),
        "angle,gain_dbi\n" + rows([*ANGLES, *ANGLES], 41 - np.append(DOWN, WIDER)),
        "theta,phi,gain_dbi\n" + rows([*ANGLES] * 2, [0] * 8 + [90] * 8, 41 - np.r_[DOWN, WIDER]),
        nsma(
            AZIMUTH,
            nsma_cut(ANGLES, np.negative(WIDER), "EL"),
            nsma_cut([0, 180], [-9, -9], "AZ", "V/H"),
        ),
        msi(vertical=(ANGLES, WIDER)),
    ],
    ids=range(7),
)
def test_cuts_become_their_upper_envelope(read, content):
    least_down = np.minimum(*(np.interp(EVERYWHERE, ANGLES, down) for down in (DOWN, WIDER)))
    pattern = read(content)
    assert pattern.gain_dbi(EVERYWHERE) == pytest.approx(41 - least_down)
    assert "upper envelope" in pattern.notes[0]


CUT = st.lists(st.tuples(st.integers(-180, 180), st.integers(-60, 0)), min_size=1, max_size=8)


@given(st.lists(CUT, min_size=1, max_size=4))
def test_the_envelope_is_exact_between_rows_and_past_partial_cuts(read, drawn):
    # Each cut keeps its steps, and may end anywhere within 90 degrees of the axis.
    cuts = [([-180, 0, 10, 180], [-70, 0, 0, -70])]
    for points in drawn:
        angles, levels = zip(*sorted([*points, (181, -9)], key=lambda point: point[0]), strict=True)
        cuts.append((np.array(angles) / 2.1, levels))
    pattern = read(nsma(*(nsma_cut(*cut) for cut in cuts)), reader=io.read_antenna_shape)
    at = EVERYWHERE[:-1] + 0.0137
    sides = [np.interp(way * at, *cut, left=-99, right=-99) for cut in cuts for way in (1, -1)]
    assert pattern.gain_dbi(at) == pytest.approx(41 + np.max(sides, axis=0), abs=1e-5)


@pytest.mark.parametrize("header", ["attenuation_db", "relative_gain_db", "gain_db"])
@pytest.mark.parametrize("sign", [1, -1])
def test_levels_below_the_peak_need_the_peak(read, header, sign):
    content = f"off_axis_deg,{header}\n" + rows(ANGLES, sign * DOWN)
    with pytest.raises(InputError, match="state the antenna's gain as max_gain_dbi"):
        read(content)
    assert read(content, max_gain_dbi=41) == RIGHT
    assert read(content, reader=io.read_antenna_shape).gains_dbi == tuple(-DOWN)


def test_attenuation_that_is_called_gain(read):
    with pytest.warns(KushareWarning, match="peak at 180°.*read as attenuation"):
        pattern = read("off_axis_deg,gain_dbi\n" + rows(ANGLES, DOWN), max_gain_dbi=41)
    assert pattern == RIGHT


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("off_axis_deg,gain_dbi\n" + rows(ANGLES, -DOWN), {}, "pattern: A beam 1.5° wide cannot"),
        ("theta,gain_dbi\n0,-9\n88,9\n90,41\n92,9\n180,-9\n", {}, "peak is at 90°"),
        (nsma(AZIMUTH, frequency=6175), {}, "6175 MHz"),
        (msi(frequency="1710-2170"), {}, "1710 MHz"),
        (msi().split("VERTICAL")[0], {}, "only its horizontal cut"),
        (nsma(AZIMUTH).replace("-90,-60\n", ""), {}, "14 of the 15 points"),
        (nsma(AZIMUTH), {"max_gain_dbi": 38}, "41 dBi, but max_gain_dbi is 38"),
    ],
    ids=range(7),
)
def test_doubts(read, content, options, cause):
    with pytest.warns(KushareWarning, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("angle,gain_dbi\n0,41\n90,0\n", "no gain from 90° to 180°"),
        ("angle,gain_dbi\n0,41\n3.14,0\n", "from radians"),
        ("angle,gain_dbi\n0,41\n90,0\n80,0\n180,0\n", "80 follows 90"),
        ("angle,gain_dbi\n0,41\n90,\n180,0\n", "line 3: gain_dbi is empty"),
        ("angle,power\n0,1\n180,0\n", "needs off_axis_deg, with gain_dbi"),
        ("az,el,gain_dbi\n0,0,41\n180,0,0\n", "the angles az and el for one gain"),
        ("angle,attenuation_db\n" + rows(ANGLES, 41 - DOWN), "runs from -26 to 41"),
        ("angle,attenuation_db\n0,41\n180,9\n", "none is nearer to 0 than 9"),
        ("angle,relative_gain\n0,1\n10,0.02\n180,0\n", r"ratios.*20 log10\(x\)"),
        ("angle,Relative (%)\n0,100\n10,2\n180,0\n", r"ratios.*20 log10\(x/100\)"),
        ("angle,cross_polar_dbi\n0,9\n180,0\n", "no co-polar"),
        (nsma(AZIMUTH).split("30,-42\n90")[0], "cut short"),
        (nsma(AZIMUTH, AZIMUTH).rpartition("PATCUT")[0], "1 of the 2 cuts"),
        (nsma(AZIMUTH, units="DBI"), "GUNITS is 'DBI'"),
        (nsma(AZIMUTH).replace("\n1,-4", "\n1,x"), "line 17"),
        (nsma(*[AZIMUTH] * 1001), "limit of 1,000 cuts"),
        (msi()[:-20], "cut short"),
        (gzip.compress(b"0,0\n" * (5 << 20), 1), "limit of 16 MiB"),
        ("<?xml version='1.0'?><antenna/>", "is XML.*export it as NSMA"),
        ("EXAMPLE\nEX4-11\n10700-11700 MHZ\n41 dBi\nHH 2\n0 0\n180 -60\n", "old NSMA format"),
    ],
    ids=range(20),
)
def test_refusals(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_splat_file_is_refused_by_name(read):
    with pytest.raises(InputError, match=r"SPLAT!.*20 log10.*off_axis_deg") as caught:
        read("0\n0\t1.0\n1\t0.9\n2\t0.8\n", name="dish.az")
    assert "--" not in str(caught.value)
