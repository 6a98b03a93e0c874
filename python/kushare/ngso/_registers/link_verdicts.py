"""What the judging of a register returns."""

import json
import math
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.columns import SkippedRow, skipped_table
from kushare._base.display import Table, column_table, field_table
from kushare._base.files import PathLike, write_text
from kushare._base.headings import heading
from kushare._base.results import Result
from kushare.f1494 import atpc_cuts_db, doubts_first
from kushare.ngso._emissions.emission import Emission
from kushare.ngso._orbits.constellation import Constellation
from kushare.ngso._orbits.element_sets import moment_of
from kushare.ngso._registers.link_judge import Doubts, Judge, Row
from kushare.ngso._registers.register import Default, Register
from kushare.ngso._site.receiver import Receiver

_GEOJSON_VERSION = 1
_WORST_SHOWN = 20
_AS_READ = ("latitude_deg", "longitude_deg", "height_m", "elevation_deg", "frequency_ghz")
_FLAGS = ("compliant", "short_term_compliant", "long_term_compliant")
_ADVICE = {
    Doubts.NOT_CONVERGED: "FDP has not converged; simulate for longer, and a day at least",
    Doubts.CLOSE_TO_THE_BUDGET: "the error of FDP spans the budget; simulate for longer",
    Doubts.PEAK_NOT_MET: (
        "one satellite near the antenna's axis would cause a peak that matters, and the run has "
        "not met it; simulate for longer"
    ),
    Doubts.LONG_RUN_DISAGREES: "the long-run integral gives the other verdict; simulate for longer",
    Doubts.SILENT_SATELLITES: (
        "the pass rests on the silence of the satellites that do not serve the site; give their "
        "level as others_db, which others_limit_db bounds for each link"
    ),
    Doubts.DOUBTFUL_ANTENNA: "the antenna's pattern holds a likely slip",
    Doubts.NOTHING_IN_VIEW: "no satellite ever counts, which is more likely a slip than a pass",
    Doubts.DRIFTING_SATELLITES: (
        "satellites near the geostationary height drift too slowly for the run to have seen where "
        "they go; give a longer duration or, if they keep station, give them as geostationary"
    ),
}


@dataclass(frozen=True, eq=False)
class JudgedSystem(Result):
    """A constellation, with its name and its emission."""

    name: str
    constellation: Constellation
    emission: Emission


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LinkVerdicts(Result):
    """The F.1494 verdict on each link of a register, in the order of its rows.

    Where the integral decided, the figures are the bounds that did so: for a pass, the most that
    FDP and the maximum can be; for a failure, the least.

    Attributes
    ----------
    name, compliant, conclusive, doubt
        Each link's verdict, whether the evidence carries it, and if not, why.
    decided_by, simulated_s
        ``"integral"`` or ``"simulation"``, and the time simulated.
    headroom_db, short_term_compliant, max_in_db
        As in ``f1494.Assessment``.
    long_term_compliant, fdp_percent, long_term_percent, budget_percent
        The same.
    long_run_fdp_percent
        FDP by the integral, an upper bound under a cap; NaN for orbits that it does not cover.
    others_limit_db
        Where a pass takes some satellites as silent, the level from the mask that they must keep
        under; else NaN.
    latitude_deg, longitude_deg, height_m, azimuth_deg, elevation_deg, frequency_ghz, gain_dbi
        The receiver as it was read. With no azimuth of its own, it has the worst.
    defaults
        For each setting that some rows lacked: the ``value`` that stood in, the number of ``rows``,
        and whether it was ``given`` by the user.
    skipped
        The rows that were left out, each with ``where`` it is and the ``reason``.
    systems, start, dropped, measure, short_term, atpc_weighting
        What the links were judged against, and how.
    doubts, notes
        Why some verdicts are not conclusive, and what else a reader should know.
    """

    name: tuple[str, ...]
    compliant: NDArray[np.bool_]
    conclusive: NDArray[np.bool_]
    doubt: tuple[str, ...]
    decided_by: tuple[str, ...]
    headroom_db: FloatArray
    short_term_compliant: NDArray[np.bool_]
    max_in_db: FloatArray
    long_term_compliant: NDArray[np.bool_]
    fdp_percent: FloatArray
    long_term_percent: FloatArray
    budget_percent: FloatArray
    long_run_fdp_percent: FloatArray
    others_limit_db: FloatArray
    simulated_s: FloatArray
    latitude_deg: FloatArray
    longitude_deg: FloatArray
    height_m: FloatArray
    azimuth_deg: FloatArray
    elevation_deg: FloatArray
    frequency_ghz: FloatArray
    gain_dbi: FloatArray
    defaults: dict[str, Default]
    skipped: tuple[SkippedRow, ...]
    systems: tuple[JudgedSystem, ...]
    start: str | None
    dropped: dict[str, str]
    measure: str
    short_term: str
    atpc_weighting: str
    doubts: tuple[str, ...]
    notes: tuple[str, ...]
    _typical: Receiver | None  # for the chart by latitude; None if there is no integral

    _title: ClassVar[str] = "ITU-R F.1494"

    def __len__(self) -> int:
        return len(self.name)

    def __repr__(self) -> str:
        return f"<LinkVerdicts: {summary_of(self)}>"

    @property
    def failing_percent(self) -> float:
        """The share of the links judged that do not comply."""
        return 100.0 * float(np.mean(~self.compliant))

    def to_columns(self) -> dict[str, list[Any]]:
        """Return a table with a row a link, for CSV or a data frame.

        A figure that does not apply, or is infinite since no satellite is ever seen, is None.
        """
        names = [one.name for one in fields(self)]
        columns = {name: getattr(self, name) for name in names[: names.index("defaults")]}
        return {
            name: list(cells)
            if isinstance(cells, tuple)
            else [cell if math.isfinite(cell) else None for cell in cells.tolist()]
            for name, cells in columns.items()
        }

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return self.to_geojson()

    def to_geojson(self) -> dict[str, Any]:
        """Return a GeoJSON feature collection: a point a link, with its row as properties."""
        columns = self.to_columns()
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        features = [
            {
                "type": "Feature",
                "geometry": {
                    "type": "Point",
                    "coordinates": [row["longitude_deg"], row["latitude_deg"]],
                },
                "properties": row,
            }
            for row in rows
        ]
        return {
            "type": "FeatureCollection",
            "format": "kushare-links",
            "format_version": _GEOJSON_VERSION,
            "summary": summary_of(self),
            "notes": list(self._notes()),
            "features": features,
        }

    def save(self, path: PathLike) -> None:
        """Write `to_geojson` to a file."""
        write_text(path, json.dumps(self.to_geojson(), allow_nan=False) + "\n")

    def _public_fields(self) -> dict[str, Any]:
        overall = {
            "all_compliant": bool(self.compliant.all()),
            "all_conclusive": bool(self.conclusive.all()) and not self.skipped,
            "failing_percent": self.failing_percent,
        }
        return overall | super()._public_fields()

    def _notes(self) -> tuple[str, ...]:
        return doubts_first(self.doubts, self.notes)

    def _tables(self, limit: int | None) -> list[Table]:
        failing = ~self.compliant
        counts = {
            "links": len(self),
            "not compliant": failing.sum(),
            "over the short-term limit": np.sum(~self.short_term_compliant),
            "over the long-term budget": np.sum(~self.long_term_compliant),
            "not conclusive": np.sum(~self.conclusive),
            "decided by the integral": self.decided_by.count("integral"),
            "decided by simulation": self.decided_by.count("simulation"),
        }
        overall = {name: f"{count:,}" for name, count in counts.items()}
        defaults = {
            "setting": [heading(name) for name in self.defaults],
            "value": [_shown(one.value) for one in self.defaults.values()],
            "rows": [one.rows for one in self.defaults.values()],
            "from": ["given" if one.given else "built in" for one in self.defaults.values()],
        }
        return [
            field_table(f"{self._title}: {summary_of(self)}", overall),
            links_table(self, "The links with the least headroom", _WORST_SHOWN),
            *([column_table("Defaults", defaults, None)] if self.defaults else []),
            *skipped_table(self.skipped, limit),
        ]


def typical_receiver_of(verdicts: LinkVerdicts) -> Receiver | None:
    """Return a level receiver like the register's, unless the orbits have no long run."""
    return verdicts._typical  # noqa: SLF001


def summary_of(verdicts: LinkVerdicts) -> str:
    """Return the first line: how many fail, and what keeps that from being the whole answer."""
    count, failing = len(verdicts), int(np.sum(~verdicts.compliant))
    text = f"all {count:,} links comply" if count > 1 else "the link complies"
    if failing:
        text = f"{failing:,} of {count:,} links ({verdicts.failing_percent:.3g} %) do NOT comply"
    if doubtful := int(np.sum(~verdicts.conclusive)):
        text += f"; {doubtful:,} verdict{'s are' if doubtful > 1 else ' is'} NOT CONCLUSIVE"
    if skipped := len(verdicts.skipped):
        text += f"; {skipped:,} row{'s were' if skipped > 1 else ' was'} not examined"
    return text


def links_table(verdicts: LinkVerdicts, title: str, limit: int) -> Table:
    """Lay out the links, the worst first."""
    order = np.lexsort((verdicts.headroom_db, verdicts.compliant))
    shown = order[:limit].tolist()

    def bounded(figures: FloatArray, form: str, *, passing: str, failing: str) -> list[str]:
        marks = [passing if verdicts.compliant[k] else failing for k in shown]
        return [
            f"{mark * (verdicts.decided_by[k] == 'integral')}{figures[k]:{form}}"
            for k, mark in zip(shown, marks, strict=True)
        ]

    capped = any(
        one.emission.max_satellites or one.emission.operating_parameters for one in verdicts.systems
    )
    columns = {
        "name": [verdicts.name[k] for k in shown],
        "azimuth_deg": verdicts.azimuth_deg[shown].round(1),
        "fdp_percent": bounded(
            verdicts.fdp_percent, ".4g", passing="≤ " * capped, failing="≥ " * capped
        ),
        "max_in_db": bounded(verdicts.max_in_db, ".2f", passing="≤ ", failing="≥ "),
        "headroom_db": verdicts.headroom_db[shown],
        "complies": [
            ("yes" if verdicts.compliant[k] else "NO") + "?" * (not verdicts.conclusive[k])
            for k in shown
        ],
        "by": [verdicts.decided_by[k] for k in shown],
    }
    if not verdicts.conclusive[shown].all():
        columns["doubt"] = [verdicts.doubt[k] for k in shown]
    table = column_table(title, columns, None)
    right = tuple(name.endswith(("_deg", "_percent", "_db")) for name in columns)
    return Table(title, table.header, table.rows, right, len(order) - len(shown))


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def verdicts_of(
    rows: FloatArray,
    register: Register,
    judge: Judge,
    skipped: tuple[SkippedRow, ...],
    dropped: dict[str, str],
    notes: list[str],
) -> LinkVerdicts:
    """Make the result from a `Row` for each link."""
    columns: dict[str, Any] = dict(zip(Row._fields, rows.T, strict=True))
    flags = columns.pop("doubts").astype(np.intp)
    if not columns["fdp_percent"].any():
        flags |= Doubts.NOTHING_IN_VIEW
    columns |= {name: register.numbers[name] for name in _AS_READ}
    columns |= {name: columns[name] > 0 for name in _FLAGS}
    words = {
        code: ", ".join(str(one.name).lower().replace("_", " ") for one in Doubts(code))
        for code in np.unique(flags).tolist()
    }
    doubts = [
        f"For {count:,} link{'s' * (count > 1)}, {advice}."
        for flag, advice in _ADVICE.items()
        if (count := int(np.count_nonzero(flags & flag)))
    ]
    if unseen := int(np.sum(columns["fdp_percent"] == 0)):
        notes = [
            *notes,
            f"No satellite counts at {unseen:,} of the links. If that is unexpected, check the "
            "orbits and the sites, where east and north are positive.",
        ]
    flight, criteria = judge.flight, judge.criteria
    if criteria.atpc_weighting == "printed":
        notes = notes + _lenient_atpc_notes(register, columns["compliant"], columns["max_in_db"])
    return LinkVerdicts(
        name=register.names,
        conclusive=flags == 0,
        doubt=tuple(words[code] for code in flags.tolist()),
        decided_by=tuple("simulation" if time else "integral" for time in columns["simulated_s"]),
        **columns,
        gain_dbi=np.array([pattern.max_gain_dbi for pattern in register.antennas]),
        defaults=register.defaults,
        skipped=skipped,
        systems=tuple(JudgedSystem(**vars(system)) for system in flight.systems),
        start=None if flight.start_days is None else moment_of(flight.start_days).isoformat(),
        dropped=dropped,
        measure=criteria.measure,
        short_term=criteria.short_term,
        atpc_weighting=criteria.atpc_weighting,
        doubts=tuple(doubts),
        notes=tuple(notes),
        _typical=register.typical_receiver() if judge.integrable else None,
    )


def _lenient_atpc_notes(
    register: Register, compliant: NDArray[np.bool_], max_in_db: FloatArray
) -> list[str]:
    """Name the passes whose peaks the printed form weights less than the fade law would."""
    names = [
        name
        for name, link, passes, peak_db in zip(
            register.names, register.links, compliant, max_in_db, strict=True
        )
        if passes
        and link is not None
        and link.atpc_range_db > max(link.full_power_range_db, 0.0)
        and peak_db > min(atpc_cuts_db(link))
    ]
    if not names:
        return []
    return [
        f"The printed weighting of Annex 1, §4 is lenient for {len(names):,} of the links that "
        f"pass (first: {names[0]}), whose ATPC range exceeds A_w and whose peaks may reach it. "
        'The ATPC weighting "range" takes the weight that the fade law gives.'
    ]
