"""Tells samples from a CDF, an exceedance curve or a histogram, and refuses to guess."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import NoReturn

import numpy as np

from kushare._base.advice import option
from kushare._base.checks import FloatArray
from kushare._base.memory import require_memory
from kushare.errors import InputError
from kushare.io._records import _trends
from kushare.io._records._fields import Field, Fields
from kushare.io._records._headers import Role
from kushare.io._records._request import Remark, Request
from kushare.io._tables.layout import HEAD_ROWS
from kushare.io._tables.rows import Batch

MAX_UNNAMED_CURVE_ROWS = 5_000_000

_MAX_PAIRS = 64
_HIGHEST_LEVEL_DB = 300.0
_NAMED_KINDS = {
    Role.EXCEEDANCE: "exceedance",
    Role.CDF: "cdf",
    Role.COUNT: "histogram",
    Role.DENSITY: "histogram",
}
_DESCRIPTIONS = {
    "samples": "samples",
    "cdf": "a CDF",
    "exceedance": "an exceedance curve",
    "histogram": "a histogram",
}

Values = dict[Field, FloatArray]


@dataclass(frozen=True)
class Curve:
    """A table that gives a distribution outright. ``upper`` is the upper edge of each bin."""

    kind: str
    level: Field
    share: Field
    upper: Field | None = None


class KindFinder:
    """Weighs each pair of a column that may be the level and one that may be its probability."""

    def __init__(self, fields: Fields, levels: list[Field], request: Request) -> None:
        self._fields, self._request = fields, request
        self._weight = fields.find("weight_column", request.weight_column)
        self._upper = None
        self.remarks: list[Remark] = []
        edges = {field.meaning.edge: field for field in levels}
        if len(levels) == 2 and set(edges) == {"lower", "upper"}:
            levels, self._upper = [edges["lower"]], edges["upper"]
        shares = self._shares()
        self._is_named = any(share.role in _NAMED_KINDS for share in shares)
        self._is_told = request.kind not in (None, "samples")
        takes_all = request.each and (self._is_named or 1 in (len(levels), len(shares)))
        pairs = ((level, share) for level in levels for share in shares if level is not share)
        self._pairs = list(islice(pairs, None if takes_all else _MAX_PAIRS))
        self.columns = set(chain(*self._pairs, [self._upper] if self._upper else []))

    def _shares(self) -> list[Field]:
        fields, request = self._fields, self._request
        if self._weight:
            return [self._weight]
        times = [field for field in fields if field.content in ("date", "clock")]
        # Time that falls may be the time spent at each level.
        times += [
            f for f in fields.with_role(Role.TIME) if f.meaning.seconds and not _falls(f.head)
        ]
        is_timed = times or (request.time_column is not None and not request.ignores_times)
        if is_timed and request.kind in (None, "samples"):
            return []
        for role, kind in _NAMED_KINDS.items():
            is_wanted = request.kind in (None, "samples", kind)
            # Beside a time, a count is of satellites or the like.
            is_aside = kind == "histogram" and fields.with_role(Role.TIME, Role.DURATION)
            if is_wanted and not is_aside and (named := fields.with_role(role)):
                return named
        if request.kind not in (None, "samples"):
            roles = (*_NAMED_KINDS, Role.SHARE, Role.WEIGHT, Role.DURATION)
            return fields.with_role(*roles) or fields.with_role(Role.UNKNOWN, Role.TIME)
        return fields.with_role(Role.SHARE) or fields.with_role(Role.UNKNOWN, Role.TIME)

    def needs_every_row(self) -> bool:
        """Tell whether the first rows leave it open that this is a curve."""
        if self._is_told and not self._pairs:
            raise InputError(
                f"{self._fields.where}: {_DESCRIPTIONS[str(self._request.kind)]} needs a column of "
                f"levels and one of probabilities; check {option('kind')} and "
                f"{option('weight_column')}"
            )
        head = {field: field.head for field in self.columns}
        if self._request.kind == "samples":
            self._remark_if_curve(_sound_rows(head))
            return False
        is_short = len(self._fields.rows.head) < HEAD_ROWS // 2
        return bool(self._pairs) and (is_short or self._may_be_curve(head))

    def survey(self, batches: Iterator[Batch]) -> tuple[list[Curve], Iterator[Batch]]:
        """Read until the kind is plain; return the curves, if any, and all the batches again."""
        kept, parts, count = [], [], 0
        for batch in batches:
            kept.append(batch)
            cells = batch.columns
            parts.append({f: _trends.tamed(f.style.parse(cells[f.position])) for f in self.columns})
            count += len(batch.lines)
            if count > HEAD_ROWS and not self._may_be_curve(parts[-1]):
                return [], chain(kept, batches)
            require_memory(self._fields.rows.source, 64 * count * len(self.columns), "thin it out")
            if count > MAX_UNNAMED_CURVE_ROWS and not (self._is_told or self._is_named):
                self._refuse(*self._pairs[0], ["samples", "cdf"])
        values = {f: np.concatenate([part[f] for part in parts]) for f in self.columns}
        return self._decide(_sound_rows(values)), iter(kept)

    def _may_be_curve(self, values: Values) -> bool:
        values = _sound_rows(values)
        if self._is_told or self._is_named or not _length(values):
            return bool(self._pairs)
        for level, share in self._pairs:
            x, p = values[level], values[share]
            if share.role is Role.SHARE:
                return True
            if _is_index(x) or not _trends.is_monotonic(x):
                continue
            if _trends.may_be_probability(p) and _trends.is_monotonic(p):
                if p.min() < p.max() or len(p) <= HEAD_ROWS:
                    return True
            elif p.min() >= 0 and _trends.is_even(x) and not _trends.is_ruler(p):
                return True
        return False

    def _decide(self, values: Values) -> list[Curve]:
        if not _length(values):
            # No row is sound; reading a curve that is named as one refuses the first.
            level, share = self._pairs[0]
            kind = self._request.kind or _NAMED_KINDS.get(share.role)
            return [Curve(kind, level, share, self._upper)] if kind else []
        # An index in front of a curve is no rival to either of its columns.
        first = self._fields[0]
        is_index = (
            first in values and first.role is Role.UNKNOWN and _trends.is_ruler(values[first])
        )
        beside = [pair for pair in self._pairs if is_index and first not in pair]
        found = self._curves(beside, values) or self._curves(self._pairs, values)
        if len(found) > 1:
            found = [c for c in found if values[c.share].min() >= -5] or found
            found = [c for c in found if _fits(c.kind, values[c.level], values[c.share])] or found
        levels = dict.fromkeys(curve.level for curve in found)
        shares = dict.fromkeys(curve.share for curve in found)
        if not found or (self._request.each and 1 in (len(levels), len(shares))):
            return found
        self._fields.only(list(levels), "the level", "column")
        self._fields.only(list(shares), "the probability", "weight_column")
        return found

    def _curves(self, pairs: list[tuple[Field, Field]], values: Values) -> list[Curve]:
        return [
            Curve(kind, level, share, self._upper)
            for level, share in pairs
            if (kind := self._kind_of(level, share, values[level], values[share]))
        ]

    def _kind_of(self, level: Field, share: Field, x: FloatArray, p: FloatArray) -> str | None:
        if self._is_told:
            return self._request.kind
        if p.min() == -np.inf and share.role not in _NAMED_KINDS:
            return None
        if len(p) > 3 and np.isin(p, (0, 1)).all() and not _trends.is_strictly_monotonic(x):
            return None  # a flag on each sample, such as "exceeded"
        if kind := _NAMED_KINDS.get(share.role):
            if kind == "histogram" and not _trends.is_strictly_monotonic(x):
                self._require_named_as_weights(level, share)
                return None
            return kind
        if _is_index(x) or len(x) < 2:
            return None
        curve = _trends.curve_kind(x, p) if _trends.may_be_probability(p) else None
        if share.role is Role.TIME:
            # "Time" may be the percentage of time, which runs over decades as the level falls.
            is_share = (
                curve == "exceedance" and 0 < 100 * p.min() <= p.max() and not _trends.is_even(p)
            )
            is_spent = len(x) > 3 and _falls(-x) and _falls(p) and not _trends.is_even(p)
            if is_share or is_spent:
                self._refuse(level, share, ["samples", "exceedance", "histogram"][: 2 + is_spent])
            return None
        if share.role is Role.UNKNOWN and share is not self._weight:
            if _trends.is_ruler(p) and (share.position == 0 or not curve):
                is_count = p[0] <= 1 and p[1] - p[0] == 1 and not _trends.whole_of(p)
                return (
                    self._refuse(level, share, ["samples", curve])
                    if curve and not is_count
                    else None
                )
            if level.role is Role.UNKNOWN and level.position == 0 and _trends.is_ruler(x):
                rival = curve or (_is_histogram(x, p) and "histogram")
                return self._refuse(level, share, ["samples", rival]) if rival else None
        return self._kind_by_shape(level, share, x, p, curve)

    def _kind_by_shape(
        self, level: Field, share: Field, x: FloatArray, p: FloatArray, curve: str | None
    ) -> str | None:
        is_sorted = _trends.is_strictly_monotonic(x)
        if is_sorted and _trends.sums_to_whole(p):
            if curve and _trends.whole_of(p):
                self._refuse(level, share, [curve, "histogram"])
            return "histogram"
        if curve and _trends.whole_of(p):
            # Out of order, the other column may be worked out from each sample's level.
            if share.role is Role.UNKNOWN and not _trends.is_monotonic(x):
                self._refuse(level, share, [curve, "samples"])
            return curve
        if share is self._weight and not (curve and share.role is Role.SHARE):
            return None
        if curve and (share.role is Role.SHARE or (len(x) > 2 and x.min() < 0)):
            self._refuse(level, share, [curve, "histogram", "samples"])
        if _is_histogram(x, p) and len(x) > 2:
            return "histogram"
        if share.role is Role.SHARE:
            self._require_named_as_weights(level, share)
        if is_sorted and len(x) > 3 and p.min() >= 0 and x.min() < 0:
            self._refuse(level, share, ["histogram", "samples"])
        return None

    def _require_named_as_weights(self, level: Field, share: Field) -> None:
        if share is not self._weight:
            raise InputError(
                f"{self._fields.where}: {share.label} may or may not weigh the rows of "
                f"{level.label}; give {option('weight_column', share.name)} if it does, or "
                f"{option('kind', 'samples')} if not"
            )

    def _refuse(self, level: Field, share: Field, kinds: list[str]) -> NoReturn:
        raise InputError(
            f"{self._fields.where}: {level.label} and {share.label} may be "
            f"{' or '.join(_DESCRIPTIONS[kind] for kind in kinds)}; say which with "
            f"{' or '.join(option('kind', kind) for kind in kinds)}"
        )

    def _remark_if_curve(self, values: Values) -> None:
        for level, share in self._pairs if _length(values) > 3 else ():
            x, p = values[level], values[share]
            is_plain = x.min() < 0 and _trends.may_be_probability(p) and not _trends.is_ruler(p)
            if is_plain and share.role is not Role.TIME and (kind := _trends.curve_kind(x, p)):
                text = (
                    f"{self._fields.rows.source} is read as samples, as asked, but {level.label} "
                    f"and {share.label} look like {_DESCRIPTIONS[kind]}."
                )
                self.remarks.append(Remark.hiding(text))
                return


def _sound_rows(values: Values) -> Values:
    """Leave out the rows with a bad cell, which are refused later by their lines."""
    bad = np.any([np.isnan(column) for column in values.values()], axis=0)
    return {field: column[~bad] for field, column in values.items()} if bad.any() else values


def _length(values: Values) -> int:
    return len(next(iter(values.values()), ()))


def _falls(values: FloatArray) -> bool:
    return len(values) > 1 and bool((values[1:] < values[:-1]).all())


def _is_index(values: FloatArray) -> bool:
    return values[-1] > _HIGHEST_LEVEL_DB and _trends.is_ruler(values)


def _is_histogram(x: FloatArray, p: FloatArray) -> bool:
    return _trends.is_even(x) and (_trends.are_counts(p) or _trends.sums_to_whole(p))


def _fits(kind: str, x: FloatArray, p: FloatArray) -> bool:
    if kind == "histogram":
        return bool(p.min() >= 0) and _trends.is_strictly_monotonic(x)
    return _trends.may_be_probability(p) and _trends.curve_kind(x, p) == kind
