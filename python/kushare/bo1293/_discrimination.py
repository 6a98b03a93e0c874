"""D(fo), chosen by the pair of carriers (Rec. ITU-R BO.1293-1, Annex 2, §3.1 and Annex 3)."""

import math
from dataclasses import dataclass
from typing import ClassVar, Generic, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import (
    FloatArray,
    Floats,
    FloatsT,
    Numbers,
    Spec,
    broadcast_shape,
    choice,
    element,
    instance,
    scalar_or_array,
)
from kushare._base.memory import require_memory
from kushare._base.results import Result, fields_of
from kushare._base.runtime import thread_count
from kushare.bo1293._carrier import OFFSET, AnalogCarrier, Carrier
from kushare.bo1293._margins import PROTECTION_RATIO
from kushare.bo1293._mask import interference_db, warn_of_distant_offsets
from kushare.bo1293._tabulated import TabulatedMask, discrimination_at
from kushare.errors import InputError

AnyCarrier: TypeAlias = Carrier | AnalogCarrier
OneCarrier: TypeAlias = Carrier[float] | AnalogCarrier[float]
DigitalMethod: TypeAlias = Literal["mask", "overlap"]

DIGITAL_METHODS = ("mask", "overlap")
WEIGHTING = Spec("dB", 0.0, 100.0, hint="K is positive, and 0 is the worst case")
NO_ANALOG_METHOD = "Rec. ITU-R BO.1293-1 has no method for an analogue interferer (NOTE 1)"


@dataclass(frozen=True, eq=False)
class Discrimination(Result, Generic[FloatsT]):
    """D(fo) at each offset, and the ``method`` that gave it: mask, overlap or table."""

    method: str
    offset_mhz: FloatsT
    discrimination_db: FloatsT

    _title: ClassVar[str] = "Offset discrimination (Rec. ITU-R BO.1293-1, Annex 2)"


@dataclass(frozen=True, eq=False)
class ProtectionMask(Discrimination[FloatsT]):
    """The protection ratio ``pr_db`` at each offset, beside the D(fo) that it comes from.

    ``outside_range`` marks where the Annex 1 mask is used beyond the range that NOTE 2 gives it.
    """

    pr_db: FloatsT
    outside_range: bool | NDArray[np.bool_]

    _title: ClassVar[str] = "Protection mask (Rec. ITU-R BO.1293-1)"


@overload
def overlap_discrimination_db(
    wanted: OneCarrier, interferer: Carrier[float], offset_mhz: float, *, k_db: float = ...
) -> float: ...
@overload
def overlap_discrimination_db(
    wanted: AnyCarrier, interferer: Carrier, offset_mhz: Numbers, *, k_db: Numbers = ...
) -> Floats: ...
def overlap_discrimination_db(
    wanted: AnyCarrier, interferer: Carrier, offset_mhz: Numbers, *, k_db: Numbers = 0.0
) -> Floats:
    """Return D = 10 log(B / b) + K, from the overlap of two bands (Rec. ITU-R BO.1293-1, Annex 3).

    B is the interferer's necessary bandwidth, and b the part of it within the wanted carrier's.
    Where they do not overlap, D is ``+inf``. All arguments broadcast.

    Parameters
    ----------
    wanted, interferer
        The carriers; the interferer must be digital.
    offset_mhz
        The interferer's centre frequency less the wanted one's.
    k_db
        The weighting K: 0, the worst case, or more.

    Examples
    --------
    >>> round(overlap_discrimination_db(AnalogCarrier(27), Carrier(bandwidth_mhz=27), 13.5), 2)
    3.01
    """
    _require_method(wanted, interferer)
    offsets, k = OFFSET.array("offset_mhz", offset_mhz), WEIGHTING.array("k_db", k_db)
    warn_of_distant_offsets(offsets)
    shape = _shape(wanted, interferer, offset_mhz=offsets, k_db=k)
    bands = wanted.necessary_bandwidth_mhz, interferer.necessary_bandwidth_mhz
    result: Floats = scalar_or_array(overlap(*bands, np.broadcast_to(offsets, shape), k))
    return result


@overload
def discrimination(
    wanted: OneCarrier,
    interferer: OneCarrier,
    offset_mhz: float,
    *,
    method: DigitalMethod = ...,
    k_db: float = ...,
    mask: TabulatedMask | None = ...,
    threads: int | None = ...,
) -> Discrimination[float]: ...
@overload
def discrimination(
    wanted: AnyCarrier,
    interferer: AnyCarrier,
    offset_mhz: Numbers,
    *,
    method: DigitalMethod = ...,
    k_db: Numbers = ...,
    mask: TabulatedMask | None = ...,
    threads: int | None = ...,
) -> Discrimination: ...
def discrimination(
    wanted: AnyCarrier,
    interferer: AnyCarrier,
    offset_mhz: Numbers,
    *,
    method: DigitalMethod = "mask",
    k_db: Numbers = 0.0,
    mask: TabulatedMask | None = None,
    threads: int | None = None,
) -> Discrimination:
    """Return D(fo) by the method that suits the pair (Rec. ITU-R BO.1293-1, Annex 2, §3.1).

    Two digital carriers take -I(fo) of Annex 1. A digital interferer on an analogue carrier takes
    the overlap method of Annex 3. An analogue interferer needs ``mask``.

    Parameters
    ----------
    wanted, interferer
        The carriers. Their fields broadcast with the offsets.
    offset_mhz
        The interferer's centre frequency less the wanted one's.
    method
        ``"overlap"`` applies Annex 3 between digital carriers too.
    k_db
        The weighting K of the overlap method.
    mask
        Your own mask, which takes the place of either method.
    threads
        How many threads to use; the result does not depend on it.

    Examples
    --------
    >>> discrimination(AnalogCarrier(), Carrier(), 19.18).method
    'overlap'
    """
    choice("method", method, DIGITAL_METHODS)
    thread_count(threads)
    _require_method(wanted, interferer, has_mask=mask is not None)
    given, k = OFFSET.frozen("offset_mhz", offset_mhz), WEIGHTING.array("k_db", k_db)
    offsets = np.broadcast_to(given, _shape(wanted, interferer, offset_mhz=given, k_db=k))
    values: Floats
    if mask is not None:
        instance("mask", mask, TabulatedMask)
        used, values = (
            "table",
            discrimination_at(mask, offsets, lambda at: element("offset_mhz", offsets.shape, at)),
        )
    elif method == "mask" and isinstance(wanted, Carrier) and isinstance(interferer, Carrier):
        used, values = "mask", -interference_db(wanted, interferer, offsets, threads=threads)
    else:
        bands = wanted.necessary_bandwidth_mhz, interferer.necessary_bandwidth_mhz
        used, values = "overlap", overlap(*bands, offsets, k)
    if used != "mask":
        warn_of_distant_offsets(offsets)
    if used != "overlap" and k.any():
        raise InputError(f"k_db belongs to the overlap method, but this pair takes the {used}")
    return Discrimination(used, scalar_or_array(offsets), scalar_or_array(values))


@overload
def protection_mask(
    wanted: OneCarrier,
    interferer: OneCarrier,
    offset_mhz: float,
    *,
    co_channel_pr_db: float,
    method: DigitalMethod = ...,
    k_db: float = ...,
    mask: TabulatedMask | None = ...,
    threads: int | None = ...,
) -> ProtectionMask[float]: ...
@overload
def protection_mask(
    wanted: AnyCarrier,
    interferer: AnyCarrier,
    offset_mhz: Numbers,
    *,
    co_channel_pr_db: Numbers,
    method: DigitalMethod = ...,
    k_db: Numbers = ...,
    mask: TabulatedMask | None = ...,
    threads: int | None = ...,
) -> ProtectionMask: ...
def protection_mask(
    wanted: AnyCarrier,
    interferer: AnyCarrier,
    offset_mhz: Numbers,
    *,
    co_channel_pr_db: Numbers,
    method: DigitalMethod = "mask",
    k_db: Numbers = 0.0,
    mask: TabulatedMask | None = None,
    threads: int | None = None,
) -> ProtectionMask:
    """Return PR(fo), the C/I needed at each offset (Rec. ITU-R BO.1293-1, Annex 2, §3.1).

    It is ``co_channel_pr_db`` less D(fo), and ``-inf`` where nothing interferes. The other
    arguments are those of `discrimination`.

    Examples
    --------
    >>> carrier = Carrier(symbol_rate_mbaud=27.5)
    >>> round(protection_mask(carrier, carrier, 19.18, co_channel_pr_db=21.0).pr_db, 2)
    16.22
    """
    ratio = PROTECTION_RATIO.array("co_channel_pr_db", co_channel_pr_db)
    found = discrimination(
        wanted, interferer, offset_mhz, method=method, k_db=k_db, mask=mask, threads=threads
    )
    shape = _shape(wanted, interferer, offset_mhz=found.offset_mhz, co_channel_pr_db=ratio)
    offsets = np.broadcast_to(found.offset_mhz, shape)
    values = np.broadcast_to(found.discrimination_db, shape)
    outside = is_outside_range(values, ratio) & (found.method == "mask")
    return ProtectionMask(
        found.method, *map(scalar_or_array, (offsets, values, ratio - values, outside))
    )


def overlap(
    wanted_mhz: Floats, interferer_mhz: Floats, offset_mhz: Floats, k_db: Floats
) -> FloatArray:
    """Return D of Annex 3 from the two necessary bandwidths, unchecked."""
    reach = (wanted_mhz + interferer_mhz) / 2
    shared = np.clip(reach - np.abs(offset_mhz), 0.0, np.minimum(wanted_mhz, interferer_mhz))
    with np.errstate(divide="ignore"):
        return np.asarray(10.0 * np.log10(interferer_mhz / shared) + k_db)


def is_outside_range(discrimination_db: Floats, co_channel_pr_db: Floats) -> NDArray[np.bool_]:
    """Tell where I(fo) is not above -10 - CCPR, the range of use in NOTE 2."""
    return np.asarray(discrimination_db >= 10.0 + co_channel_pr_db)


def _require_method(wanted: object, interferer: object, *, has_mask: bool = False) -> None:
    for name, carrier in (("wanted", wanted), ("interferer", interferer)):
        if not isinstance(carrier, Carrier | AnalogCarrier):
            raise InputError(
                f"{name} must be a Carrier or an AnalogCarrier, not {type(carrier).__name__}"
            )
    if isinstance(interferer, AnalogCarrier) and not has_mask:
        raise InputError(
            f"{NO_ANALOG_METHOD}; give your own TabulatedMask to discrimination, as mask"
        )


def _shape(wanted: AnyCarrier, interferer: AnyCarrier, **arguments: Floats) -> tuple[int, ...]:
    fields = {
        f"{role}.{name}": value
        for role, carrier in (("wanted", wanted), ("interferer", interferer))
        for name, value in fields_of(carrier).items()
    }
    shape = broadcast_shape(fields | arguments)
    require_memory(f"a result of shape {shape}", 32 * math.prod(shape))
    return shape
