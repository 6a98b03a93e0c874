import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from kushare import InputError, ap30, bo1293, f1494, io, ngso, plot

DATA = Path(__file__).parent / "data"
AWKWARD = r"$\frac{$ <b>&"


@pytest.fixture
def ax():
    axes = Figure(layout="constrained").subplots()
    yield axes
    axes.figure.draw_without_rendering()  # any text that cannot be laid out fails here


def line(ax, label):
    (found,) = (one for one in ax.lines if one.get_label().startswith(label))
    return np.asarray(found.get_xdata(), float), np.asarray(found.get_ydata(), float)


def test_the_mask_is_the_sum_of_its_lobes(ax):
    carrier = bo1293.Carrier(27.5)
    assert plot.mask(carrier, carrier, 38.36, ax=ax) is ax
    offsets, levels = line(ax, "I(Δf)")
    assert np.interp(38.36, offsets, levels) == pytest.approx(-30.54, abs=0.01)
    lobes = sum(10 ** (line(ax, name)[1] / 10) for name in ("main", "first", "second"))
    np.testing.assert_allclose(lobes, 10 ** (levels / 10), atol=1e-15)
    assert ax.texts[0].get_text() == "-30.54 dB at 38.36 MHz"


@pytest.mark.parametrize("offsets", [None, [500.0], np.linspace(200, 300, 50), np.zeros(20)])
def test_a_linear_carrier_has_one_lobe_or_none_in_range(ax, offsets):
    plot.mask(bo1293.Carrier(), bo1293.Carrier.linear(5, 0), offsets, ax=ax)
    assert not any("side lobe" in one.get_label() for one in ax.lines)


def plan(ci_db):
    ids = [AWKWARD, *map(str, range(1, 40))]
    assignments = {"id": ids, "region": 2, "frequency_down_mhz": 12224.0, "pr_overall_db": 28.0}
    entries = {"wanted": ids[:2], "interferer": "5", "link": "down", "ci_db": ci_db}
    return bo1293.assess_plan(assignments, entries)


def test_margins_put_failures_first_and_show_infinities(ax):
    plot.margins(plan([26, 31]), most=5, ax=ax)
    assert line(ax, "OEPM")[0][:3] == pytest.approx([-2, 3, np.inf], abs=0.001)
    assert [text.get_fontweight() for text in ax.get_yticklabels()[:2]] == ["bold", "normal"]
    assert "worst 5 of 40" in ax.get_title()


def test_a_comparison_shows_changes_against_the_tolerance(ax):
    plot.margins(bo1293.compare_plans(plan([26, 31]), plan([26, 30]), tolerance_db=0.45), ax=ax)
    assert line(ax, "OEPM")[0][0] == pytest.approx(-1)
    assert line(ax, "tolerance")[0][0] == -0.45


def test_the_exceedance_curve_and_its_criteria(ax):
    verdict = f1494.assess(
        np.repeat([-20.0, 0.0], [990, 10]), link=f1494.Link.preset("national-37")
    )
    plot.exceedance(verdict, ax=ax)
    assert np.interp([-22, -10], *line(ax, "I/N")) == pytest.approx([100, 1])
    assert ax.get_yscale() == "log"
    assert [line(ax, name)[0][0] for name in ("short-term", "long-term", "advice")] == [20, -10, 15]


@pytest.mark.parametrize("levels", [[-np.inf], [-np.inf, 3], [-250], [120, 130]])
def test_extreme_records_stay_on_the_axes(ax, levels):
    left, right = plot.exceedance(levels, ax=ax).get_xlim()
    assert -200 < left < -10
    assert max(*levels, 20) < right < 200


def test_a_simulation_by_azimuth_and_in_time(ax):
    result = ngso.simulate(**io.read_scenario(DATA / "version-1.toml") | {"duration_s": 9000})
    azimuths, fdp = line(plot.fdp_by_azimuth(result, ax=ax), "FDP")
    assert (azimuths.tolist(), fdp.tolist()) == (
        list(range(0, 360, 30)),
        result.azimuths.fdp_percent.tolist(),
    )
    assert line(ax, "least headroom")[0] == [result.worst_azimuth_deg]
    assert "not converged" in plot.convergence(result, ax=Figure().subplots()).get_title()


@pytest.mark.parametrize("joined", [True, False])
def test_a_map_across_the_antimeridian_stays_in_one_piece(ax, joined):
    area = ap30.ServiceArea.from_edge_points(
        latitude_deg=[-16, -16, -18, -18], longitude_deg=[178, -179, -179, 178], joined=joined
    )
    stations = {
        "name": [AWKWARD, "quiet", "far"],
        "latitude_deg": [-17, -17, 10],
        "longitude_deg": [-177, 175, 100],
        "eirp_dbw": [60, -20, 0],
    }
    assignment = ap30.Assignment(region=3, frequency_ghz=12, orbital_longitude_deg=170)
    plot.coordination(ap30.coordinate(stations, area, assignment), ax=ax)
    west, east = ax.get_xlim()
    assert east - west < 20
    assert line(ax, "needs coordination")[0] - line(ax, "needs no")[0] == pytest.approx(8)
    assert "1 off the map" in ax.get_title()
    assert len(ax.images) == 1


def test_new_axes_by_default_and_clear_refusals():
    matplotlib.use("agg")
    from matplotlib import pyplot

    assert plot.exceedance([-20.0]).figure is pyplot.gcf()
    pyplot.close()
    for call, message in [
        (lambda: plot.exceedance([-20.0], ax=Figure()), "ax must be"),
        (lambda: plot.mask(bo1293.Carrier([1, 2]), bo1293.Carrier()), "one pair"),
        (lambda: plot.margins(None), "result must be"),
        (lambda: plot.coordination(None), "result must be"),
        (lambda: plot.fdp_by_azimuth(None), "simulation must be"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_without_the_extra_the_command_says_how_to_get_it(tmp_path):
    code = "import sys; sys.modules['matplotlib'] = None; from kushare.cli import main; main()"
    command = [sys.executable, "-c", code, "mask", "--plot", tmp_path / "mask.png"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (2, "")
    assert 'pip install ".[plot]"' in run.stderr
