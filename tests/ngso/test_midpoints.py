"""Element sets in long runs, where every other node is interpolated."""

import numpy as np
import pytest

import orbit_reference as reference
from kushare import io, ngso
from kushare.ngso._orbits.element_sets import ELEMENT_SET, Propagator, SetsFailed, shape_columns
from kushare.ngso._orbits.kepler import Shapes

EPOCH_DAYS = 27900.0


def propagators(revolutions, eccentricity, drag):
    calm = [(EPOCH_DAYS, 13, 1e-4, 70, 0, 0, 0, 0)] * 12  # or strong drag would stop all thinning
    rows = calm + [
        (EPOCH_DAYS, revolutions, eccentricity, inclination, 20, 60, 110, drag)
        for inclination in (0.05, 11.4, 53, 88)
    ]
    sets = np.array(rows, ELEMENT_SET)
    spacing_s = Shapes(*shape_columns(sets)).node_spacing_s()
    arguments = sets, tuple(map(str, range(len(sets)))), EPOCH_DAYS
    return Propagator(*arguments, spacing_s), Propagator(*arguments), spacing_s


@pytest.mark.parametrize(
    "orbit",
    [
        (15.1, 0, 1e-3),
        (15.9, 1e-3, 1e-3),
        (13.1, 2e-4, 0),
        (11, 0.2, 0),
        (2.006, 0.7, 0),
        (1.0027, 1e-4, 0),
    ],
)
def test_nodes_match_sgp4_however_the_run_is_cut(orbit):
    thinned, direct, spacing_s = propagators(*orbit)
    times_s = np.arange(-4, 700) * spacing_s
    got, expected = thinned.positions(times_s)[0], direct.positions(times_s)[0]
    assert 0 < np.linalg.norm(got - expected, axis=2).max() < 3e-4
    parts = [thinned.positions(part)[0] for part in np.split(times_s, [11, 140, 141, 400])]
    np.testing.assert_array_equal(np.concatenate(parts, axis=1), got)


def test_nodes_hold_up_to_a_decay_which_is_still_seen():
    thinned, direct, spacing_s = propagators(16.2, 1e-3, 1e-2)
    times_s = np.arange(2000) * spacing_s
    held, failed = 1, len(times_s)
    while failed - held > 1:
        middle = (held + failed) // 2
        try:
            direct.positions(times_s[:middle])
            held = middle
        except SetsFailed:
            failed = middle
    got, expected = (one.positions(times_s[:held])[0] for one in (thinned, direct))
    assert np.linalg.norm(got - expected, axis=2).max() < 3e-4
    with pytest.raises(SetsFailed, match="do not hold"):
        thinned.positions(times_s[:failed])


@pytest.mark.filterwarnings("ignore:A step of")
def test_a_day_matches_sgp4_at_every_step(tmp_path, receiver, mask):
    text = reference.tle_shell(3, 4)
    (tmp_path / "sets.tle").write_text(text)
    sets, victim = io.read_constellation(tmp_path / "sets.tle"), receiver(azimuth_deg=20)
    result = ngso.simulate(sets, victim, mask, duration_s=86_400, step_s=7, keep_series=True)
    positions = reference.sgp4_positions(text, np.arange(0.0, 86_400, 7), reference.EPOCH)
    expected = reference.series_db(positions, victim, victim.azimuth_deg, reference.article_21)
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(result.series_db, expected, rtol=0, atol=1e-3)
