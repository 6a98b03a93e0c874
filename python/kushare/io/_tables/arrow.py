"""Crosses between Arrow and NumPy by their buffers.

Arrow's own converters import pandas where it is installed, which takes longer than most reads.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def text_array(cells: Sequence[str]) -> Any:
    encoded = [cell.encode() for cell in cells]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(
        len(cells), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))
    )


def number_array(values: NDArray[Any]) -> Any:
    """Wrap a contiguous array in native byte order."""
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def iso_type(cells: Any) -> Any:
    """Return the timestamp type that reads these texts, if they are all ISO 8601."""
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            return cells.cast(pa.timestamp("us", zone)).type
    return None


def as_seconds(cells: Any) -> NDArray[np.float64]:
    """Return timestamps, counted from 1970, or durations."""
    per_second = 1000.0 ** ("s", "ms", "us", "ns").index(cells.type.unit)
    return np.asarray(as_floats(cells.cast(pa.int64())) / per_second)


def as_floats(cells: Any) -> NDArray[Any]:
    """Return numbers as float32 or float64, with NaN for a null."""
    if cells.type not in (pa.float32(), pa.float64()):
        cells = cells.cast(pa.float64(), safe=False)
    if cells.null_count or not len(cells):
        return np.asarray(cells.to_numpy(zero_copy_only=False))
    kind = f"f{cells.type.byte_width}"
    return np.frombuffer(cells.buffers()[1], kind, cells.offset + len(cells))[cells.offset :]
