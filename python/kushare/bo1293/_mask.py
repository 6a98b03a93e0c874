"""The protection mask between two digital carriers (Rec. ITU-R BO.1293-1, Annex 1)."""

import math
from typing import Any

import numpy as np

from kushare import _core
from kushare._base.checks import FloatArray, Floats, Numbers, as_floats, broadcast_shape
from kushare._base.memory import require_memory
from kushare._base.results import fields_of
from kushare._base.runtime import thread_count
from kushare.bo1293._carrier import OFFSET, AnalogCarrier, Carrier
from kushare.errors import InputError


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


def require_digital(wanted: Any, interferer: Any) -> None:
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
    if not wanted._shape and not interferer._shape:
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
) -> Floats:
    if not (isinstance(wanted, Carrier) and isinstance(interferer, Carrier)):
        require_digital(wanted, interferer)
    fields = (
        wanted.symbol_rate_mbaud,
        wanted.roll_off,
        interferer.symbol_rate_mbaud,
        interferer.roll_off,
        interferer.sidelobe1_db,
        interferer.sidelobe2_db,
        interferer.filter_db,
    )
    is_point = out is None and not wanted._shape and not interferer._shape
    if is_point and type(offset_mhz) in _PLAIN_NUMBERS and -1e300 < offset_mhz < 1e300:
        if threads is not None:
            thread_count(threads)
        return _core.mask_point(fields, main_lobe, offset_mhz)

    offsets = as_floats("offset_mhz", offset_mhz, OFFSET.unit)
    shape = common_shape(wanted, interferer, offsets)
    if out is not None:
        _check_out(out, shape)
        # The kernel finds a bad offset only after it has written the results before it.
        OFFSET.check("offset_mhz", offsets)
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


_PLAIN_NUMBERS = (float, int, np.float64)


def _check_out(out: Any, shape: tuple[int, ...]) -> None:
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
