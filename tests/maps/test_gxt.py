import numpy as np
import pytest
import shapely

from kushare import InputError, KushareWarning, io
from kushare.ap30._area import outline_of
from kushare.geometry import gso_look_angles


def square(half, east=1.5, north=45):
    return [
        (east + x * half, north + y * half)
        for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    ]


def diagram(*contours, boresight=(1.5, 45), peak=0, header="beam_id=A"):
    lines = ["[COHeader]", header, f"n_cont={len(contours)}"]
    lines += ["[B1]", f"gain={peak}", "p={};{}".format(*boresight)] if boresight else []
    for number, (gain, points) in enumerate(contours, start=1):
        lines += [f"[C{number}]", f"gain={gain:+.2f}", f"n_point={len(points)}"]
        lines += [f"P{at}={east:+};{north}" for at, (east, north) in enumerate(points, start=1)]
    return "\r\n".join(lines) + "\r\n"


@pytest.fixture
def read(tmp_path):
    def run(*diagrams, orbit=-7, change=str, **options):
        text = f"[FormatInfo]\nformat_ver=1\n[GeoMain]\nlong_nom={orbit}\n{''.join(diagrams)}"
        (tmp_path / "beam.gxt").write_text(change(text))
        return io.read_service_area(tmp_path / "beam.gxt", **options)

    return run


def holds(area, *places):
    return shapely.contains_xy(shapely.geometry.shape(area), *zip(*places, strict=True)).tolist()


def size(area):
    return shapely.geometry.shape(area).area


@pytest.mark.parametrize("change", [str, str.upper, str.lower, lambda text: text.replace(".", ",")])
def test_one_contour(read, change):
    area = read(diagram((-3, square(1))), change=change)
    assert shapely.geometry.shape(area).equals(shapely.box(0.5, 44, 2.5, 46))
    assert area.description.endswith("the contour at -3 dB")
    assert outline_of(area).orbital_longitude_deg == -7


@pytest.mark.parametrize(("peak", "written"), [(0, 0), (35, 35), (35, 0)])
def test_a_contour_is_chosen_by_its_gain(read, peak, written):
    contours = [(written - down, square(down)) for down in (4, 10, 2)]
    beam = diagram(*contours, (written - 4, square(1, east=20)), peak=peak)
    assert size(read(beam, gain_db=-4)) == size(read(beam, gain_db=peak - 4)) == 64 + 4
    for gain_db in (None, 4, -3):
        with pytest.raises(InputError, match=f"contours at {written - 2}, .*--area-gain-db"):
            read(beam, gain_db=gain_db)


def test_a_diagram_is_chosen_by_its_keys(read):
    both = diagram((-3, square(1))), diagram((-3, square(2)), header="beam_id=B")
    with pytest.raises(InputError, match="several diagrams, '1: A', '2: B'"):
        read(*both)
    assert size(read(*both, where="beam_id=b")) == size(read(*both, where={"diagram": 2})) == 16


def test_a_contour_across_the_antimeridian(read):
    points = [((east + 180) % 360 - 180, north) for east, north in square(2, east=179)]
    area = read(diagram((-3, points[:-1]), boresight=(179, 45)), orbit=176)
    assert holds(area, (178, 45), (-179.5, 45), (0, 45)) == [True, True, False]


def along(north, orbit):
    """A parallel, from horizon to horizon."""
    reach = np.degrees(np.arccos(np.cos(np.radians(81)) / np.cos(np.radians(north))))
    return [((east + orbit + 180) % 360 - 180, north) for east in np.linspace(-reach, reach, 9)]


@pytest.mark.parametrize("orbit", [-7, 170])
@pytest.mark.parametrize(
    ("parallels", "aim", "expected"),
    [
        ([40], 50, [0, 1, 1]),
        ([40], 0, [1, 0, 0]),
        ([40, 60], 50, [0, 1, 0]),
        ([40, 60], 0, [1, 0, 1]),
    ],
)
def test_an_open_contour_is_closed_along_the_horizon(read, orbit, parallels, aim, expected):
    area = read(
        diagram(*((-3, along(north, orbit)) for north in parallels), boresight=(orbit, aim)),
        orbit=orbit,
    )
    assert holds(area, (orbit, -70), (orbit, 50), (orbit, 81)) == expected
    east, north = shapely.get_coordinates(shapely.geometry.shape(area)).T
    seen = gso_look_angles(latitude_deg=north, longitude_deg=east, orbital_longitude_deg=orbit)
    assert -0.1 < seen.elevation_deg.min() < 0


def test_an_open_side_lobe_beside_a_closed_main_lobe(read):
    area = read(diagram((-20, square(2)), (-20, along(70, -7))))
    assert holds(area, (1.5, 45), (-7, 60), (-7, 75)) == [True, False, True]


@pytest.mark.parametrize(
    ("beam", "cause"),
    [
        (diagram((-3, [point[::-1] for point in square(1)])), "does not go round"),
        (diagram((-3, square(1, east=100)), boresight=(100, 45)), "cannot see"),
        (
            diagram((-3, [(0, 44), (0, 45), (1, 46), (2, 46), (3, 45), (3, 44)])),
            "is open, short of",
        ),
        (diagram((-3, square(1)), header="polar_disc=X"), "cross-polar"),
    ],
    ids=range(4),
)
def test_doubts(read, beam, cause):
    with pytest.warns(KushareWarning, match=cause):
        assert cause in outline_of(read(beam)).notes[0]


@pytest.mark.parametrize(
    ("beam", "cause"),
    [
        (diagram((-3, square(1))).partition("P4")[0], "3 of the 5 points"),
        (diagram((-3, square(1)), (-3, square(2))).partition("[C2]")[0], "1 of the 2 contours"),
        (diagram((-3, square(1))).replace("P3", "P2"), "P2 must be given once"),
        (diagram((-3, square(1))).replace(";46", ";146"), "latitude is 146"),
        (diagram((-3, along(40, -7)), boresight=None), "no boresight"),
        (diagram(), "no contour"),
        ("#" * (1 << 24), "limit of 16 MiB"),
    ],
    ids=range(7),
)
def test_refusals(read, beam, cause):
    with pytest.raises(InputError, match=cause):
        read(beam)
