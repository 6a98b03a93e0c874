"""Reads a register of links into columns, and fills what it lacks from the defaults."""

import difflib
import math
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from kushare import antenna
from kushare._base.advice import map_option
from kushare._base.checks import FloatArray, Spec, choice, instance, warn
from kushare._base.columns import Columns, sound_rows
from kushare._base.earth import AZIMUTH
from kushare._base.places import POINTING_COLUMNS, heights, places, pointing
from kushare._base.results import Result, fields_of
from kushare.errors import InputError, KushareWarning
from kushare.f1494 import LINK_SPECS, PRESETS, Link, limits
from kushare.ngso._site.receiver import RECEIVER_SPECS, Receiver
from kushare.ngso._site.slips import azimuth_slips

_T = TypeVar("_T")

_NAME_COLUMNS = ("name", "id", "call_sign", "station", "link")
_PLACE = ("latitude_deg", "longitude_deg")
_NOISE = ("noise_figure_db", "noise_dbw")
_SIZE = {"gain_dbi": antenna.GAIN, "diameter_m": antenna.DIAMETER}
_NUMBERS = {name: spec for name, spec in RECEIVER_SPECS.items() if name not in _PLACE} | _SIZE
_NUMBERS["azimuth_deg"] = AZIMUTH
_FOR_ALL = ("refraction", "gaseous_loss", "atmospheric_elevation_deg", "atmospheric_loss_db")
_USUAL_PATTERN = "F.1245"
# What stands where neither the row nor the user says.
_USUAL = {"height_m": 0.0, "elevation_deg": 0.0, "feeder_loss_db": 0.0, "polarization_loss_db": 0.0}
_UNSET = {"azimuth_deg": "worst", "horizon_deg": "that of the sea"}


@dataclass(frozen=True, eq=False)
class Default(Result):
    """A value that stood in for the empty cells of a column."""

    value: object
    rows: int
    given: bool  # by the user, and not kushare's own


@dataclass(frozen=True)
class Register:
    """The sound rows. NaN is a setting left out; as an azimuth, it is the worst."""

    names: tuple[str, ...]
    numbers: dict[str, FloatArray]  # by the names of Receiver's arguments
    antennas: list[antenna.Pattern]  # rows that are alike share one object, and so for links
    links: list[Link | None]
    for_all: dict[str, Any]
    defaults: dict[str, Default]

    def __len__(self) -> int:
        return len(self.names)

    @property
    def unaimed_share(self) -> float:
        return float(np.isnan(self.numbers["azimuth_deg"]).mean())

    def receivers(self, rows: Iterable[int]) -> list[Receiver]:
        """Make some rows' receivers. They do not warn, since the verdicts keep their doubts."""
        with warnings.catch_warnings(action="ignore", category=KushareWarning):
            return [self._receiver(row) for row in rows]

    def typical_receiver(self) -> Receiver:
        """Return that of the link with the median gain, made level and put at the median height."""
        by_gain = np.argsort([pattern.max_gain_dbi for pattern in self.antennas], kind="stable")
        height_m = float(np.median(self.numbers["height_m"]))
        with warnings.catch_warnings(action="ignore", category=KushareWarning):
            return self._receiver(by_gain[len(self) // 2], elevation_deg=0.0, height_m=height_m)

    def _receiver(self, row: int, **changes: float) -> Receiver:
        cells = {name: float(column[row]) for name, column in self.numbers.items()} | changes
        given: dict[str, Any] = {name: v for name, v in cells.items() if not math.isnan(v)}
        given.setdefault("azimuth_deg", "worst")
        return Receiver(antenna=self.antennas[row], **given, **self.for_all)


def read_register(
    table: Columns,
    defaults: Mapping[str, object] | None,
    antennas: Mapping[str, antenna.Pattern] | None,
    link: Link | None,
) -> tuple[Register, list[str]]:
    """Return the register, and notes on how it was read. ``table`` is left with its sound rows."""
    reader = _Reader(_checked_defaults(defaults), antenna.named_patterns(antennas), link)
    if not len(table):
        raise InputError(f"{table.source} has no rows")
    presets = table.has("link") and _are_presets(table.source, table.labels("link")[1])
    spellings = _NAME_COLUMNS[:-1] if presets else _NAME_COLUMNS
    name = next(filter(table.has, spellings), "name")
    known = [name, *["link"] * presets, "antenna", *_PLACE, *_NUMBERS, *LINK_SPECS]
    ignored = table.unused([*dict.fromkeys([*known, *POINTING_COLUMNS])])
    register, table = sound_rows(table, partial(reader.read, name=name, presets=presets))
    azimuths = register.numbers["azimuth_deg"]
    slips = azimuth_slips(azimuths[~np.isnan(azimuths)])
    for slip in slips:
        warn(f"{table.source}: {slip}")
    notes = table.notes() + slips
    if ignored:
        notes.append(f"These columns of {table.source} were not read: {', '.join(ignored)}.")
    return register, notes


def _are_presets(source: str, labels: Iterable[str]) -> bool:
    """Tell presets, misspelt ones too, from the names that a column ``link`` may hold instead."""
    texts = [text for text in labels if text]
    if any("fade margin" in text.replace("_", " ") for text in texts):
        raise InputError(
            f"the column link of {source} must hold names; give each link's fields as columns, "
            "such as fade_margin_db and q_t, or one Link for all as link="
        )
    alike = (difflib.get_close_matches(text.casefold(), PRESETS, cutoff=0.9) for text in texts)
    return not PRESETS.keys().isdisjoint(texts) or (bool(texts) and all(alike))


def _checked_defaults(defaults: object) -> dict[str, Any]:
    if not isinstance(defaults := {} if defaults is None else defaults, Mapping):
        raise InputError(
            "defaults must be a dict of what a link has unless its row says otherwise, such as "
            f"{{'noise_figure_db': 4}}, not {type(defaults).__name__}"
        )
    checked = {}
    for name, value in defaults.items():
        choice("a key of defaults", name, [*_NUMBERS, "antenna", *_FOR_ALL])
        is_worst = name == "azimuth_deg" and isinstance(value, str) and value == "worst"
        if value is not None and not is_worst:
            spec = _NUMBERS.get(name)
            checked[name] = spec.scalar(f"the default {name}", value) if spec else value
    if not isinstance(checked.get("antenna", ""), str):
        instance("the default antenna", checked["antenna"], antenna.Pattern)
    if all(name in checked for name in _NOISE):
        raise InputError("give the default noise by one of noise_figure_db and noise_dbw")
    return checked


@dataclass(frozen=True)
class _Reader:
    defaults: dict[str, Any]
    own_patterns: Mapping[str, antenna.Pattern]
    link: Link | None

    def read(self, table: Columns, *, name: str, presets: bool) -> Register:
        latitude, longitude = places(table)
        aimed = ("azimuth_deg", "elevation_deg")
        numbers = dict(zip(aimed, pointing(table, latitude, longitude, ("worst",)), strict=True))
        numbers["height_m"] = heights(table)
        for key, spec in _NUMBERS.items():
            if key not in numbers:
                numbers[key] = table.numbers(key, spec, optional=True)
        used = self._fill(table, numbers)
        self._require(table, numbers, "frequency_ghz")
        self._require(table, numbers, *_NOISE)
        table.reject(_given(numbers, *_NOISE) > 1, f"give one of {' and '.join(_NOISE)}")
        _reject_out_of_band(table, numbers["frequency_ghz"])
        sizes = [numbers.pop(key) for key in _SIZE]
        texts = table.texts(name, optional=True)
        return Register(
            tuple(t or f"link {n + 1}" for t, n in zip(texts, table.positions, strict=True)),
            {"latitude_deg": latitude, "longitude_deg": longitude, **numbers},
            self._antennas(table, sizes, numbers["frequency_ghz"], used),
            self._links(table, presets, used),
            {key: self.defaults[key] for key in _FOR_ALL if key in self.defaults},
            used,
        )

    def _fill(self, table: Columns, numbers: dict[str, FloatArray]) -> dict[str, Default]:
        """Put the defaults in the empty cells. Half of a pair does not join a row's own half."""
        empty = {key: np.isnan(column) for key, column in numbers.items()}
        for pair in (_NOISE, tuple(_SIZE)):
            empty |= dict.fromkeys(pair, _given(numbers, *pair) == 0)
        words = table.texts("azimuth_deg", optional=True)
        empty["azimuth_deg"] &= np.array([word.casefold() != "worst" for word in words])
        used = {}
        for key, rows in empty.items():
            value = self.defaults.get(key, _USUAL.get(key))
            if value is not None:
                numbers[key] = np.where(rows, value, numbers[key])
            if rows.any() and (value is not None or key in _UNSET):
                shown = _UNSET[key] if value is None else value
                used[key] = Default(shown, int(rows.sum()), key in self.defaults)
        return used

    def _require(self, table: Columns, numbers: dict[str, FloatArray], *keys: str) -> None:
        missing = _given(numbers, *keys) == 0
        if missing.all():
            raise InputError(
                f"{table.source} gives no {' or '.join(keys)}, and there is no default. Name its "
                f"column, as in {map_option(keys[0], 'HEADER')}, or give a default (in a scenario, "
                "under [receiver])"
            )
        table.reject(missing, f"{' or '.join(keys)} is empty, and there is no default")

    def _antennas(
        self, table: Columns, sizes: list[FloatArray], ghz: FloatArray, used: dict[str, Default]
    ) -> list[antenna.Pattern]:
        usual = self.defaults.get("antenna", _USUAL_PATTERN)
        taken: dict[str, int] = {}

        def pattern(
            name: str, gain: float | None, diameter: float | None, frequency: float
        ) -> antenna.Pattern:
            sized = gain is not None or diameter is not None
            if not name and not isinstance(usual, str) and not sized:
                return instance("the default antenna", usual, antenna.Pattern)
            name = name or (usual if isinstance(usual, str) else _USUAL_PATTERN)
            return self.own_patterns.get(name) or antenna.from_name(
                name, diameter_m=diameter, max_gain_dbi=gain, frequency_ghz=frequency
            )

        names = table.texts("antenna", optional=True)
        patterns = _made(table, pattern, zip(names, *map(_cells, [*sizes, ghz]), strict=True))
        for name, made in zip(names, patterns, strict=True):
            if not name:
                taken[antenna.name_of(made)] = taken.get(antenna.name_of(made), 0) + 1
        if taken:
            shown = " or ".join(taken)
            used["antenna"] = Default(shown, sum(taken.values()), "antenna" in self.defaults)
        return patterns

    def _links(self, table: Columns, presets: bool, used: dict[str, Default]) -> list[Link | None]:
        def link(preset: str, *cells: float | None) -> Link | None:
            own = {k: cell for k, cell in zip(LINK_SPECS, cells, strict=True) if cell is not None}
            if preset:
                return Link.preset(choice("link", preset, PRESETS), **own)
            if not own:
                return self.link
            if self.link is None and "fade_margin_db" not in own:
                raise InputError(f"{next(iter(own))} needs fade_margin_db, or a default link")
            fading = {"q_t", "p0_percent"}
            replaced = fading if fading & own.keys() else set()
            usual = fields_of(self.link) if self.link else {}
            return Link(**{k: v for k, v in usual.items() if k not in replaced} | own)

        names = table.texts("link", optional=True) if presets else [""] * len(table)
        columns = [_cells(table.numbers(k, spec, optional=True)) for k, spec in LINK_SPECS.items()]
        links = _made(table, link, zip(names, *columns, strict=True))
        if rows := sum(one is self.link for one in links):
            shown = "none" if self.link is None else _in_words(self.link)
            used["link"] = Default(shown, rows, self.link is not None)
        return links


def _given(numbers: dict[str, FloatArray], *keys: str) -> FloatArray:
    counts: FloatArray = np.sum([~np.isnan(numbers[key]) for key in keys], axis=0)
    return counts


def _cells(column: FloatArray) -> Iterable[float | None]:
    return (None if math.isnan(cell) else float(cell) for cell in column)


def _made(
    table: Columns, make: Callable[..., _T], rows: Iterable[tuple[Hashable, ...]]
) -> list[_T]:
    """Make an object for each distinct row, and reject those for which that fails."""
    known: dict[tuple[Hashable, ...], _T] = {}
    made, refused = [], {}
    with warnings.catch_warnings(action="ignore", category=KushareWarning):
        for row, cells in enumerate(rows):
            try:
                if cells not in known:
                    known[cells] = make(*cells)
                made.append(known[cells])
            except InputError as error:
                refused[row] = str(error)
    table.reject_rows(refused)
    return made


def _reject_out_of_band(table: Columns, frequency_ghz: FloatArray) -> None:
    band = Spec("GHz", *limits.BAND_GHZ, hint="that is the band of F.1494")
    table.reject(
        ~band.admits(frequency_ghz), lambda row: band.refusal("frequency_ghz", frequency_ghz[row])
    )


def _in_words(link: Link) -> str:
    return f"fade margin {link.fade_margin_db:g} dB, ATPC range {link.atpc_range_db:g} dB"
