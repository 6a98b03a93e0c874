"""A fixed link: its fade margin, fading, objectives and power control (F.1494, Annex 1)."""

import math
from dataclasses import dataclass
from typing import ClassVar, Generic, cast, overload

import numpy as np

from kushare._base.checks import (
    Floats,
    FloatsT,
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

_OBJECTIVE_SLIP = "an objective is the time in error, not the time free of it"
LINK_SPECS = {
    "fade_margin_db": Spec(
        "dB", 0.0, 150.0, above=True, usually_under=80.0, slip="is it the system gain?"
    ),
    # P.530's law stops falling with depth under q_t = -3, or above p0 = 2000 %.
    "q_t": Spec("", -3.0, 50.0),
    "p0_percent": Spec("%", 1e-9, 2000.0),
    "epo_ses_percent": Spec("%", 1e-12, 100.0, usually_under=50.0, slip=_OBJECTIVE_SLIP),
    "epo_es_percent": Spec("%", 1e-12, 100.0, usually_under=50.0, slip=_OBJECTIVE_SLIP),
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
DEFAULT_ATPC_THRESHOLD_DB = 10.0


@dataclass(frozen=True, eq=False, kw_only=True, init=False)
class Link(Result, Generic[FloatsT]):
    """A fixed link as Rec. ITU-R F.1494, Annex 1 describes one.

    Fields may be arrays for `assess_many`, `short_term` and `fade_percent`, but not for `assess`.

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

    fade_margin_db: FloatsT
    q_t: FloatsT | None
    p0_percent: FloatsT | None
    epo_ses_percent: FloatsT | None
    epo_es_percent: FloatsT | None
    atpc_range_db: FloatsT
    atpc_threshold_db: FloatsT

    _title: ClassVar[str] = "Fixed link"

    @overload
    def __init__(
        self: "Link[float]",
        *,
        fade_margin_db: float,
        q_t: float | None = ...,
        p0_percent: float | None = ...,
        epo_ses_percent: float | None = ...,
        epo_es_percent: float | None = ...,
        atpc_range_db: float = ...,
        atpc_threshold_db: float = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: "Link[Floats]",
        *,
        fade_margin_db: Numbers,
        q_t: Numbers | None = ...,
        p0_percent: Numbers | None = ...,
        epo_ses_percent: Numbers | None = ...,
        epo_es_percent: Numbers | None = ...,
        atpc_range_db: Numbers = ...,
        atpc_threshold_db: Numbers = ...,
    ) -> None: ...
    def __init__(
        self,
        *,
        fade_margin_db: Numbers,
        q_t: Numbers | None = None,
        p0_percent: Numbers | None = None,
        epo_ses_percent: Numbers | None = None,
        epo_es_percent: Numbers | None = None,
        atpc_range_db: Numbers = 0.0,
        atpc_threshold_db: Numbers = DEFAULT_ATPC_THRESHOLD_DB,
    ) -> None:
        if (q_t is None) == (p0_percent is None):
            raise InputError("give the fading by exactly one of q_t and p0_percent")
        if (epo_ses_percent is None) != (epo_es_percent is None):
            raise InputError("give both epo_ses_percent and epo_es_percent, or neither")
        given = {
            "fade_margin_db": fade_margin_db,
            "q_t": q_t,
            "p0_percent": p0_percent,
            "epo_ses_percent": epo_ses_percent,
            "epo_es_percent": epo_es_percent,
            "atpc_range_db": atpc_range_db,
            "atpc_threshold_db": atpc_threshold_db,
        }
        checked = {
            name: None
            if value is None and name in _OPTIONAL
            else LINK_SPECS[name].frozen(name, value)  # type: ignore[arg-type]
            for name, value in given.items()
        }
        broadcast_shape(checked)
        vars(self).update(checked)
        impossible = np.logical_and(self.atpc_range_db > 0, self.full_power_range_db < 0)
        if impossible.any():
            label = element("fade_margin_db", impossible.shape, int(impossible.argmax()))
            raise InputError(
                f"{label} is less than atpc_range_db plus atpc_threshold_db, so the link would "
                "never run at its low power; lower one of them"
            )

    @overload
    @classmethod
    def preset(cls, name: str, **changes: float | None) -> "Link[float]": ...
    @overload
    @classmethod
    def preset(cls, name: str, **changes: Numbers | None) -> "Link[Floats]": ...
    @classmethod
    def preset(cls, name: str, **changes: Numbers | None) -> "Link[Floats]":
        """Return one of the Annex's three example links, each with 13 dB of ATPC.

        ``name`` is ``"international-37"``, ``"international-47"`` or ``"national-37"``, and
        ``changes`` replace its fields.
        """
        margin, q_t, ses, es = PRESETS[choice("name", name, PRESETS)]
        for changed in changes:
            choice("a changed field", changed, LINK_SPECS)
        fields = {
            "fade_margin_db": margin,
            "q_t": q_t if changes.get("p0_percent") is None else None,
            "epo_ses_percent": ses,
            "epo_es_percent": es,
            "atpc_range_db": _PRESET_ATPC_RANGE_DB,
        }
        return cls(**{**fields, **changes})  # type: ignore[arg-type]

    @property
    def full_power_range_db(self) -> FloatsT:
        """A_w of Annex 1, §4: the fade margin less the ATPC range and threshold."""
        margin_db: Floats = self.fade_margin_db
        range_db: Floats = self.atpc_range_db
        threshold_db: Floats = self.atpc_threshold_db
        return cast("FloatsT", margin_db - range_db - threshold_db)

    @overload
    def fade_percent(self, depth_db: float) -> FloatsT: ...
    @overload
    def fade_percent(self, depth_db: Numbers) -> Floats: ...
    def fade_percent(self, depth_db: Numbers) -> Floats:
        """Return the percentage of the worst month in which fades exceed a depth (P.530).

        A negative depth is always exceeded.
        """
        depth = Spec("dB").array("depth_db", depth_db)
        broadcast_shape({"depth_db": depth, "q_t": self.q_t, "p0_percent": self.p0_percent})
        if self.q_t is not None:
            percent = _fading.percent_from_q_t(np.maximum(depth, 0.0), self.q_t)
        elif self.p0_percent is not None:
            percent = _fading.percent_from_p0(np.maximum(depth, 0.0), self.p0_percent)
        result: Floats = scalar_or_array(np.where(depth < 0, 100.0, percent))
        return result


def net_margin_db(link: Link, loss_db: Floats) -> Floats:
    """Return the fade that a link still survives when it has lost this much margin."""
    at_low_power = np.subtract(link.fade_margin_db, link.atpc_range_db) - loss_db
    # With more than the threshold left, ATPC acts before the outage: Table 1's "13 + 13".
    regained = np.where(at_low_power > link.atpc_threshold_db, link.atpc_range_db, 0.0)
    return np.asarray(at_low_power + regained)


def shape_of(link: Link) -> tuple[int, ...]:
    """Return the shape to which a link's fields broadcast."""
    arrays = [value.shape for value in vars(link).values() if isinstance(value, np.ndarray)]
    return np.broadcast_shapes(*arrays) if arrays else ()


def one_link(link: object) -> Link[float]:
    """Return ``link`` if it describes a single link."""
    checked = instance("link", link, Link)
    if shape := shape_of(checked):
        raise InputError(
            f"link has fields of shape {shape}; a record is judged for one link, and assess_many "
            "takes several"
        )
    return cast("Link[float]", checked)


def link_at(link: Link, shape: tuple[int, ...], index: tuple[int, ...]) -> Link[float]:
    """Return one of an array of links, which are broadcast to ``shape``."""
    one = object.__new__(Link)  # its fields have been checked, and warned of, already
    for name, value in fields_of(link).items():
        vars(one)[name] = None if value is None else float(np.broadcast_to(value, shape)[index])
    return one_link(one)


def joined_links(links: object) -> Link:
    """Return a list or an array of single links as one whose fields are arrays."""
    held = np.asarray(links, dtype=object)
    if not held.size:
        raise InputError("link is empty; give one link, or one for each record")
    each = [one_link(link) for link in held.flat]
    joined = object.__new__(Link)  # as in link_at
    for name in LINK_SPECS:
        values = [getattr(link, name) for link in each]
        if 0 < values.count(None) < len(values):
            raise InputError(
                f"some of the links have {name} and others have not; judge each kind in a call of "
                "its own"
            )
        column = np.array(values, np.float64).reshape(held.shape)
        column.flags.writeable = False
        vars(joined)[name] = None if values[0] is None else column
    return joined


def cuts_of(link: Link) -> tuple[Floats, ...]:
    """Return the levels above which §4 weights I/N, for ΔFDP and for D_lt.

    There are none without ATPC, and among links that have it, one that has not gets +inf.
    """
    has_atpc = np.greater(link.atpc_range_db, 0)
    if not has_atpc.any():
        return ()
    a_w = np.where(has_atpc, link.full_power_range_db, np.inf)
    # ΔFDP counts 10 log(1 + i/n) ≥ A_w, which takes in the level itself.
    expm1 = np.vectorize(math.expm1, otypes=[float])  # saved files hold this very level
    level = np.where(has_atpc, np.nextafter(to_db(expm1(a_w * NEPERS_PER_DB)), -np.inf), np.inf)
    return scalar_or_array(level), scalar_or_array(a_w)


def atpc_cuts_db(link: Link | None) -> tuple[float, ...]:
    """Return the `cuts_of` one link, or none for no link."""
    return () if link is None else tuple(map(float, cuts_of(one_link(link))))
