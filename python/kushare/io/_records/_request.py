"""What the user said about the content of an interference file, and what is said back."""

import math
from dataclasses import dataclass

from kushare._base.checks import Spec, choice, flag, instance, integer

KINDS = ("samples", "cdf", "exceedance", "histogram")
UNIT_NAMES = {
    "db": "dB",
    "linear": "linear",
    "percent": "%",
    "dbm": "dBm",
    "dbw": "dBW",
    "w": "W",
    "mw": "mW",
}
POWER_UNITS = ("dbm", "dbw", "w", "mw")
DATE_ORDERS = ("dmy", "mdy", "ymd")

_NOISE = Spec("dBm", -200.0, 0.0, hint="kTB is -114 dBm in 1 MHz")
_STEP = Spec("s", 0.0, above=True)


@dataclass
class Request:
    """The options of ``read_interference``, checked; None leaves a thing to be found."""

    column: str | int | None = None
    time_column: str | int | None = None
    weight_column: str | int | None = None
    kind: str | None = None
    unit: str | None = None
    noise_dbm: float | None = None
    percent: bool | None = None
    date_order: str | None = None
    max_step_s: float | None = None
    skip_bad_rows: bool = False
    each: bool = False
    """Whether every column of levels is wanted, rather than the only one."""

    def __post_init__(self) -> None:
        for name in ("column", "time_column", "weight_column"):
            if not isinstance(value := getattr(self, name), str | None):
                setattr(self, name, integer(name, value, low=int(name != "time_column")))
        for name, options in (("kind", KINDS), ("unit", UNIT_NAMES), ("date_order", DATE_ORDERS)):
            if (value := getattr(self, name)) is not None:
                setattr(self, name, choice(name, instance(name, value, str).lower(), options))
        if self.noise_dbm is not None:
            self.noise_dbm = _NOISE.scalar("noise_dbm", self.noise_dbm)
        if self.max_step_s is not None:
            self.max_step_s = _STEP.scalar("max_step_s", self.max_step_s)
        if self.percent is not None:
            self.percent = flag("percent", self.percent)
        self.skip_bad_rows = flag("skip_bad_rows", self.skip_bad_rows)

    @property
    def ignores_times(self) -> bool:
        return self.time_column in (0, "0")

    @property
    def counts_columns(self) -> bool:
        """Whether a column is chosen by its number, which fixes the way that the record runs."""
        chosen = map(str, (self.column, self.time_column, self.weight_column))
        return any(text.isdecimal() and int(text) for text in chosen)


@dataclass(frozen=True)
class Remark:
    """A note on the result. The true peak and mean may lie this far above those of the record."""

    text: str
    warns: bool = False
    peak_rise_db: float = 0.0
    mean_rise_db: float = 0.0

    @classmethod
    def hiding(cls, text: str, by_db: float = math.inf) -> "Remark":
        """Make a warning of something that may hide interference."""
        return cls(text, True, by_db, by_db)

    @property
    def may_hide(self) -> bool:
        return self.peak_rise_db > 0 or self.mean_rise_db > 0
