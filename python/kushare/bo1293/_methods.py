"""Chooses the method for each entry of a plan, and finds its D(fo)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Numbers, choice, flag, instance
from kushare._base.columns import Columns, column_key
from kushare.bo1293._assignments import Assignments
from kushare.bo1293._carrier import Carrier
from kushare.bo1293._discrimination import DIGITAL_METHODS, NO_ANALOG_METHOD, WEIGHTING, overlap
from kushare.bo1293._mask import interference_db
from kushare.bo1293._names import Flags, Indices
from kushare.bo1293._tabulated import TabulatedMask, discrimination_at
from kushare.errors import InputError

MASK, OVERLAP, GIVEN, NO_METHOD = 0, 1, 2, -1
# Indexed by 2 * (the interferer is analogue) + (the wanted carrier is).
PAIRS = (
    "digital_into_digital",
    "digital_into_analog",
    "analog_into_digital",
    "analog_into_analog",
)
_BUILT_IN = ("mask", "overlap", "given")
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

    @property
    def table_codes(self) -> dict[str, int]:
        """The code of each of the user's masks."""
        return {name: code for code, name in enumerate(self.masks, len(_BUILT_IN))}


def checked_choices(
    method: str, k_db: Numbers, masks: object, drop_outside_range: object = False
) -> Choices:
    """Check the options, and put the masks under the keys of their names."""
    method, weighting = choice("method", method, DIGITAL_METHODS), WEIGHTING.scalar("k_db", k_db)
    if masks is not None and not isinstance(masks, Mapping):
        raise InputError(f"masks must be a dict of names and masks, not {type(masks).__name__}")
    checked: dict[str, TabulatedMask] = {}
    for name, mask in (masks or {}).items():
        if not (key := _mask_key(name)) or key in checked:
            raise InputError(f"masks has the name {name!r}, which is empty or spells another one")
        checked[key] = instance(f"masks[{name!r}]", mask, TabulatedMask)
    return Choices(method, weighting, checked, flag("drop_outside_range", drop_outside_range))


def _mask_key(name: object) -> str:
    return column_key(name).replace("analogue", "analog")


def methods_by_pair(
    plan: Assignments, choices: Choices, wanted: Indices, interferer: Indices
) -> NDArray[np.int32]:
    """Return the method that each pair of channels takes, for want of one of its own."""
    usual = (_BUILT_IN.index(choices.method), OVERLAP, NO_METHOD, NO_METHOD)
    by_pair = [choices.table_codes.get(pair, code) for pair, code in zip(PAIRS, usual, strict=True)]
    analog = plan.channels["modulation"].astype(np.int8)
    if not analog.any():
        return np.full(len(wanted), by_pair[0], dtype=np.int32)
    return np.array(by_pair, np.int32).take(2 * analog[interferer] + analog[wanted])


def lacks_method(plan: Assignments, wanted: int, interferer: int) -> str:
    """Word the refusal of an analogue interferer."""
    pair = PAIRS[2 + int(plan.channels["modulation"][wanted])]
    return (
        f"{plan.ids[interferer // 2]!r} is analogue, and {NO_ANALOG_METHOD}; give a mask named "
        f"{pair}"
    )


def choose_methods(
    table: Columns,
    plan: Assignments,
    choices: Choices,
    wanted: Indices,
    interferer: Indices,
    given: Flags,
) -> NDArray[np.int32]:
    """Choose for each entry: its own D, else its own mask, else what its pair of carriers takes."""
    method = methods_by_pair(plan, choices, wanted, interferer)
    if table.has("mask"):
        own = _own_masks(table, choices.table_codes)
        table.reject((own != NO_METHOD) & given, "give a mask or discrimination_db, not both")
        np.copyto(method, own, where=own != NO_METHOD)
    method[given] = GIVEN
    table.reject(
        method == NO_METHOD,
        lambda row: (
            f"{lacks_method(plan, wanted[row], interferer[row])}, or this entry's discrimination_db"
        ),
    )
    return method


def _own_masks(table: Columns, tables: dict[str, int]) -> NDArray[np.int32]:
    codes, names = table.labels("mask")
    own = np.array([tables.get(_mask_key(name), NO_METHOD) for name in names], dtype=np.int32)
    unknown = (own == NO_METHOD) & np.array([bool(name) for name in names], dtype=bool)
    table.reject(
        unknown[codes],
        lambda row: (
            f"no mask is named {names[codes[row]]!r}; the masks given are: "
            f"{', '.join(tables) or 'none'}"
        ),
    )
    return own.take(codes)


def by_overlap(plan: Assignments, wanted: Indices, interferer: Indices, k_db: float) -> FloatArray:
    """Return D between pairs of channels by the overlap of their bands."""
    frequency, band = plan.channels["frequency_mhz"], plan.channels["bandwidth_mhz"]
    return overlap(band[wanted], band[interferer], frequency[interferer] - frequency[wanted], k_db)


def evaluate(
    code: int,
    wanted: Indices,
    interferer: Indices,
    plan: Assignments,
    choices: Choices,
    where: Callable[[int], str],
) -> FloatArray:
    """Return D between pairs of channels by the method ``code``; ``where`` names a pair."""
    if code == OVERLAP:
        return by_overlap(plan, wanted, interferer, choices.k_db)
    fields = plan.channels
    offsets = fields["frequency_mhz"][interferer] - fields["frequency_mhz"][wanted]
    if code == MASK:
        receiver = Carrier(*(fields[name][wanted] for name in _SHAPING))
        source = Carrier(*(fields[name][interferer] for name in _SHAPING + _LOBES))
        return -np.asarray(interference_db(receiver, source, offsets, threads=1))
    name, mask = list(choices.masks.items())[code - len(_BUILT_IN)]
    return discrimination_at(mask, offsets, lambda at: f"{where(at)}, mask {name}")
