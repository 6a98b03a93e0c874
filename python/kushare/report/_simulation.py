"""The report of a constellation against a fixed link."""

from dataclasses import replace
from typing import Any

import numpy as np

from kushare._base.display import Table, column_table, field_table
from kushare._base.headings import heading
from kushare._base.results import Result
from kushare.ngso import Simulation
from kushare.report._content import MOST_ROWS, Basis, Content, content_of
from kushare.report._fixed_link import FIXED_LINK

SIMULATION = FIXED_LINK + Basis(
    "orbits as in Rec. ITU-R S.1503, or by SGP4",
    {
        "pfd_mask": "Radio Regulations, Article 21",
        "antenna": "the Recommendation that its pattern names",
    },
    (
        "The orbit constants, pfd masks and antenna patterns come from third-party code and "
        "transcriptions, not from the ITU's own texts.",
        "The Earth is a sphere, with no refraction or terrain.",
        "The worst azimuth is the one with the least headroom.",
        "FDP has converged if the run lasts a day and is steady to 5 %.",
    ),
)


@content_of.register
def _simulation(result: Simulation) -> Content:
    worst = content_of(result.assessment)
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
        dropped = {"name": [*result.dropped], "why": [*result.dropped.values()]}
        details.append(column_table("Element sets left out", dropped, MOST_ROWS))
    return replace(
        worst,
        title="A constellation against a fixed link",
        verdict=verdict,
        basis=SIMULATION,
        details=details + worst.details,
    )


def _given(title: str, settings: Result) -> Table:
    rows: dict[str, Any] = {}
    for name, value in settings.to_dict().items():
        rows |= (
            {f"{heading(name)}: {heading(k)}": v for k, v in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
    return field_table(title, {name: value for name, value in rows.items() if value is not None})
