"""The operators ⊕, ⊖ and Σ⊕ on C/I ratios in decibels (Rec. ITU-R BO.1293-1, Annex 2, §2).

Each works from the lowest ratio, so that no power overflows or vanishes, and a lone interferer's
ratio comes back exactly.
"""

import math
from collections.abc import Sequence
from typing import overload

import numpy as np

from kushare._base.checks import (
    FloatArray,
    Floats,
    Numbers,
    Spec,
    broadcast_shape,
    element,
    integer,
    scalar_or_array,
)
from kushare._base.memory import require_memory
from kushare._base.units import NEPERS_PER_DB
from kushare.errors import InputError

RATIO = Spec("dB", minus_inf=True, plus_inf=True)


@overload
def combine_db(a_db: float, b_db: float) -> float: ...
@overload
def combine_db(a_db: Numbers, b_db: Numbers) -> Floats: ...
def combine_db(a_db: Numbers, b_db: Numbers) -> Floats:
    """Return A ⊕ B, the C/I of two interferences together (Rec. ITU-R BO.1293-1, Annex 2, §2).

    ``+inf`` stands for no interference. The arguments broadcast.

    Examples
    --------
    >>> round(combine_db(30.0, 30.0), 2)
    26.99
    """
    a, b = _operands(a_db, b_db)
    result: Floats = scalar_or_array(combine(a, b))
    return result


@overload
def remove_db(a_db: float, b_db: float) -> float: ...
@overload
def remove_db(a_db: Numbers, b_db: Numbers) -> Floats: ...
def remove_db(a_db: Numbers, b_db: Numbers) -> Floats:
    """Return A ⊖ B, the C/I left when B is taken out of A (Rec. ITU-R BO.1293-1, Annex 2, §2).

    B cannot be under A, since a part cannot exceed the whole; where they are equal nothing is
    left, and the result is ``+inf``. The arguments broadcast.

    Examples
    --------
    >>> round(remove_db(21.0, 21.5), 2)
    30.64
    """
    a, b = np.broadcast_arrays(*_operands(a_db, b_db))
    undefined = (b < a) | (b == -math.inf)
    if undefined.any():
        at = int(undefined.argmax())
        raise InputError(
            f"{element('b_db', b.shape, at)} is {b.flat[at]:.12g} and a_db is {a.flat[at]:.12g}; "
            "b_db must be at least a_db and above -inf, or more is removed than there is"
        )
    result: Floats = scalar_or_array(remove(a, excess(b, a)))
    return result


@overload
def aggregate_db(ci_db: float | Sequence[float], *, axis: int | None = ...) -> float: ...
@overload
def aggregate_db(ci_db: Numbers, *, axis: None) -> float: ...
@overload
def aggregate_db(ci_db: Numbers, *, axis: int | None = ...) -> Floats: ...
def aggregate_db(ci_db: Numbers, *, axis: int | None = -1) -> Floats:
    """Return Σ⊕, the C/I of many interferences together (Rec. ITU-R BO.1293-1, Annex 2, §2).

    Parameters
    ----------
    ci_db
        The single-entry ratios. With none, the result is ``+inf``.
    axis
        The axis along which the interferers lie, or None for all the values.

    Examples
    --------
    >>> round(aggregate_db([30.0] * 10), 2)
    20.0
    """
    ratios = np.atleast_1d(RATIO.array("ci_db", ci_db))
    if axis is not None:
        axis = integer("axis", axis, low=-ratios.ndim, high=ratios.ndim - 1)
    require_memory(f"a sum over shape {ratios.shape}", 24 * ratios.size)
    lowest = ratios.min(axis, keepdims=True, initial=math.inf)
    total = power_ratio(ratios, lowest).sum(axis)
    result: Floats = scalar_or_array(lowered(lowest.squeeze(axis), total))
    return result


def _operands(a_db: Numbers, b_db: Numbers) -> tuple[FloatArray, FloatArray]:
    a, b = RATIO.array("a_db", a_db), RATIO.array("b_db", b_db)
    shape = broadcast_shape({"a_db": a, "b_db": b})
    require_memory(f"a result of shape {shape}", 40 * math.prod(shape))
    return a, b


def excess(value_db: Floats, reference_db: Floats) -> FloatArray:
    """Return a difference in which an infinity less itself is 0."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(value_db == reference_db, 0.0, value_db - reference_db)


def power_ratio(ci_db: Floats, reference_db: Floats) -> FloatArray:
    """Return the interfering power behind a C/I, over that behind a reference C/I."""
    with np.errstate(under="ignore"):
        return np.asarray(np.exp(-NEPERS_PER_DB * excess(ci_db, reference_db)))


def combine(a_db: Floats, b_db: Floats) -> FloatArray:
    """Return A ⊕ B, unchecked."""
    lower = np.minimum(a_db, b_db)
    return np.asarray(lower - np.log1p(power_ratio(np.maximum(a_db, b_db), lower)) / NEPERS_PER_DB)


def remove(a_db: Floats, gap_db: Floats) -> FloatArray:
    """Return A ⊖ (A + gap), unchecked."""
    with np.errstate(divide="ignore"):
        return np.asarray(a_db - 10.0 * np.log10(-np.expm1(-NEPERS_PER_DB * gap_db)))


def lowered(lowest_db: FloatArray, total: Floats) -> FloatArray:
    """Return Σ⊕ from its lowest ratio and the ``total`` of the powers over that one's."""
    # The total is under 1 only for an empty sum, whose lowest ratio is +inf.
    return np.asarray(lowest_db - 10.0 * np.log10(np.maximum(total, 1.0)))
