"""Chooses the method for each entry of a plan, and finds its D(fo)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, instance, warn
from kushare._base.columns import Columns, column_key
from kushare.bo1293._assignments import Assignments
from kushare.bo1293._carrier import Carrier
from kushare.bo1293._discrimination import NO_ANALOG_METHOD, overlap
from kushare.bo1293._mask import interference_db
from kushare.bo1293._tabulated import TabulatedMask
from kushare.errors import InputError

MASK, OVERLAP, GIVEN, _NONE = 0, 1, 2, -1
_BUILT_IN = ("mask", "overlap", "given")
# Indexed by 2 * (the interferer is analogue) + (the wanted carrier is).
_PAIRS = (
    "digital_into_digital",
    "digital_into_analog",
    "analog_into_digital",
    "analog_into_analog",
)
_SHAPING = ("symbol_rate_mbaud", "roll_off")
_LOBES = ("sidelobe1_db", "sidelobe2_db", "filter_db")


@dataclass(frozen=True)
class Choices:
    """The options that decide D(fo)."""

    method: str
    k_db: float
    masks: dict[str, TabulatedMask]
    drop_outside_range: bool

    @property
    def method_names(self) -> tuple[str, ...]:
        """The name of each method's code."""
        return (*_BUILT_IN, *(f"table:{name}" for name in self.masks))


def checked_masks(masks: Any) -> dict[str, TabulatedMask]:
    """Return the masks under the keys of their names."""
    if masks is not None and not isinstance(masks, Mapping):
        raise InputError(f"masks must be a dict of names and masks, not {type(masks).__name__}")
    checked: dict[str, TabulatedMask] = {}
    for name, mask in (masks or {}).items():
        if not (key := _mask_key(name)) or key in checked:
            raise InputError(f"masks has the name {name!r}, which is empty or spells another one")
        checked[key] = instance(f"masks[{name!r}]", mask, TabulatedMask)
    return checked


def _mask_key(name: object) -> str:
    return column_key(name).replace("analogue", "analog")


def choose_methods(
    table: Columns, plan: Assignments, choices: Choices, wanted: Any, interferer: Any, given: Any
) -> NDArray[np.int32]:
    """Choose for each entry: its own D, else its own mask, else what its pair of carriers takes."""
    tables = {name: code for code, name in enumerate(choices.masks, len(_BUILT_IN))}
    usual = (_BUILT_IN.index(choices.method), OVERLAP, _NONE, _NONE)
    by_pair = [tables.get(pair, code) for pair, code in zip(_PAIRS, usual, strict=True)]
    analog = plan.channels["modulation"].astype(np.int8)
    method = np.full(len(table), by_pair[0], dtype=np.int32)
    if analog.any():
        method[:] = np.array(by_pair, np.int32)[2 * analog[interferer] + analog[wanted]]
    if "mask" in table.names:
        own = _own_masks(table, tables)
        if (both := (own != _NONE) & given).any():
            raise InputError(
                f"{table.where(int(both.argmax()))}: give a mask or discrimination_db, not both"
            )
        np.copyto(method, own, where=own != _NONE)
    method[given] = GIVEN
    if (lacking := method == _NONE).any():
        row = int(lacking.argmax())
        raise InputError(
            f"{table.where(row)}: {plan.ids[interferer[row] // 2]!r} is analogue, and "
            f"{NO_ANALOG_METHOD}; give a mask named {_PAIRS[2 + analog[wanted[row]]]}, or this "
            "entry's discrimination_db"
        )
    return method


def _own_masks(table: Columns, tables: dict[str, int]) -> NDArray[np.int32]:
    codes, names = table.labels("mask")
    own = np.array([tables.get(_mask_key(name), _NONE) for name in names], dtype=np.int32)
    if (unknown := (own == _NONE) & np.array([bool(name) for name in names], dtype=bool)).any():
        row = int(unknown[codes].argmax())
        raise InputError(
            f"{table.where(row)}: no mask is named {names[codes[row]]!r}; the masks given are: "
            f"{', '.join(tables) or 'none'}"
        )
    return own.take(codes)


def idle_choices(choices: Choices, counts: Mapping[str, int]) -> list[str]:
    """Say which options changed nothing, since the user expected that they would."""
    notes = []
    if choices.k_db and "overlap" not in counts:
        notes.append("K has no effect, since no entry takes the overlap method.")
    for name in choices.masks:
        if f"table:{name}" not in counts:
            notes.append(f"No entry takes the mask {name}.")
            if name not in _PAIRS:
                warn(
                    f"no entry takes the mask {name}: name it in the entries' mask column, or "
                    f"call it one of {', '.join(_PAIRS)}"
                )
    return notes


def evaluate(
    code: int,
    wanted: NDArray[np.intp],
    interferer: NDArray[np.intp],
    plan: Assignments,
    choices: Choices,
    where: Callable[[int], str],
) -> FloatArray:
    """Return D between pairs of channels by the method ``code``; ``where`` names a pair."""
    fields = plan.channels
    offsets = fields["frequency_mhz"][interferer] - fields["frequency_mhz"][wanted]
    if code == OVERLAP:
        bands = fields["bandwidth_mhz"]
        return overlap(bands[wanted], bands[interferer], offsets, choices.k_db)
    if code == MASK:
        receiver = Carrier(*(fields[name][wanted] for name in _SHAPING))
        source = Carrier(*(fields[name][interferer] for name in _SHAPING + _LOBES))
        return -np.asarray(interference_db(receiver, source, offsets, threads=1))
    name, mask = list(choices.masks.items())[code - len(_BUILT_IN)]
    return mask._at(offsets, lambda at: f"{where(at)}, mask {name}")
