"""The multipath fade law of Rec. ITU-R P.530, for all percentages of the worst month."""

import numpy as np

from kushare._base.checks import Floats

# Far beyond any link's margin, and short of where the powers of ten overflow.
_DEEPEST_DB = 1000.0


def percent_from_q_t(depth_db: Floats, q_t: Floats) -> Floats:
    """Return the percentage of the time for which a fade depth of 0 dB or more is exceeded."""
    depth_db = np.minimum(depth_db, _DEEPEST_DB)
    scale, offset = _shape_terms(depth_db)
    q_a = 2.0 + scale * (q_t + offset)
    return -100.0 * np.expm1(-(10.0 ** (-q_a * depth_db / 20.0)))


def percent_from_p0(depth_db: Floats, p0_percent: Floats) -> Floats:
    """Return the same from the multipath occurrence factor."""
    transition_db = 25.0 + 1.2 * np.log10(p0_percent)
    # The q_t at which the shallow law meets the deep one at the transition.
    at_transition = p0_percent * 10.0 ** (-transition_db / 10.0)
    q_a = -20.0 * np.log10(-np.log1p(-at_transition / 100.0)) / transition_db
    scale, offset = _shape_terms(transition_db)
    shallow = percent_from_q_t(depth_db, (q_a - 2.0) / scale - offset)
    return np.where(depth_db < transition_db, shallow, p0_percent * 10.0 ** (-depth_db / 10.0))


def _shape_terms(depth_db: Floats) -> tuple[Floats, Floats]:
    amplitude = 10.0 ** (-depth_db / 20.0)
    return (
        (1.0 + 0.3 * amplitude) * 10.0 ** (-0.016 * depth_db),
        4.3 * (amplitude + depth_db / 800.0),
    )
