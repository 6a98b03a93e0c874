"""What a short burst of interference costs a link (F.1494, Annex 1, §2)."""

from dataclasses import dataclass
from typing import ClassVar, Generic, overload

import numpy as np

from kushare._base.checks import (
    Floats,
    FloatsT,
    Numbers,
    Spec,
    broadcast_shape,
    instance,
    scalar_or_array,
    warn,
)
from kushare._base.results import Result, fields_of
from kushare.errors import InputError
from kushare.f1494._limits import SHORT_TERM_LIMIT_DB, SHORT_TERM_TIME_PERCENT
from kushare.f1494._link import Link, net_margin_db

# How far short of the fade margin each kind of errored second begins (Tables 1 and 2).
_SES_BACKOFF_DB = 1.0
_ES_BACKOFF_DB = 5.0


@dataclass(frozen=True, eq=False)
class ShortTermCase(Result, Generic[FloatsT]):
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

    net_margin_db: FloatsT
    fade_percent: FloatsT
    occurrence_percent: FloatsT
    epo_percent: FloatsT
    d_st_percent: FloatsT


@dataclass(frozen=True, eq=False)
class ShortTerm(Result, Generic[FloatsT]):
    """The short-term degradation: a `ShortTermCase` for ``ses`` and ``es``, and the worse D_st."""

    ses: ShortTermCase[FloatsT]
    es: ShortTermCase[FloatsT]
    d_st_percent: FloatsT

    _title: ClassVar[str] = "Short-term degradation"


@overload
def short_term(
    link: Link[float], *, in_db: float = ..., time_percent: float = ...
) -> ShortTerm[float]: ...
@overload
def short_term(link: Link, *, in_db: Numbers = ..., time_percent: Numbers = ...) -> ShortTerm: ...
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
    instance("link", link, Link)
    if link.epo_ses_percent is None or link.epo_es_percent is None:
        raise InputError("D_st needs the link's epo_ses_percent and epo_es_percent")
    level = Spec("dB", 0.0, 150.0).array("in_db", in_db)
    time = Spec("%", 0.0, 100.0).array("time_percent", time_percent)
    if not time.ndim and time == SHORT_TERM_TIME_PERCENT / 100:
        warn("time_percent is 1e-06 %; a millionth of the time is 1e-4 %")
    shape = broadcast_shape({**fields_of(link), "in_db": level, "time_percent": time})

    def case(backoff_db: float, epo_percent: Floats) -> ShortTermCase:
        net_margin = np.maximum(net_margin_db(link, backoff_db + level), 0.0)
        fade = link.fade_percent(net_margin)
        occurrence = fade * time / 100.0
        figures = (net_margin, fade, occurrence, epo_percent, 100.0 * occurrence / epo_percent)
        return ShortTermCase(*(scalar_or_array(np.broadcast_to(f, shape)) for f in figures))

    ses, es = case(_SES_BACKOFF_DB, link.epo_ses_percent), case(_ES_BACKOFF_DB, link.epo_es_percent)
    return ShortTerm(ses, es, scalar_or_array(np.maximum(ses.d_st_percent, es.d_st_percent)))
