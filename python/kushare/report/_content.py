"""What the report of each kind of result says."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kushare._display import Table, column_table, field_table
from kushare._results import Result
from kushare.ap30 import Coordination
from kushare.bo1293 import PlanAssessment, PlanComparison, explain
from kushare.bo1293._sweep import MaskSweep
from kushare.errors import InputError
from kushare.f1494 import Assessment
from kushare.ngso import Simulation
from kushare.report import _basis

MOST_ROWS = 2000


@dataclass(frozen=True)
class Content:
    """``passed`` is None where there is nothing to pass."""

    title: str
    verdict: str
    passed: bool | None
    basis: _basis.Basis
    reasons: tuple[str, ...] = ()
    details: list[Table] = field(default_factory=list)


def content_of(result: Any) -> Content:
    """Describe a result, or refuse one that has no report."""
    for kind, describe in _DESCRIBERS:
        if isinstance(result, kind):
            return describe(result)
    raise InputError(
        "result must be what assess, simulate, assess_plan, compare_plans or coordinate returns, "
        f"not {type(result).__name__}"
    )


def _mask(result: MaskSweep) -> Content:
    title = "Protection mask"
    if np.ndim(result.offset_mhz):
        return Content(title, f"I(Δf) at {np.size(result.offset_mhz):,} offsets", None, _basis.MASK)
    working = explain(result.wanted, result.interferer, result.offset_mhz)
    verdict = f"I({result.offset_mhz:g} MHz) = {result.interference_db:.2f} dB"
    return Content(title, verdict, None, _basis.MASK, details=working._tables(None))


def _plan_options(plan: PlanAssessment) -> Table:
    choices = plan._study.choices
    options = {name: getattr(choices, name) for name in ("method", "k_db", "drop_outside_range")}
    return field_table("Options", {**options, "masks": list(choices.masks)})


def _plan(result: PlanAssessment) -> Content:
    failing, count = int(np.sum(~result.protected)), len(result.id)
    verdict = (
        f"Not protected: {failing:,} of {count:,} assignments"
        if failing
        else "Every assignment is protected"
    )
    title = "Protection margins of a plan"
    return Content(title, verdict, result.compliant, _basis.PLAN, details=[_plan_options(result)])


def _comparison(result: PlanComparison) -> Content:
    verdict = (
        f"{'Compliant' if result.compliant else 'Not compliant'}: {np.sum(result.affected):,} of "
        f"{len(result.id):,} assignments affected beyond {result.tolerance_db:g} dB"
    )
    title, details = "Comparison of two plans", [_plan_options(result.after)]
    return Content(title, verdict, result.compliant, _basis.COMPARISON, details=details)


def _fixed_link(result: Assessment) -> Content:
    verdict = "Compliant" if result.compliant else "Not compliant"
    names = ("measure", "short_term", "atpc_weighting", "frequency_ghz")
    options = field_table("Options", {name: getattr(result, name) for name in names})
    details = [options, *result.distribution._tables(None)]
    return Content(
        "Protection of a fixed link",
        verdict,
        result.compliant,
        _basis.FIXED_LINK,
        result.reasons,
        details,
    )


def _simulation(result: Simulation) -> Content:
    worst = _fixed_link(result.assessment)
    failing, count = int(np.sum(~result.azimuths.compliant)), len(result.azimuths.compliant)
    verdict = worst.verdict + (
        f" at {failing or count:,} of {count:,} azimuths" if count > 1 else ""
    )
    if not result.azimuths.converged.all():
        verdict += "; FDP has not converged"
    details = [
        column_table("", {"Constellation": result.constellation._parts}, MOST_ROWS),
        _given("Emission", result.emission),
        _given("Receiver", result.receiver),
    ]
    if result.dropped:
        details.append(field_table("Element sets left out", result.dropped))
    return replace(
        worst,
        title="A constellation against a fixed link",
        verdict=verdict,
        basis=_basis.SIMULATION,
        details=details + worst.details,
    )


def _given(title: str, settings: Result) -> Table:
    rows: dict[str, Any] = {}
    for name, value in settings.to_dict().items():
        rows |= (
            {f"{name}: {k}": v for k, v in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
    return field_table(title, {name: value for name, value in rows.items() if value is not None})


def _coordination(result: Coordination) -> Content:
    required = result.coordination_required
    verdict = (
        f"Coordination is required for {result._count()}"
        if required
        else "No station needs coordination"
    )
    stations = result.stations[:MOST_ROWS]
    names = {"name": [s.name for s in stations]}
    given = ("latitude_deg", "longitude_deg", "eirp_dbw", "frequency_ghz", "kind")
    as_read = {name: [getattr(s, name) for s in stations] for name in given}
    as_read["antenna"] = [f"{s.antenna._name}, {s.antenna.max_gain_dbi:.1f} dBi" for s in stations]
    details = [column_table("Stations as they were read", names | as_read, None)]
    if paths := [(s.name, s.worst_path) for s in stations if s.worst_path]:
        limit_terms, loss_terms = zip(*(_terms(name, path) for name, path in paths), strict=True)
        for title, rows in (
            ("The limit at the worst point", limit_terms),
            ("The worst path", loss_terms),
        ):
            details.append(
                column_table(title, {k: [row[k] for row in rows] for k in rows[0]}, None)
            )
    title = "Coordination with a service area"
    return Content(title, verdict, not required, _basis.COORDINATION, details=details)


def _terms(name: str, path: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    limit, loss = path.limit, path.loss
    return {
        "name": name,
        "elevation_deg": round(limit.elevation_deg, 2),
        "F0 (dB(W/m²))": limit.wanted_pfd_dbw_m2,
        "R (dB)": limit.protection_ratio_db,
        "D (dB)": limit.discrimination_db,
        "P (dB)": limit.polarization_db,
        "F (dB(W/m²))": limit.limit_dbw_m2,
    }, {
        "name": name,
        "zones": str(path.path),
        "E (dBW)": path.eirp_dbw,
        "Ac (dB)": loss.coastal_coupling_db,
        "duct (dB)": loss.duct_db,
        "troposcatter (dB)": loss.troposcatter_db,
        "Fp (dB(W/m²))": path.pfd_dbw_m2,
    }


_DESCRIBERS: tuple[tuple[type, Callable[[Any], Content]], ...] = (
    (MaskSweep, _mask),
    (PlanAssessment, _plan),
    (PlanComparison, _comparison),
    (Assessment, _fixed_link),
    (Simulation, _simulation),
    (Coordination, _coordination),
)
