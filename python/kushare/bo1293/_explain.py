"""The working of Rec. ITU-R BO.1293-1, Annex 1, in the text's own terms.

The limits and components are for reading. The powers come from the kernel, because the sum of the
components loses its digits where the skirts barely touch.
"""

import math
from dataclasses import dataclass
from typing import Any, Generic, overload

import numpy as np

from kushare._base.checks import FloatArray, Floats, FloatsT, Numbers, scalar_or_array
from kushare._base.display import Table, column_table, field_table
from kushare._base.memory import require_memory
from kushare._base.results import Result
from kushare.bo1293._carrier import OFFSET, Carrier
from kushare.bo1293._mask import common_shape, interference_db, main_lobe_power, require_digital

_ARRAYS_HELD = 140


@dataclass(frozen=True, eq=False)
class Step(Result, Generic[FloatsT]):
    """One run of the algorithm of BO.1293-1, Annex 1, §3.

    Attributes
    ----------
    offset_mhz
        δf, the offset of this lobe.
    level_db
        Ls - X.
    lower_mhz, upper_mhz
        The nine limits L1 to L9 and U1 to U9 (§3.1).
    components
        C1 to C5 (§3.3).
    power
        The received power (§3.4), linear.
    """

    offset_mhz: FloatsT
    level_db: FloatsT
    lower_mhz: tuple[FloatsT, ...]
    upper_mhz: tuple[FloatsT, ...]
    components: tuple[FloatsT, ...]
    power: FloatsT


@dataclass(frozen=True, eq=False)
class Explanation(Result, Generic[FloatsT]):
    """Steps 1 to 5 of BO.1293-1, Annex 1, §1.

    Attributes
    ----------
    offset_mhz
        Δf.
    wanted, main_lobe, sidelobe1, sidelobe2
        The `Step` that gives each of Pw, P0, P1 and P2.
    interference_db
        I(Δf), step 5.
    """

    offset_mhz: FloatsT
    wanted: Step[FloatsT]
    main_lobe: Step[FloatsT]
    sidelobe1: Step[FloatsT]
    sidelobe2: Step[FloatsT]
    interference_db: FloatsT

    def _tables(self, limit: int | None) -> list[Table]:
        steps = {
            "1: Pw": self.wanted,
            "2: P0": self.main_lobe,
            "3: P1": self.sidelobe1,
            "4: P2": self.sidelobe2,
        }
        if np.ndim(self.offset_mhz):
            powers = {name: np.ravel(step.power) for name, step in steps.items()}
            offsets, levels = np.ravel(self.offset_mhz), np.ravel(self.interference_db)
            columns = {"offset_mhz": offsets, **powers, "interference_db": levels}
            return [column_table("Powers of steps 1 to 4", columns, limit)]
        limits = [f"{side}{n} (MHz)" for n in range(1, 10) for side in "LU"]
        components = [f"C{m}" for m in range(1, 6)]
        working: dict[str, Any] = {
            "step": ["offset (MHz)", "Ls - X (dB)", *limits, *components, "power"]
        }
        for name, step in steps.items():
            pairs = np.array([step.lower_mhz, step.upper_mhz]).T.ravel()
            shown = np.array(step.components).round(12) + 0.0
            working[name] = [step.offset_mhz, step.level_db, *pairs, *shown, step.power]
        result = {"offset_mhz": self.offset_mhz, "interference_db": self.interference_db}
        return [column_table("Steps 1 to 4", working, None), field_table("Step 5", result)]


@overload
def explain(
    wanted: Carrier[float], interferer: Carrier[float], offset_mhz: float
) -> Explanation[float]: ...
@overload
def explain(wanted: Carrier, interferer: Carrier, offset_mhz: Numbers) -> Explanation: ...
def explain(wanted: Carrier, interferer: Carrier, offset_mhz: Numbers) -> Explanation:
    """Show the limits, components and powers behind `interference_db`.

    They are laid out as in the worked example of Rec. ITU-R BO.1293-1, Annex 1, §2.

    Examples
    --------
    >>> carrier = Carrier(symbol_rate_mbaud=27.5)
    >>> working = explain(carrier, carrier, 38.36)
    >>> print(f"{working.wanted.power:.4f} {working.sidelobe1.power:.3e}")
    0.9125 7.618e-04
    """
    require_digital(wanted, interferer)
    offsets = OFFSET.array("offset_mhz", offset_mhz)
    shape = common_shape(wanted, interferer, offsets)
    require_memory(f"the working for shape {shape}", 8 * _ARRAYS_HELD * math.prod(shape))
    offsets = np.broadcast_to(offsets, shape).copy()
    rate, filtering = interferer.symbol_rate_mbaud, interferer.filter_db
    return Explanation(
        scalar_or_array(offsets),
        _step(wanted, wanted, np.zeros(shape), 0.0),
        _step(wanted, interferer, offsets, 0.0),
        _step(wanted, interferer, abs(offsets) - rate, interferer.sidelobe1_db - filtering),
        _step(wanted, interferer, abs(offsets) - 2 * rate, interferer.sidelobe2_db - filtering),
        interference_db(wanted, interferer, offsets),
    )


def _step(wanted: Carrier, interferer: Carrier, shift: FloatArray, level_db: Floats) -> Step:
    lower, upper = _limits(wanted, interferer, shift)
    return Step(
        scalar_or_array(shift),
        scalar_or_array(np.broadcast_to(level_db, np.shape(shift))),
        tuple(map(scalar_or_array, lower)),
        tuple(map(scalar_or_array, upper)),
        tuple(map(scalar_or_array, _components(wanted, interferer, shift, lower, upper))),
        10.0 ** (level_db / 10.0) * main_lobe_power(wanted, interferer, shift),
    )


def _limits(
    wanted: Carrier, interferer: Carrier, shift: FloatArray
) -> tuple[list[FloatArray], list[FloatArray]]:
    """Return L1 to L9 and U1 to U9 of §3.1."""
    a, b = (wanted.symbol_rate_mbaud * (1 + sign * wanted.roll_off) / 2 for sign in (-1, 1))
    c, d = (interferer.symbol_rate_mbaud * (1 + sign * interferer.roll_off) / 2 for sign in (-1, 1))
    # Each pair of limits is the intersection of two intervals.
    intervals = [
        ((-a, a), (shift - c, shift + c)),
        ((-a - shift, a - shift), (c, d)),
        ((-a + shift, a + shift), (c, d)),
        ((a, b), (shift - c, shift + c)),
        ((a, b), (-shift - c, -shift + c)),
        ((a, b), (shift + c, shift + d)),
        ((a, b), (-shift + c, -shift + d)),
        ((-b, -a), (-shift + c, -shift + d)),
        ((-b, -a), (shift + c, shift + d)),
    ]
    return (
        [np.maximum(first[0], second[0]) for first, second in intervals],
        [np.minimum(first[1], second[1]) for first, second in intervals],
    )


def _components(
    wanted: Carrier,
    interferer: Carrier,
    shift: FloatArray,
    lower: list[FloatArray],
    upper: list[FloatArray],
) -> list[FloatArray]:
    """Return C1 to C5 of §3.3, as means of sinusoids, which hold as αwRw nears αiRi."""
    # For each interval: the sign of the frequency in the wanted carrier's skirt and the centre of
    # the interferer, or None where that carrier is flat.
    skirts: list[tuple[int | None, Floats | None]] = [(None, None), (None, 0.0), (None, 0.0)]
    skirts += [(1, None), (1, None), (1, shift), (1, -shift), (-1, -shift), (-1, shift)]
    sums = [np.zeros(np.shape(shift)) for _ in range(5)]
    for low, high, (sign, centre) in zip(lower, upper, skirts, strict=True):
        ends = np.stack([low, high])
        width = np.maximum(high - low, 0.0) / interferer.symbol_rate_mbaud
        share = width * (1.0 if sign is None else 0.5) * (1.0 if centre is None else 0.5)
        sums[0] += share
        if centre is not None:
            theirs = _skirt_phase(interferer, ends - centre)
            sums[1] -= share * _mean_cosine(theirs - np.pi / 2)
        if sign is not None:
            ours = _skirt_phase(wanted, sign * ends)
            sums[2] -= share * _mean_cosine(ours - np.pi / 2)
        if sign is not None and centre is not None:
            product = (_mean_cosine(ours - theirs) - _mean_cosine(ours + theirs)) / 2
            sums[3 if sign > 0 else 4] += share * product
    return sums


def _skirt_phase(carrier: Carrier, frequency: FloatArray) -> FloatArray:
    """Return θ, where the power response in the skirt is (1 - sin θ)/2."""
    skirt = np.maximum(carrier.roll_off * carrier.symbol_rate_mbaud, 1e-100)
    from_middle = np.clip(frequency - carrier.symbol_rate_mbaud / 2, -skirt / 2, skirt / 2)
    return np.asarray(np.pi * from_middle / skirt)


def _mean_cosine(phases: FloatArray) -> FloatArray:
    """Return the mean of cos θ as θ runs evenly between two phases."""
    middle, span = (phases[0] + phases[1]) / 2, phases[1] - phases[0]
    return np.asarray(np.cos(middle) * np.sinc(span / (2 * np.pi)))
