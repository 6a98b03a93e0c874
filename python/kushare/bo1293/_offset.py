"""The offset beyond which the Annex 1 mask stays under a level (Rec. ITU-R BO.1293-1)."""

import math
from typing import overload

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Floats, Numbers, Spec, broadcast_shape, scalar_or_array
from kushare._base.memory import require_memory
from kushare._base.runtime import thread_count
from kushare._base.units import NEPERS_PER_DB
from kushare.bo1293._carrier import Carrier, shape_of
from kushare.bo1293._mask import interference_db, lobe_power, require_digital

_LEVEL = Spec("dB", -200.0, 100.0, minus_inf=True)
_BLOCK = 1 << 13
_MOST_STEPS = 1024
_RESOLUTION = 1e-10  # of the offset at which the last lobe ends
# Shares of the level's power: what rounding may add to a value that equals it, and what a bound
# may. Without the second, a flat stretch at the very level would need endless steps.
_ROUNDING = 1e-12
_BOUND_SLACK = 1e-7


@overload
def required_offset_mhz(
    wanted: Carrier[float],
    interferer: Carrier[float],
    *,
    level_db: float,
    threads: int | None = ...,
) -> float: ...
@overload
def required_offset_mhz(
    wanted: Carrier, interferer: Carrier, *, level_db: Numbers, threads: int | None = ...
) -> Floats: ...
def required_offset_mhz(
    wanted: Carrier, interferer: Carrier, *, level_db: Numbers, threads: int | None = None
) -> Floats:
    """Return the least offset beyond which I(Δf) stays at or under a level.

    I(Δf) is the mask of Rec. ITU-R BO.1293-1, Annex 1. It can rise again at a side lobe, so this is
    its last crossing of the level, not its first. No bump over the level by 1e-6 dB is missed,
    however narrow. The result is 0 if the mask never exceeds the level. All arguments broadcast.

    Parameters
    ----------
    wanted, interferer
        The digital carriers.
    level_db
        The highest I allowed: the C/I at hand less the co-channel ratio. It is -200 dB or more, or
        ``-inf`` for the offset at which all overlap ends.
    threads
        How many threads to use; the result does not depend on it.

    Examples
    --------
    >>> carrier = Carrier(symbol_rate_mbaud=27.5)
    >>> round(required_offset_mhz(carrier, carrier, level_db=-30.5386), 2)
    38.36
    """
    require_digital(wanted, interferer)
    threads = thread_count(threads)
    shaping = ("symbol_rate_mbaud", "roll_off")
    lobes = ("sidelobe1_db", "sidelobe2_db", "filter_db")
    named = {
        **{f"wanted.{name}": getattr(wanted, name) for name in shaping},
        **{f"interferer.{name}": getattr(interferer, name) for name in shaping + lobes},
        "level_db": _LEVEL.array("level_db", level_db),
    }
    whole = {
        "wanted": np.empty(shape_of(wanted), "V0"),
        "interferer": np.empty(shape_of(interferer), "V0"),
    }
    shape = broadcast_shape(named | whole)
    require_memory(f"a result of shape {shape}", 8 * math.prod(shape))
    result = np.empty(shape)
    for start in range(0, result.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        cases = np.array([np.broadcast_to(value, shape).flat[block] for value in named.values()])
        result.flat[block] = _last_crossing(cases, threads)
    offsets: Floats = scalar_or_array(result)
    return offsets


def _last_crossing(cases: FloatArray, threads: int) -> FloatArray:
    """Walk in from the far end of the mask, taking only steps proved to stay under the level.

    ``cases`` has a column for each case: two fields of the wanted carrier, five of the
    interferer, and the level.
    """
    rate_w, roll_w, rate_i, roll_i, first_db, second_db, _, level_db = cases
    last_lobe = np.where(second_db > -math.inf, 2, first_db > -math.inf)
    reach = (rate_w * (1 + roll_w) + rate_i * (1 + roll_i)) / 2 + last_lobe * rate_i
    resolution = _RESOLUTION * reach

    safe = reach.copy()  # the level holds from here outward
    safe_power = np.zeros_like(safe)  # the power there, over the level's
    over = np.full_like(safe, -math.inf)  # the farthest offset seen to exceed the level
    step = reach / 4
    rows = np.flatnonzero(level_db > -math.inf)
    rise = _Rise(cases)
    rounds = 0
    while rows.size:
        # The few cases that last, near a peak or along a flat stretch, take many steps a round.
        steps = min(2 ** (rounds // 8), _MOST_STEPS, 2 * _BLOCK // rows.size)
        rounds += 1
        width = np.minimum(step[rows], (safe - over)[rows] / (steps + 1))
        offsets = np.maximum(safe[rows] - np.arange(steps + 1)[:, None] * width, 0.0)
        wanted, interferer = Carrier(*cases[:2, rows]), Carrier(*cases[2:7, rows])
        level = interference_db(wanted, interferer, offsets[1:], threads=threads) - level_db[rows]
        power = np.vstack([safe_power[rows], np.exp(NEPERS_PER_DB * level)])
        exceeds = power > 1 + _ROUNDING
        bound = np.maximum(power[1:], power[:-1]) + rise.within(rows, offsets[1:], offsets[:-1])
        proved = ~exceeds[1:] & (bound <= 1 + _BOUND_SLACK)

        taken = np.logical_and.accumulate(proved).sum(axis=0)
        reached = taken, np.arange(rows.size)
        safe[rows], safe_power[rows] = offsets[reached], power[reached]
        over[rows] = np.maximum(over[rows], np.where(exceeds, offsets, -math.inf).max(axis=0))
        step[rows] = width * np.where(taken == steps, 2.0, 0.5)
        rows = rows[(safe[rows] > 0) & ((safe - over)[rows] > resolution[rows])]
    # One more step outward takes the result clear of the rounding that was forgiven.
    return np.where(safe > 0, np.minimum(safe + resolution, reach), 0.0)


class _Rise:
    """Bounds how far the mask can rise over its chord between two offsets.

    A lobe's power is the convolution of two filter responses, so its second derivative is the
    convolution of their slopes. That is negative only where two like skirts overlap.
    """

    def __init__(self, cases: FloatArray) -> None:
        rate_w, roll_w, rate_i, roll_i, first_db, second_db, filter_db, level_db = cases
        skirt_w, skirt_i = roll_w * rate_w, roll_i * rate_i
        with np.errstate(divide="ignore", over="ignore"):
            # A skirt of width w has a slope of at most π/2w, and bends by at most π²/2w².
            bends = (
                math.pi / np.maximum(skirt_w, skirt_i),
                rate_w * math.pi**2 / (2 * skirt_i**2),
                rate_i * math.pi**2 / (2 * skirt_w**2),
            )
        self._bend = np.minimum.reduce(bends)
        self._centres = np.arange(3)[:, None] * rate_i
        self._shoulder = np.abs(rate_w - rate_i) / 2
        self._shoulder_half_width = (skirt_w + skirt_i) / 2

        wanted = Carrier(rate_w, roll_w)
        lobes_db = np.array([np.zeros_like(rate_i), first_db - filter_db, second_db - filter_db])
        gains = np.exp(NEPERS_PER_DB * (lobes_db - np.maximum(level_db, _LEVEL.low)))
        self._weights = gains / (rate_i * lobe_power(wanted, wanted, 0.0))

    def within(self, rows: NDArray[np.intp], near: FloatArray, far: FloatArray) -> FloatArray:
        """Return the bound, as a share of the level's power."""
        width = far - near
        from_centres = np.abs((near + far) / 2 - self._centres[:, None, rows])
        from_shoulders = np.abs(from_centres - self._shoulder[rows])
        concave = from_shoulders < self._shoulder_half_width[rows] + width / 2
        # However sharp the corners, the slope falls by no more than 2 over both of them.
        sag = width * np.minimum(self._bend[rows] * width / 8, 0.5)
        return np.asarray(sag * (self._weights[:, None, rows] * concave).sum(axis=0))
