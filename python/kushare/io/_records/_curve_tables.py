"""Makes a distribution from a table that gives one: a CDF, an exceedance curve or a histogram."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from kushare._base.advice import option
from kushare._base.checks import FloatArray, Spec
from kushare.errors import InputError
from kushare.f1494 import Distribution, from_settled_exceedance
from kushare.io._records import _trends
from kushare.io._records._fields import Fields
from kushare.io._records._headers import Role
from kushare.io._records._kinds import Curve
from kushare.io._records._levels import Levels
from kushare.io._records._request import Remark, Request
from kushare.io._records._sieve import WEIGHT, Sieve, Wanted
from kushare.io._tables.rows import Batch, Facts, as_array

_DENSITY_ERROR = 0.01  # of a density times the widths of its bins
_PROBABILITY = Spec("", -5.0, 105.0, hint="a fraction or a percentage")


def read_curve(
    curve: Curve, fields: Fields, batches: Iterable[Batch], request: Request
) -> tuple[Distribution, Facts, list[Remark]]:
    """Return the distribution, how the table was read, and the notes on that."""
    rows = fields.rows
    levels = Levels(curve.level, fields.where, request)
    is_histogram = curve.kind == "histogram"
    wanted = [Wanted(curve.share, curve.share.style, WEIGHT if is_histogram else _PROBABILITY)]
    wanted += [Wanted(f, f.style, levels.spec) for f in (curve.level, curve.upper) if f]
    sieve = Sieve(rows, wanted, skip=request.skip_bad_rows)
    parts = [(*columns, as_array(lines)) for columns, lines in map(sieve.sift, batches)]
    sieve.require_rows()
    shares, given, *upper, lines = (
        np.concatenate(c, dtype=float) for c in zip(*parts, strict=True)
    )
    facts: Facts = {"kind": curve.kind, **levels.facts(), **sieve.facts()}
    facts["weight_column"] = curve.share.name
    remarks = sieve.remarks()
    if is_histogram:
        order = np.argsort(given, kind="stable")
        shares, lines = shares[order], lines[order].astype(np.int64)
        given = _bins(curve, given[order], upper[0][order] if upper else None, lines)
        facts["bins"] = "edges" if len(given) > len(shares) else "centres"
        if len(given) == len(shares):
            text = (
                f"The levels of {rows.source} are taken as the centres of its bins, so the maximum "
                "may be up to half a bin higher."
            )
            remarks.append(Remark(text))
        if curve.share.role is Role.DENSITY:
            shares = shares * (np.diff(given) if len(given) > len(shares) else _widths(given))
        remarks += _missing_share(curve, shares)
    in_db = np.asarray(levels.to_in_db(given), np.float64)
    levels.check_values()
    if not is_histogram:
        percent = _is_percent(curve, fields, in_db, shares, request)
        remarks += _scale_remarks(curve, shares, request.percent, percent)
        facts["probability"] = "percent" if percent else "fraction"
    try:
        if is_histogram:
            distribution = Distribution.from_histogram(in_db, shares)
        elif curve.kind == "cdf":
            distribution = Distribution.from_cdf(in_db, shares, percent=percent)
        else:
            distribution = from_settled_exceedance(in_db, shares * (1 if percent else 100))
    except InputError as error:
        raise InputError(
            f"{rows.where(int(lines.min()))} on, read as kind {curve.kind}: {error}"
        ) from error
    return distribution, facts, levels.remarks() + remarks


def _missing_share(curve: Curve, shares: FloatArray) -> list[Remark]:
    """Tell of probabilities that fall short of the whole by more than their rounding."""
    total = float(shares.sum())
    whole = 1.0 if total <= 1.0 else 100.0
    if curve.share.role is Role.DENSITY:
        rounding = _DENSITY_ERROR * whole
    else:
        exact = (n for n in range(13) if np.allclose(shares.round(n), shares, rtol=0, atol=1e-14))
        # Over three standard deviations of the sum of the errors of rounding.
        rounding = 10.0 ** -next(exact, 12) * np.sqrt(len(shares))
    is_share = curve.share.role in (Role.SHARE, Role.DENSITY) or not _trends.are_counts(shares)
    if not is_share or not rounding < whole - total < whole / 2:
        return []
    return [
        Remark.hiding(
            f"In {curve.share.rows.source}, {curve.share.label} adds up to {total:.6g}, not "
            f"{whole:g}. It was scaled up; if the histogram lacks its tail, the interference that "
            "matters is not in it."
        )
    ]


def _scale_remarks(
    curve: Curve, shares: FloatArray, asked: bool | None, used: bool
) -> list[Remark]:
    subject = f"In {curve.share.rows.source}, {curve.share.label}"
    if asked is not None and asked != used:
        text = f"{subject} shows percentages; {option('percent', asked)} does not apply."
        return [Remark(text)]
    if asked and not curve.share.typed_unit and _trends.whole_of(shares) == 1:
        text = (
            f"{subject} is read as a percentage, as asked, but reaches just 1, as a fraction "
            f"would; if it is one, give {option('percent', False)}."
        )
        return [Remark(text, warns=True, mean_rise_db=20.0)]
    return []


def _widths(centres: FloatArray) -> FloatArray:
    return np.gradient(centres) if len(centres) > 1 and np.isfinite(centres[0]) else np.ones(1)


def _bins(
    curve: Curve, levels: FloatArray, upper: FloatArray | None, lines: NDArray[np.int64]
) -> FloatArray:
    """Return the n centres or the n + 1 edges of n bins."""
    if upper is not None:
        apart = ~np.isclose(upper[:-1], levels[1:], rtol=1e-6, atol=0.0)
        if apart.any():
            raise InputError(
                f"{curve.level.rows.where(lines[apart.argmax() + 1])}: the bin does not start "
                "where the one below it ends; list empty bins too"
            )
        return np.append(levels, upper[-1])
    if len(levels) > 1 and curve.level.meaning.edge == "lower":
        return np.append(levels, 2 * levels[-1] - levels[-2])
    if len(levels) > 1 and curve.level.meaning.edge == "upper" and np.isfinite(levels[0]):
        return np.append(2 * levels[0] - levels[1], levels)
    return levels


def _is_percent(
    curve: Curve, fields: Fields, in_db: FloatArray, shares: FloatArray, request: Request
) -> bool:
    """Settle the scale. The tail of a curve in percent looks like a whole curve in fractions."""
    subject = f"{fields.where}: {curve.share.label}"
    if (shape := _trends.curve_kind(in_db, shares)) not in (None, curve.kind):
        raise InputError(
            f"{subject} {'rises' if shape == 'cdf' else 'falls'} as the level rises, so it is not "
            f"of kind {curve.kind}; give {option('kind', shape)}"
        )
    if curve.share.holds_fractions or curve.share.typed_unit == "%":
        return not curve.share.holds_fractions
    if request.percent is not None:
        return request.percent
    stated, whole = curve.share.meaning.percent, _trends.whole_of(shares)
    is_over_one = whole != 1 and shares.max() > 1
    if stated is None and (is_over_one or whole == 1):
        return is_over_one
    # A spreadsheet stores the cell that it shows as 50 % as 0.5.
    is_stored_fraction = not is_over_one and (whole == 1 or fields.rows.facts["format"] == "xlsx")
    if stated is not None and not (is_stored_fraction if stated else is_over_one):
        return stated
    raise InputError(
        f"{subject} reaches {shares.max():g}, which may be a percentage or a fraction; give "
        f"{option('percent', True)} or {option('percent', False)}"
    )
