"""The report of a constellation against a fixed link."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kushare._base.display import Table, column_table, field_table
from kushare._base.headings import heading
from kushare._base.results import Result, tables_of
from kushare.ngso import Simulation, System, SystemShare
from kushare.report._content import MOST_ROWS, Basis, Content, content_of
from kushare.report._fixed_link import FIXED_LINK

SIMULATION = FIXED_LINK + Basis(
    "orbits as in Rec. ITU-R S.1503, or by SGP4",
    {
        "pfd mask": "Radio Regulations, Article 21; a filed one as in Rec. ITU-R S.1503, §D5.1.5",
        "the satellites that serve, and those that count": "Rec. ITU-R S.1503, §D5.1.4.1",
        "refraction and gaseous loss, where used": "Recs. ITU-R P.834 and SF.1395",
        "antenna": "the Recommendation that its pattern names",
    },
    (
        "The antenna patterns, the formulas of the atmosphere and the masks for 11.7-12.5 GHz and "
        "for high apogees come from third-party code and transcriptions, not from official texts.",
        "The Earth is a sphere. The horizon is that of the sea unless the receiver states one, and "
        "under 0° a mask keeps its level at 0°.",
        "S.1503 says which satellites count at an earth station; using its rule for a fixed link "
        "is an extension.",
        "The worst azimuth is the one with the least headroom.",
        "FDP has converged if the run lasts a day and is steady to 5 %.",
    ),
)


@content_of.register
def _simulation(result: Simulation) -> Content:
    worst = content_of(result.assessment)
    failing, count = int(np.sum(~result.azimuths.compliant)), len(result.azimuths.compliant)
    verdict = worst.verdict
    if isinstance(result.receiver.azimuth_deg, str):
        verdict += f" (the worst pointing, {result.worst_azimuth_deg:g}°)"
    elif count > 1:
        verdict += f" ({failing or count:,} of {count:,} azimuths)"
    details = [*system_tables(result.systems, result.dropped), _given("Receiver", result.receiver)]
    return replace(
        worst,
        title="A constellation against a fixed link",
        verdict=verdict,
        basis=SIMULATION,
        details=details + worst.details,
    )


def system_tables(systems: Sequence[System | SystemShare], dropped: dict[str, str]) -> list[Table]:
    """Describe each system's orbits and emission, and the element sets that were left out."""
    tables = []
    for system in systems:
        whose = f": {system.name}" * (len(systems) > 1)
        parts = {"orbits": system.constellation.to_dict()["parts"]}
        tables.append(column_table(f"Constellation{whose}", parts, MOST_ROWS))
        tables.append(_given(f"Emission{whose}", system.emission))
        if parameters := system.emission.operating_parameters:
            tables += tables_of(parameters, MOST_ROWS)
    if dropped:
        listed = {"name": [*dropped], "why": [*dropped.values()]}
        tables.append(column_table("Element sets left out", listed, MOST_ROWS))
    return tables


def _given(title: str, settings: Result) -> Table:
    rows: dict[str, object] = {}
    given = settings.to_dict()
    given.pop("operating_parameters", None)  # they have tables of their own
    for name, value in given.items():
        rows |= (
            {f"{heading(name)}: {heading(k)}": v for k, v in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
    return field_table(title, {name: value for name, value in rows.items() if value is not None})
