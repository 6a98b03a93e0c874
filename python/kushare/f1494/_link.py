"""A fixed link, and what a short burst of interference costs it (F.1494, Annex 1, §2)."""

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from kushare._base.checks import (
    Floats,
    Numbers,
    Spec,
    broadcast_shape,
    choice,
    element,
    instance,
    scalar_or_array,
)
from kushare._base.results import Result, fields_of
from kushare._base.units import NEPERS_PER_DB, to_db
from kushare.errors import InputError
from kushare.f1494 import _fading
from kushare.f1494._limits import SHORT_TERM_LIMIT_DB, SHORT_TERM_TIME_PERCENT

_OBJECTIVE = Spec("%", 1e-12, 100.0)
_SPECS = {
    "fade_margin_db": Spec("dB", 0.0, 150.0, above=True),
    # P.530's law stops falling with depth under q_t = -3, or above p0 = 2000 %.
    "q_t": Spec("", -3.0, 50.0),
    "p0_percent": Spec("%", 1e-9, 2000.0),
    "epo_ses_percent": _OBJECTIVE,
    "epo_es_percent": _OBJECTIVE,
    "atpc_range_db": Spec("dB", 0.0, 150.0),
    "atpc_threshold_db": Spec("dB", 0.0, 150.0),
}
_OPTIONAL = ("q_t", "p0_percent", "epo_ses_percent", "epo_es_percent")

# The links of Annex 1, §1 and Tables 1 and 2: fade margin, q_t, and the EPO for SES and for ES.
PRESETS = {
    "international-37": (37.0, 4.2, 1.2e-4, 9.6e-3),
    "international-47": (47.0, 2.2, 1.2e-4, 9.6e-3),
    "national-37": (37.0, 2.2, 7.5e-3, 0.6),
}
_PRESET_ATPC_RANGE_DB = 13.0
# How far short of the fade margin each kind of errored second begins (Tables 1 and 2).
_SES_BACKOFF_DB = 1.0
_ES_BACKOFF_DB = 5.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Link(Result):
    """A fixed link as Rec. ITU-R F.1494, Annex 1 describes one.

    Fields may be arrays for `short_term` and `fade_percent`; a verdict takes one link.

    Parameters
    ----------
    fade_margin_db
        The fade margin for a bit error ratio of 1e-3, at full power.
    q_t, p0_percent
        The fading, by one of P.530's shape factor and its multipath occurrence factor.
    epo_ses_percent, epo_es_percent
        The link's error performance objectives for severely errored and errored seconds. D_st
        needs both.
    atpc_range_db
        The range of the automatic transmit power control; 0 for none.
    atpc_threshold_db
        The margin left when the power control starts to act.

    Examples
    --------
    >>> link = Link.preset("international-37")
    >>> link.full_power_range_db, round(link.fade_percent(3.0), 2)
    (14.0, 3.24)
    """

    fade_margin_db: Numbers
    q_t: Numbers | None = None
    p0_percent: Numbers | None = None
    epo_ses_percent: Numbers | None = None
    epo_es_percent: Numbers | None = None
    atpc_range_db: Numbers = 0.0
    atpc_threshold_db: Numbers = 10.0
    _shape: tuple[int, ...] = field(init=False, repr=False)

    _title: ClassVar[str] = "Fixed link"

    def __post_init__(self) -> None:
        if (self.q_t is None) == (self.p0_percent is None):
            raise InputError("give the fading by exactly one of q_t and p0_percent")
        if (self.epo_ses_percent is None) != (self.epo_es_percent is None):
            raise InputError("give both epo_ses_percent and epo_es_percent, or neither")
        checked = {
            name: spec.frozen(name, getattr(self, name))
            for name, spec in _SPECS.items()
            if name not in _OPTIONAL or getattr(self, name) is not None
        }
        vars(self).update(checked, _shape=broadcast_shape(checked))
        impossible = np.logical_and(self.atpc_range_db > 0, self.full_power_range_db < 0)
        if impossible.any():
            label = element("fade_margin_db", impossible.shape, int(impossible.argmax()))
            raise InputError(
                f"{label} is less than atpc_range_db plus atpc_threshold_db, so the link would "
                "never run at its low power; lower one of them"
            )

    @classmethod
    def preset(cls, name: str, **changes: Any) -> Self:
        """Return one of the Annex's three example links, each with 13 dB of ATPC.

        ``name`` is ``"international-37"``, ``"international-47"`` or ``"national-37"``, and
        ``changes`` replace its fields.
        """
        margin, q_t, ses, es = PRESETS[choice("name", name, PRESETS)]
        for changed in changes:
            choice("a changed field", changed, _SPECS)
        fields = {
            "fade_margin_db": margin,
            "q_t": q_t if changes.get("p0_percent") is None else None,
            "epo_ses_percent": ses,
            "epo_es_percent": es,
            "atpc_range_db": _PRESET_ATPC_RANGE_DB,
        }
        return cls(**{**fields, **changes})

    @property
    def full_power_range_db(self) -> Floats:
        """A_w of Annex 1, §4: the fade margin less the ATPC range and threshold."""
        a_w: Floats = self.fade_margin_db - self.atpc_range_db - self.atpc_threshold_db
        return a_w

    def fade_percent(self, depth_db: Numbers) -> Floats:
        """Return the percentage of the worst month in which fades exceed a depth (P.530).

        A negative depth is always exceeded.
        """
        depth = Spec("dB").array("depth_db", depth_db)
        broadcast_shape({"depth_db": depth, "q_t": self.q_t, "p0_percent": self.p0_percent})
        if self.q_t is not None:
            percent = _fading.percent_from_q_t(np.maximum(depth, 0.0), self.q_t)
        else:
            percent = _fading.percent_from_p0(np.maximum(depth, 0.0), self.p0_percent)
        result: Floats = scalar_or_array(np.where(depth < 0, 100.0, percent))
        return result

    def _net_margin_db(self, loss_db: Any) -> Any:
        """Return the fade that the link still survives when it has lost this much margin."""
        at_low_power = self.fade_margin_db - self.atpc_range_db - loss_db
        # With more than the threshold left, ATPC acts before the outage: Table 1's "13 + 13".
        return at_low_power + np.where(at_low_power > self.atpc_threshold_db, self.atpc_range_db, 0)


@dataclass(frozen=True, eq=False)
class ShortTermCase(Result):
    """One column of Table 1 (SES) or Table 2 (ES) of F.1494.

    Attributes
    ----------
    net_margin_db
        The fade margin left during the interference, not under 0.
    fade_percent
        A, the percentage of the time for which fading exceeds it.
    occurrence_percent
        The percentage of the time for which both happen together.
    epo_percent
        The link's objective.
    d_st_percent
        The share of that objective which is used up.
    """

    net_margin_db: Floats
    fade_percent: Floats
    occurrence_percent: Floats
    epo_percent: Floats
    d_st_percent: Floats


@dataclass(frozen=True, eq=False)
class ShortTerm(Result):
    """The short-term degradation: a `ShortTermCase` for ``ses`` and ``es``, and the worse D_st."""

    ses: ShortTermCase
    es: ShortTermCase
    d_st_percent: Floats

    _title: ClassVar[str] = "Short-term degradation"


def short_term(
    link: Link,
    *,
    in_db: Numbers = SHORT_TERM_LIMIT_DB,
    time_percent: Numbers = SHORT_TERM_TIME_PERCENT,
) -> ShortTerm:
    """Return D_st, the cost of an I/N of ``in_db`` for ``time_percent`` of the time.

    This is the calculation of Rec. ITU-R F.1494, Annex 1, §2 and Tables 1 and 2.

    Examples
    --------
    >>> round(short_term(Link.preset("international-37")).ses.d_st_percent, 1)
    2.7
    """
    if instance("link", link, Link).epo_ses_percent is None:
        raise InputError("D_st needs the link's epo_ses_percent and epo_es_percent")
    level = Spec("dB", 0.0, 150.0).array("in_db", in_db)
    time = Spec("%", 0.0, 100.0).array("time_percent", time_percent)
    shape = broadcast_shape({**fields_of(link), "in_db": level, "time_percent": time})

    def case(backoff_db: float, epo_percent: Any) -> ShortTermCase:
        net_margin = np.maximum(link._net_margin_db(backoff_db + level), 0.0)
        fade = link.fade_percent(net_margin)
        occurrence = fade * time / 100.0
        figures = (net_margin, fade, occurrence, epo_percent, 100.0 * occurrence / epo_percent)
        return ShortTermCase(*(scalar_or_array(np.broadcast_to(f, shape)) for f in figures))

    ses, es = case(_SES_BACKOFF_DB, link.epo_ses_percent), case(_ES_BACKOFF_DB, link.epo_es_percent)
    return ShortTerm(ses, es, scalar_or_array(np.maximum(ses.d_st_percent, es.d_st_percent)))


def one_link(link: Any) -> Link:
    """Return ``link`` if it describes a single link."""
    checked = instance("link", link, Link)
    if checked._shape:
        raise InputError(
            f"link has fields of shape {checked._shape}; a record is judged for one link"
        )
    return checked


def atpc_cuts_db(link: Link | None) -> tuple[float, ...]:
    """Return the levels above which §4 weights I/N, for ΔFDP and for D_lt; none without ATPC."""
    if link is None or not one_link(link).atpc_range_db:
        return ()
    a_w = float(link.full_power_range_db)
    # ΔFDP counts 10 log(1 + i/n) ≥ A_w, which takes in the level itself.
    return math.nextafter(to_db(math.expm1(a_w * NEPERS_PER_DB)), -math.inf), a_w
