"""One element set as a file gives it, and its numbers."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from kushare._base.advice import shown
from kushare._base.checks import Spec
from kushare.errors import InputError

_ANGLE = Spec("deg", -720.0, 720.0)
# In the order of ngso.ELEMENT_SET. A possible orbit that no run can use is refused by the run.
NUMBERS = {
    "MEAN_MOTION": Spec("rev/day", 1e-6, 100.0),
    "ECCENTRICITY": Spec("", 0.0, 1.0, below=True),
    "INCLINATION": Spec("deg", 0.0, 180.0),
    "RA_OF_ASC_NODE": _ANGLE,
    "ARG_OF_PERICENTER": _ANGLE,
    "MEAN_ANOMALY": _ANGLE,
    "BSTAR": Spec("1/ER", -100.0, 100.0),
}
# What an OMM must say, where it says anything, for SGP4 to be the right propagator.
ASSUMED = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
    "EPHEMERIS_TYPE": ("0", "2", "3"),
}
# Each unit's spellings, in lower case and without punctuation.
_SPELLINGS = {
    "rev/day": r"(rev|revolution|orbit)s?(per)?(d|day)",
    "": r"|na|none|1|dimensionless|unitless",
    "deg": r"°|degs?|degrees?",
    "1/ER": r"1?(er|re|earthradi(i|us))1?",
}


@dataclass(frozen=True)
class Entry:
    """``fields`` go by the keywords of an OMM, and a number may end with its unit in brackets."""

    place: str  # as in "line 5"
    fields: Mapping[str, object]
    fault: str = ""  # with its own place
    checksum: Literal["right", "missing", "wrong"] = "right"
    written: Mapping[str, str] = field(default_factory=dict)  # where the file spells it otherwise

    def text(self, key: str) -> str:
        value = self.fields.get(key)
        return "" if value is None else str(value).strip()

    @property
    def identity(self) -> str:
        number = self.text("NORAD_CAT_ID").lstrip("0")
        return number or self.text("OBJECT_NAME") or self.text("OBJECT_ID") or self.place

    def numbers(self) -> tuple[float, ...]:
        """Return a row of ``ngso.ELEMENT_SET``, or raise what is wrong, with its place."""
        for key, allowed in ASSUMED.items():
            if (stated := self.text(key)) and stated.upper() not in allowed:
                raise self._refusal(key, f"; SGP4 needs {allowed[0]}")
        return self._epoch_days(), *(self._number(key, spec) for key, spec in NUMBERS.items())

    def _number(self, key: str, spec: Spec) -> float:
        digits, bracket, unit = self.text(key).replace("(", "[", 1).partition("[")
        if not digits:
            raise InputError(f"{self.place}: {key} is missing")
        if bracket and not re.fullmatch(
            _SPELLINGS[spec.unit], re.sub(r"[^a-z\d°]", "", unit.lower())
        ):
            wanted = f"in {spec.unit}" if spec.unit else "with no unit"
            raise self._refusal(key, f"; an OMM gives it {wanted}")
        try:
            # No element has thousands, so a comma can only be a decimal mark.
            value = float(digits.replace("−", "-").replace(",", ".").replace("_", "?"))
        except ValueError:
            raise self._refusal(key, ", not a number") from None
        if not (spec.low < value < spec.high or spec.admits(value)):
            raise InputError(
                f"{self.place}: {spec.refusal(key, value)}; the file has {self._quoted(key)}"
            )
        return value

    def _epoch_days(self) -> float:
        from kushare.ngso import YEARS, days_of

        if not (self.text("EPOCH") or self.written):
            raise InputError(f"{self.place}: EPOCH is missing")
        spelt = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", self.text("EPOCH"))
        spelt = spelt.removesuffix("UTC").rstrip()
        with suppress(ValueError, OverflowError):
            if by_day := re.fullmatch(r"(\d{4}-\d{3})(T.*)", spelt):
                spelt = f"{datetime.strptime(by_day[1], '%Y-%j').date()}{by_day[2]}"
            # A date alone has lost the time of day, and with it the place in the orbit.
            if ":" in spelt and (moment := datetime.fromisoformat(spelt.upper())).year in YEARS:
                return days_of(moment)
        wanted = "a year and a day" if self.written else "a time such as 2026-05-30T14:55:30.6"
        raise self._refusal("EPOCH", f"; it must be {wanted}")

    def _quoted(self, key: str) -> str:
        return shown(self.written.get(key, self.text(key)))

    def _refusal(self, key: str, complaint: str) -> InputError:
        return InputError(f"{self.place}: {key} is {self._quoted(key)}{complaint}")
