"""Protection ratios and margins (Rec. ITU-R BO.1293-1, Annex 2, §3.2 and §3.3)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import (
    FloatArray,
    Floats,
    FloatsT,
    Numbers,
    Spec,
    broadcast_shape,
    element,
    scalar_or_array,
)
from kushare._base.memory import require_memory
from kushare._base.results import Result
from kushare.bo1293._operators import RATIO, combine, remove
from kushare.errors import InputError

PROTECTION_RATIO = Spec("dB", -100.0, 200.0)
RATIO_SPECS = {
    "pr_overall_db": PROTECTION_RATIO,
    "x_db": Spec("dB", 0.0, 100.0, above=True, hint="at 0 nothing is left for the feeder link"),
    "pr_up_db": PROTECTION_RATIO,
    "pr_down_db": PROTECTION_RATIO,
}
REGION = Spec("", 1.0, 3.0)
ROUNDING_DB = 1e-9
"""What a verdict forgives, so that a margin of exactly 0 on paper passes."""

_PRINTED_PRECISION_DB = 0.1
_UNLIKELY_CI_DB = 80.0


@dataclass(frozen=True, eq=False)
class Margins(Result, Generic[FloatsT]):
    """The margins of Rec. ITU-R BO.1293-1, Annex 2, §3.3, and the figures behind them.

    What does not apply, such as an EPM in Region 2, is None, or NaN in an array.

    Attributes
    ----------
    protected
        Whether every margin that applies is 0 or more.
    oepm_db, epm_up_db, epm_down_db
        The overall equivalent protection margin, and that of each link.
    ci_overall_db, ci_up_db, ci_down_db
        The equivalent aggregate C/I.
    pr_overall_db, pr_up_db, pr_down_db
        The protection ratios.
    """

    protected: bool | NDArray[np.bool_]
    oepm_db: FloatsT
    epm_up_db: FloatsT | None
    epm_down_db: FloatsT | None
    ci_overall_db: FloatsT
    ci_up_db: FloatsT
    ci_down_db: FloatsT
    pr_overall_db: FloatsT
    pr_up_db: FloatsT | None
    pr_down_db: FloatsT | None
    notes: tuple[str, ...]

    _title: ClassVar[str] = "Protection margins (Rec. ITU-R BO.1293-1, Annex 2)"


class Ratios(NamedTuple):
    """Protection ratios; those of the links are NaN where Region 2 leaves them out."""

    overall_db: FloatArray
    up_db: FloatArray
    down_db: FloatArray
    has_epm: NDArray[np.bool_]
    notes: tuple[str, ...]


@overload
def margins(
    *,
    ci_up_db: float,
    ci_down_db: float,
    pr_overall_db: float | None = ...,
    x_db: float | None = ...,
    pr_up_db: float | None = ...,
    pr_down_db: float | None = ...,
    region: int = ...,
) -> Margins[float]: ...
@overload
def margins(
    *,
    ci_up_db: Numbers,
    ci_down_db: Numbers,
    pr_overall_db: Numbers | None = ...,
    x_db: Numbers | None = ...,
    pr_up_db: Numbers | None = ...,
    pr_down_db: Numbers | None = ...,
    region: Numbers = ...,
) -> Margins: ...
def margins(
    *,
    ci_up_db: Numbers,
    ci_down_db: Numbers,
    pr_overall_db: Numbers | None = None,
    x_db: Numbers | None = None,
    pr_up_db: Numbers | None = None,
    pr_down_db: Numbers | None = None,
    region: Numbers = 1,
) -> Margins:
    """Return the OEPM and the EPMs (Rec. ITU-R BO.1293-1, Annex 2, §3). All arguments broadcast.

    Parameters
    ----------
    ci_up_db, ci_down_db
        The equivalent aggregate C/I of each link; ``inf`` for a link with no interferer.
    pr_overall_db, x_db
        The overall co-channel protection ratio, and the amount X, above 0, by which that of the
        downlink exceeds it. Region 2 needs no X.
    pr_up_db, pr_down_db
        The ratios of the links, in place of X. The overall one is their ⊕ unless it is given too.
    region
        1, 2 or 3. Region 2 has no EPM.

    Examples
    --------
    >>> result = margins(ci_up_db=33.0, ci_down_db=23.0, pr_overall_db=21.0, x_db=0.5)
    >>> round(result.oepm_db, 2), round(result.epm_up_db, 2), result.epm_down_db
    (1.59, 2.36, 1.5)
    """
    optional = zip(RATIO_SPECS.items(), (pr_overall_db, x_db, pr_up_db, pr_down_db), strict=True)
    given = {
        "ci_up_db": RATIO.frozen("ci_up_db", ci_up_db),
        "ci_down_db": RATIO.frozen("ci_down_db", ci_down_db),
        "region": REGION.frozen("region", region),
        **{name: math.nan if v is None else spec.frozen(name, v) for (name, spec), v in optional},
    }
    shape = broadcast_shape(given)
    require_memory(f"a result of shape {shape}", 100 * math.prod(shape))
    up, down, *rest = given.values()
    regions, *values = np.broadcast_arrays(*rest)
    ratios = resolve_ratios(regions, values, lambda at: element("margins", regions.shape, at))
    found = {}
    for name, array in margin_columns(up, down, ratios).items():
        value = scalar_or_array(np.broadcast_to(array, shape))
        found[name] = None if not shape and math.isnan(value) else value
    return Margins(**found, notes=ratios.notes + _slips(up, down))  # type: ignore[arg-type]


def _slips(ci_up_db: Floats, ci_down_db: Floats) -> tuple[str, ...]:
    overall_db = combine(ci_up_db, ci_down_db)
    if _UNLIKELY_CI_DB <= overall_db.min(initial=math.inf) < math.inf:
        return ("No C/I is under 80 dB. If they are power ratios, give 10 log of them.",)
    return ()


def ratio_faults(region: FloatArray, given: Sequence[FloatArray]) -> dict[str, NDArray[np.bool_]]:
    """Return each way in which ratios can be incomplete or at odds, and where they are so."""
    has_overall, has_x, has_up, has_down = (~np.isnan(values) for values in given)
    has_epm = region != 2
    return {
        "region must be 1, 2 or 3": region != np.round(region),
        "pr_up_db and pr_down_db go together; give both or neither": has_up != has_down,
        "x_db and pr_up_db with pr_down_db say the same thing; give only one": has_x & has_up,
        "no protection ratio: give pr_overall_db with x_db, or pr_up_db with pr_down_db": (
            ~has_overall & ~has_up
        ),
        "the EPMs of Regions 1 and 3 need x_db, or pr_up_db with pr_down_db": (
            has_epm & ~has_x & ~has_up
        ),
    }


def resolve_ratios(
    region: FloatArray, given: Sequence[FloatArray], where: Callable[[int], str]
) -> Ratios:
    """Complete the ratios from ``given``, which follows ``RATIO_SPECS`` and has NaN for none."""
    overall, x, up, down = given
    has_overall, _, has_up, has_down = (~np.isnan(values) for values in given)
    has_epm = region != 2
    for message, wrong in ratio_faults(region, given).items():
        if wrong.any():
            raise InputError(f"{where(int(wrong.argmax()))}: {message}")

    notes = []
    both = combine(up, down)
    if (apart := np.abs(both - overall) > _PRINTED_PRECISION_DB).any():
        at = int(apart.argmax())
        notes.append(
            f"{where(at)}: pr_overall_db is {overall.flat[at]:g} dB, but the ratios of the links "
            f"combine to {both.flat[at]:.2f} dB. Here and in any like case, each is used as given."
        )
    overall = np.where(has_overall, overall, both)
    if (negative := overall < 0).any():
        notes.append(
            f"{where(int(negative.argmax()))}: the protection ratio is negative, which allows "
            "more interference than carrier. It is a C/I: check its sign."
        )
    if not has_epm.all():
        notes.append("Region 2 has no EPM: there the OEPM alone decides (Annex 2, §3, NOTE 1).")
    up, down = np.where(has_up, up, remove(overall, x)), np.where(has_down, down, overall + x)
    return Ratios(overall, up, down, has_epm, tuple(notes))


def margin_columns(ci_up_db: Floats, ci_down_db: Floats, ratios: Ratios) -> dict[str, Any]:
    """Return the fields of ``Margins`` as arrays."""
    ci_overall_db = combine(ci_up_db, ci_down_db)
    oepm = ci_overall_db - ratios.overall_db
    epm_up = np.where(ratios.has_epm, ci_up_db - ratios.up_db, np.nan)
    epm_down = np.where(ratios.has_epm, ci_down_db - ratios.down_db, np.nan)
    return {
        "protected": np.fmin(oepm, np.fmin(epm_up, epm_down)) >= -ROUNDING_DB,
        "oepm_db": oepm,
        "epm_up_db": epm_up,
        "epm_down_db": epm_down,
        "ci_overall_db": ci_overall_db,
        "ci_up_db": ci_up_db,
        "ci_down_db": ci_down_db,
        "pr_overall_db": ratios.overall_db,
        "pr_up_db": ratios.up_db,
        "pr_down_db": ratios.down_db,
    }
