"""The report of a coordination."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from kushare._base.display import Table, column_table
from kushare.ap30 import Coordination, Judgement, antenna_in_words, count_in_words, judgement_of
from kushare.report._content import MOST_ROWS, Basis, Content, content_of

COORDINATION = Basis(
    "Radio Regulations, Appendix 30, Annex 3, in the revision put to WRC-03",
    {
        "required, margin, maximum e.i.r.p.": "§1.3",
        "no overlap": "§2.3.4",
        "limit F = F0 − R + D + P": "§2.1; F0 §2.2, R §2.3, D §2.4, P §2.5",
        "pfd Fp": "§3, equation (4)",
        "path loss, zones, d_min and d_max": "§3.1",
    },
    (
        "The text in force has not been compared with this revision. Its 45 cm dish has 33.3 dBi "
        "where this one has 33.5.",
        "Most equations of §3.1, and the antenna patterns, were restored from third-party "
        "implementations, not from the ITU's own text.",
        "A station inside the area or nearer than d_min needs coordination; a path beyond d_max "
        "needs none. The model is not extrapolated.",
        "dc is the smaller of the two ends' distances to the sea along the path, and with no sea "
        "there is no coastal coupling, unless coast_distance_km is given.",
        "The latitude in the model is that of the edge point, and E is the whole e.i.r.p. there.",
        "A path leaves toward the horizon, but a horizon below the beam never lowers its gain.",
    ),
)


@content_of.register
def _coordination(result: Coordination) -> Content:
    required, judged = result.coordination_required, judgement_of(result)
    verdict = "No station needs coordination" + (
        "" if result.conclusive else ", but NOT CONCLUSIVE"
    )
    if required:
        verdict = f"Coordination is required for {count_in_words(result)}"
    return Content(
        "Coordination with a service area",
        verdict,
        not required,
        COORDINATION,
        reasons=() if result.conclusive else result.doubts,
        details=[*_stations(judged), *_worst_paths(judged)],
        conclusive=result.conclusive,
    )


def _table(title: str, columns: Mapping[str, object], count: int) -> Table:
    return replace(column_table(title, columns, None), omitted=max(count - MOST_ROWS, 0))


def _stations(judged: Judgement) -> list[Table]:
    stations = judged.stations.take(slice(MOST_ROWS))
    as_read = ["name", "latitude_deg", "longitude_deg", "eirp_dbw", "frequency_ghz"]
    as_read += ["bandwidth_mhz", "polarization", "kind"]
    azimuth_deg, elevation_deg = stations.pointing_deg()
    pointing = {
        "name": stations.name,
        "antenna": list(map(antenna_in_words, stations.listed("antenna"))),
        "azimuth_deg": ["any" if np.isnan(deg) else f"{deg % 360.0:.2f}" for deg in azimuth_deg],
        "elevation_deg": elevation_deg.round(2),
        "horizon_deg": stations.horizon_deg,
        "shielding_db": stations.shielding_db,
        "azimuth of the worst point (°)": judged.worst["azimuth_deg"][:MOST_ROWS].round(2),
        "off_axis_deg": judged.worst["off_axis_deg"][:MOST_ROWS].round(2),
    }
    count = len(judged.stations)
    return [
        _table("Stations as they were read", {key: stations.listed(key) for key in as_read}, count),
        _table("Where each station points", pointing, count),
    ]


def _worst_paths(judged: Judgement) -> list[Table]:
    every = np.flatnonzero(judged.has_path)
    if not (rows := every[:MOST_ROWS]).size:
        return []
    pfd, limit, loss = judged.terms(rows)
    of_the_limit = {
        "name": judged.stations.name[rows],
        "satellite's elevation (°)": limit["elevation_deg"].round(2),
        "F0 (dB(W/m²))": np.broadcast_to(limit["wanted_pfd_dbw_m2"], rows.size),
        "R (dB)": np.broadcast_to(limit["protection_ratio_db"], rows.size),
        "D (dB)": limit["discrimination_db"],
        "P (dB)": limit["polarization_db"],
        "F (dB(W/m²))": limit["limit_dbw_m2"],
    }
    of_the_loss = {
        "name": judged.stations.name[rows],
        "zones": [str(judged.path(row)) for row in rows.tolist()],
        "E (dBW)": pfd["eirp_dbw"],
        "Ac (dB)": loss["coastal_coupling_db"],
        "duct (dB)": loss["duct_db"],
        "troposcatter (dB)": loss["troposcatter_db"],
        "Fp (dB(W/m²))": pfd["pfd_dbw_m2"],
    }
    return [
        _table("The limit at the worst point", of_the_limit, every.size),
        _table("The worst path", of_the_loss, every.size),
    ]
