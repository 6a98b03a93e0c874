"""Validation of arguments: each one's unit and range is declared once, as a ``Spec``."""

import math
import numbers
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kushare._base._warnings import warn as warn
from kushare._base.memory import require_memory
from kushare._base.units import Quantity, is_quantity, magnitude
from kushare.errors import InputError

Numbers: TypeAlias = ArrayLike | Quantity
FloatArray: TypeAlias = NDArray[np.float64]
Floats: TypeAlias = float | FloatArray

# What a generic result holds: floats after a call with scalars, and else floats or arrays.
if TYPE_CHECKING:
    import typing_extensions

    FloatsT = typing_extensions.TypeVar("FloatsT", bound=Floats, default=Floats, covariant=True)
else:  # A default needs Python 3.13.
    FloatsT = TypeVar("FloatsT", bound=Floats, covariant=True)

_T = TypeVar("_T")
_Element = TypeVar("_Element", bound=np.generic)
_SCAN_BLOCK = 1 << 20
_LARGE_COPY = 1 << 16
_PLAIN_TYPES = {float, int, np.float64, np.float32, np.int64}


@dataclass(frozen=True)
class Spec:
    """The unit and the allowed range of an argument.

    The range is closed, unless ``above`` excludes its low end or ``below`` its high end.
    Infinities are refused unless ``minus_inf`` or ``plus_inf`` admits them, and NaN always is.
    ``frozen`` warns of a value above ``usually_under``, and names the likely ``slip``.
    """

    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    above: bool = False
    below: bool = False
    minus_inf: bool = False
    plus_inf: bool = False
    hint: str = ""
    usually_under: float = math.inf
    slip: str = ""

    def array(self, name: str, value: Numbers) -> FloatArray:
        """Return checked float64 values. They may share memory with ``value``."""
        values = as_floats(name, value, self.unit)
        require_memory(f"{name}, of shape {values.shape},", 8 * values.size)
        self.check(name, values)
        return converted(values, np.float64)

    @overload
    def frozen(self, name: str, value: float) -> float: ...
    @overload
    def frozen(self, name: str, value: Numbers) -> Floats: ...
    def frozen(self, name: str, value: Numbers) -> Floats:
        """Return a checked float, or a read-only copy that later edits of ``value`` leave alone."""
        if type(value) is float and self._is_plainly_inside(value) and value <= self.usually_under:
            return value
        values = as_floats(name, value, self.unit)
        require_memory(f"{name}, of shape {values.shape},", 8 * values.size)
        if values.size >= _LARGE_COPY and 0 not in values.strides:
            from kushare._base._copies import copy_with_range

            values, lowest, highest = copy_with_range(values)
            if not self._admits_range(lowest, highest):
                self.check(name, values)
        else:
            values = converted(values, np.float64, copy=True)
            self.check(name, values)
            highest = float(compact(values).max(initial=-math.inf)) if self.slip else -math.inf
        if highest > self.usually_under:
            warn(f"{name} reaches {highest:g} {self.unit}, which is unlikely: {self.slip}")
        values.flags.writeable = False
        return values if values.ndim else float(values)

    def scalar(self, name: str, value: Numbers) -> float:
        """Return one checked number."""
        if (type(value) is float or type(value) is int) and self._is_plainly_inside(value):
            return float(value)
        values = self.array(name, value)
        if values.ndim:
            raise InputError(f"{name} must be one number, not an array of shape {values.shape}")
        return float(values)

    def admits(self, values: ArrayLike) -> NDArray[np.bool_]:
        """Tell, element by element, which values are allowed."""
        values = np.asarray(values, dtype=np.float64)
        inside: NDArray[np.bool_] = np.isfinite(values)
        inside &= values > self.low if self.above else values >= self.low
        inside &= values < self.high if self.below else values <= self.high
        if self.minus_inf:
            inside |= values == -math.inf
        if self.plus_inf:
            inside |= values == math.inf
        return inside

    def check(
        self, name: str, values: NDArray[np.number], where: Callable[[int], str] | None = None
    ) -> None:
        """Refuse the first value that is not allowed; ``where`` names a flat position."""
        values = compact(values)
        if values.size == 0 or self._admits_range(float(values.min()), float(values.max())):
            return
        for start in range(0, values.size, _SCAN_BLOCK):
            block = values.flat[start : start + _SCAN_BLOCK]
            allowed = self.admits(block)
            if not allowed.all():
                at = int(allowed.argmin())
                label = where(start + at) if where else element(name, values.shape, start + at)
                raise InputError(self.refusal(label, float(block[at])))

    def _is_plainly_inside(self, value: float) -> bool:
        """NaN, the infinities, the ends and huge integers take the long way."""
        return self.low < value < self.high and abs(value) < 1e300

    def _admits_range(self, lowest: float, highest: float) -> bool:
        """Tell whether the two ends prove that every value is allowed."""
        low_holds = lowest > self.low if self.above else lowest >= self.low
        high_holds = highest < self.high if self.below else highest <= self.high
        return (
            low_holds
            and high_holds
            and (lowest > -math.inf or self.minus_inf)
            and (highest < math.inf or self.plus_inf)
        )

    def refusal(self, label: str, value: float) -> str:
        """Word the error for one value."""
        if math.isnan(value):
            return f"{label} is NaN; it must be {self._allowed()}"
        hint = f" ({self.hint})" if self.hint else ""
        return f"{label} is {value:.12g}; it must be {self._allowed()}{hint}"

    def _allowed(self) -> str:
        bounds = []
        if math.isfinite(self.low):
            bounds.append(f"{'above' if self.above else 'at least'} {self.low:g}")
        if math.isfinite(self.high):
            bounds.append(f"{'below' if self.below else 'at most'} {self.high:g}")
        if len(bounds) == 2 and not (self.above or self.below):
            bounds = [f"from {self.low:g} to {self.high:g}"]
        text = " and ".join(bounds) or ("a finite number of" if self.unit else "a finite number")
        extras = ", or -inf" * self.minus_inf + ", or +inf" * self.plus_inf
        return f"{text} {self.unit}".strip() + extras


def as_floats(name: str, value: Numbers, unit: str) -> NDArray[Any]:
    """Return ``value`` in ``unit`` as a float32 or float64 array, with its range unchecked."""
    if type(value) is not np.ndarray:
        value = _plain_array(name, value, unit)
    if value.dtype in (np.float64, np.float32):
        return value if value.flags.aligned else converted(value, value.dtype, copy=True)
    if value.dtype.kind == "O":
        if any(map(is_quantity, compact(value).flat)):  # float() would drop their units
            value = _plain_array(name, value.tolist(), unit)
        for position, item in enumerate(compact(value).flat):
            if isinstance(item, bool | str | bytes | complex) or not hasattr(item, "__float__"):
                label = element(name, compact(value).shape, position)
                raise InputError(f"{label} is {item!r}; it must be a number")
    elif value.dtype.kind not in "fiu":
        shown = repr(value.item()) if value.ndim == 0 else f"an array of {value.dtype.name}"
        raise InputError(f"{name} is {shown}; it must hold real numbers")
    try:
        with np.errstate(over="ignore"):
            return converted(value, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from error


def _plain_array(name: str, value: Numbers, unit: str) -> NDArray[Any]:
    value = magnitude(name, value, unit)
    if isinstance(value, list | tuple) and set(map(type, value)) - _PLAIN_TYPES:
        # NumPy would drop the units and the masks of the items.
        value = [
            _plain_array(f"{name}[{position}]", item, unit) if _is_wrapped(item) else item
            for position, item in enumerate(value)
        ]
    if isinstance(value, np.ndarray) and np.any(mask := getattr(value, "mask", False)):
        label = element(name, value.shape, int(np.argmax(mask)))
        raise InputError(f"{label} is masked; fill or remove the masked values first")
    try:
        return np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or a regular array of numbers") from error


def _is_wrapped(item: object) -> bool:
    return isinstance(item, list | tuple) or hasattr(item, "__array__") or is_quantity(item)


def compact(values: NDArray[_Element]) -> NDArray[_Element]:
    """Return a view in which each broadcast axis has length one."""
    if 0 not in values.strides:
        return values
    return values[tuple(slice(None) if stride else slice(1) for stride in values.strides)]


def converted(values: NDArray[Any], dtype: Any, *, copy: bool = False) -> NDArray[Any]:
    """Change an array's type without materialising its broadcast axes."""
    if values.dtype == dtype and not copy:
        return values
    result = compact(values).astype(dtype)
    return result if result.shape == values.shape else np.broadcast_to(result, values.shape)


def element(name: str, shape: tuple[int, ...], position: int) -> str:
    """Name the element at a flat position, as in ``offset_mhz[2, 5]``."""
    if not shape:
        return name
    return f"{name}[{', '.join(str(index) for index in np.unravel_index(position, shape))}]"


def scalar_or_array(values: Any) -> Any:
    """Return a Python scalar for a 0-d result, and any other array as it is."""
    values = np.asarray(values)
    return values if values.ndim else values.item()


def broadcast_shape(arrays: Mapping[str, Any]) -> tuple[int, ...]:
    """Return the common shape of named arrays, or name those that clash."""
    shapes = {name: shape for name, value in arrays.items() if (shape := np.shape(value))}
    try:
        common = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise InputError(f"the shapes do not broadcast: {listed}") from None
    if common not in shapes.values():
        require_memory(f"a result of shape {common}", 8 * math.prod(common))
    return common


def choice(name: str, value: _T, options: Collection[object]) -> _T:
    """Return ``value`` if it is one of ``options``."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real) or value not in options:
        listed = ", ".join(repr(option) for option in options)
        raise InputError(f"{name} is {value!r}; it must be one of {listed}")
    return value


def flag(name: str, value: object) -> bool:
    """Return a true boolean: the text ``"no"`` must not count as true."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r}; it must be True or False")
    return bool(value)


def integer(name: str, value: object, *, low: int = 0, high: int | None = None) -> int:
    """Return a whole number within a closed range."""
    number = low - 1
    if isinstance(value, int | numbers.Integral) and not isinstance(value, bool):
        number = int(value)
    if number < low or (high is not None and number > high):
        allowed = f"of at least {low}" if high is None else f"from {low} to {high}"
        raise InputError(f"{name} is {value!r}; it must be a whole number {allowed}")
    return number


def instance(name: str, value: object, kind: type[_T]) -> _T:
    """Return ``value`` if it is of the class ``kind``."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value


def checked_progress(progress: Callable[[int, int], object] | None) -> Callable[[int, int], object]:
    """Return the callback, or one that does nothing."""
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {progress!r}; it must be a function of (done, total)")
    return progress or (lambda done, total: None)
