"""The protection mask between two digital carriers (Rec. ITU-R BO.1293-1, Annex 1)."""

import math
from typing import Any, overload

import numpy as np

from kushare import _core
from kushare._base.checks import (
    FloatArray,
    Floats,
    Numbers,
    as_floats,
    broadcast_shape,
    compact,
    warn,
)
from kushare._base.memory import require_memory
from kushare._base.results import fields_of
from kushare._base.runtime import thread_count
from kushare.bo1293._carrier import OFFSET, AnalogCarrier, Carrier, shape_of
from kushare.errors import InputError

# No two carriers of one band lie so far apart, even on the feeder links at 14.5 and 18.1 GHz.
_FARTHEST_MHZ = 4000.0


@overload
def interference_db(
    wanted: Carrier[float],
    interferer: Carrier[float],
    offset_mhz: float,
    *,
    out: None = ...,
    threads: int | None = ...,
) -> float: ...
@overload
def interference_db(
    wanted: Carrier,
    interferer: Carrier,
    offset_mhz: Numbers,
    *,
    out: FloatArray | None = ...,
    threads: int | None = ...,
) -> Floats: ...
def interference_db(
    wanted: Carrier,
    interferer: Carrier,
    offset_mhz: Numbers,
    *,
    out: FloatArray | None = None,
    threads: int | None = None,
) -> Floats:
    """Return I(Δf), the interference after the receive filter for carriers of equal power.

    This is steps 1 to 5 of Rec. ITU-R BO.1293-1, Annex 1, §1: the interferer's main lobe and two
    side lobes, over the wanted carrier's own power. It is within 1e-6 dB of the exact integral
    wherever it is above -200 dB, and ``-inf`` where nothing overlaps.

    Parameters
    ----------
    wanted, interferer
        The carriers. Their fields broadcast with the offsets.
    offset_mhz
        The interferer's centre frequency less the wanted one's.
    out
        A float64 array of the result's shape to fill. It may overlap the offsets.
    threads
        How many threads to use; the result does not depend on it.

    Examples
    --------
    >>> carrier = Carrier(symbol_rate_mbaud=27.5)
    >>> round(interference_db(carrier, carrier, 38.36), 2)
    -30.54
    """
    return _evaluate(wanted, interferer, offset_mhz, False, out, threads)


@overload
def lobe_power(
    wanted: Carrier[float],
    interferer: Carrier[float],
    offset_mhz: float,
    *,
    out: None = ...,
    threads: int | None = ...,
) -> float: ...
@overload
def lobe_power(
    wanted: Carrier,
    interferer: Carrier,
    offset_mhz: Numbers,
    *,
    out: FloatArray | None = ...,
    threads: int | None = ...,
) -> Floats: ...
def lobe_power(
    wanted: Carrier,
    interferer: Carrier,
    offset_mhz: Numbers,
    *,
    out: FloatArray | None = None,
    threads: int | None = None,
) -> Floats:
    """Return P, the share of the interferer's main lobe that passes the receive filter.

    This is the linear power of Rec. ITU-R BO.1293-1, Annex 1, §3.4 with Ls = X = 0. The arguments
    are those of `interference_db`.

    Examples
    --------
    >>> round(lobe_power(Carrier(), Carrier(), 0.0), 4)
    0.9125
    """
    return _evaluate(wanted, interferer, offset_mhz, True, out, threads)


def main_lobe_power(wanted: Carrier, interferer: Carrier, shift_mhz: FloatArray) -> Floats:
    """Return `lobe_power` with no warnings, for a caller that gives them once itself."""
    return _evaluate(wanted, interferer, shift_mhz, True, None, None, warns=False)


def warn_of_distant_offsets(offsets: FloatArray) -> None:
    """Offsets in kHz, or frequencies in their place, would show no interference at all."""
    offsets = compact(offsets)
    if not offsets.size or 0 < abs(offsets.flat[offsets.size // 3]) < _FARTHEST_MHZ:
        return  # as nearly every sound call does, with no pass over the array
    widest = max(offsets.max(), -offsets.min())
    if _FARTHEST_MHZ <= widest < math.inf and not offsets[np.abs(offsets) < _FARTHEST_MHZ].any():
        warn(
            f"offset_mhz reaches {widest:g}, which is wider than the whole band; it is the "
            "difference of the two centre frequencies, in MHz"
        )


def _warn_of_unused_bandwidths(**carriers: Carrier) -> None:
    for role, carrier in carriers.items():
        if carrier.bandwidth_mhz is None:
            continue
        band, rate, roll_off = np.broadcast_arrays(
            carrier.bandwidth_mhz, carrier.symbol_rate_mbaud, carrier.roll_off
        )
        if (odd := (band > 1.25 * rate * (1 + roll_off)) | (band < 0.75 * rate)).any():
            at = int(odd.argmax())
            warn(
                f"{role} has a bandwidth_mhz of {band.flat[at]:g}, which does not fit its "
                f"{rate.flat[at]:g} Mbaud; the mask uses the symbol rate alone, so give "
                "symbol_rate_mbaud too"
            )


def require_digital(wanted: object, interferer: object) -> None:
    """Refuse anything but two digital carriers."""
    for name, carrier in (("wanted", wanted), ("interferer", interferer)):
        if isinstance(carrier, AnalogCarrier):
            raise InputError(
                f"{name} is analogue, and the mask holds between digital carriers only; use "
                "overlap_discrimination_db for a digital interferer on an analogue carrier, and "
                "your own tabulated mask for an analogue interferer"
            )
        if not isinstance(carrier, Carrier):
            raise InputError(f"{name} must be a Carrier, not {type(carrier).__name__}")


def common_shape(wanted: Carrier, interferer: Carrier, offsets: FloatArray) -> tuple[int, ...]:
    """Return the shape to which both carriers and the offsets broadcast."""
    if not shape_of(wanted) and not shape_of(interferer):
        return offsets.shape
    named = {
        f"{role}.{name}": value
        for role, carrier in (("wanted", wanted), ("interferer", interferer))
        for name, value in fields_of(carrier).items()
    }
    return broadcast_shape({**named, "offset_mhz": offsets})


def _evaluate(
    wanted: Carrier,
    interferer: Carrier,
    offset_mhz: Numbers,
    main_lobe: bool,
    out: FloatArray | None,
    threads: int | None,
    *,
    warns: bool = True,
) -> Floats:
    if not (isinstance(wanted, Carrier) and isinstance(interferer, Carrier)):
        require_digital(wanted, interferer)
    if warns and not (wanted.bandwidth_mhz is None and interferer.bandwidth_mhz is None):
        _warn_of_unused_bandwidths(wanted=wanted, interferer=interferer)
    fields: tuple[Any, ...] = (
        wanted.symbol_rate_mbaud,
        wanted.roll_off,
        interferer.symbol_rate_mbaud,
        interferer.roll_off,
        interferer.sidelobe1_db,
        interferer.sidelobe2_db,
        interferer.filter_db,
    )
    is_point = out is None and not shape_of(wanted) and not shape_of(interferer)
    if (
        is_point
        and (isinstance(offset_mhz, float) or type(offset_mhz) is int)
        and abs(offset_mhz) < _FARTHEST_MHZ
    ):
        if threads is not None:
            thread_count(threads)
        return _core.mask_point(fields, main_lobe, offset_mhz)

    offsets = as_floats("offset_mhz", offset_mhz, OFFSET.unit)
    shape = common_shape(wanted, interferer, offsets)
    if out is not None:
        _check_out(out, shape)
        # The kernel finds a bad offset only after it has written the results before it.
        OFFSET.check("offset_mhz", offsets)
    if warns:
        warn_of_distant_offsets(offsets)
    arrays = [np.asarray(field) for field in fields]
    if out is not None and _can_write_directly(out, [offsets, *arrays]):
        result = out
    else:
        require_memory(f"a result of shape {shape}", 8 * math.prod(shape))
        result = np.empty(shape)
    if not _core.mask_array(arrays, main_lobe, offsets, result, thread_count(threads)):
        OFFSET.check("offset_mhz", offsets)
        raise InputError("offset_mhz changed while it was being read")
    if out is None:
        return result if shape else float(result)
    if result is not out:
        out[...] = result
    return out


def _check_out(out: object, shape: tuple[int, ...]) -> None:
    if not isinstance(out, np.ndarray) or hasattr(out, "mask") or hasattr(out, "unit"):
        raise InputError(f"out must be a plain NumPy array, not {type(out).__name__}")
    if out.dtype != np.float64 or out.shape != shape:
        raise InputError(
            f"out is {out.dtype} of shape {out.shape}; it must be float64 of shape {shape}"
        )
    if not out.flags.writeable:
        raise InputError("out is read-only")


def _can_write_directly(out: FloatArray, inputs: list[FloatArray]) -> bool:
    laid_out = out.flags.c_contiguous and out.flags.aligned
    return laid_out and not any(np.may_share_memory(out, array) for array in inputs)
