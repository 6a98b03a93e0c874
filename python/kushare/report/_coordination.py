"""The report of a coordination."""

from typing import Any

from kushare._base.display import column_table
from kushare.antenna import name_of
from kushare.ap30 import Coordination
from kushare.report._content import MOST_ROWS, Basis, Content, content_of

COORDINATION = Basis(
    "Radio Regulations, Appendix 30, Annex 3, in the revision put to WRC-03",
    {
        "required, margin_db, max_eirp_dbw": "§1.3",
        "no overlap": "§2.3.4",
        "limit F = F0 − R + D + P": "§2.1; F0 §2.2, R §2.3, D §2.4, P §2.5",
        "pfd Fp": "§3, equation (4)",
        "path loss, zones, d_min and d_max": "§3.1",
    },
    (
        "The text in force has not been compared with this revision.",
        "Most equations of §3.1, and the antenna patterns, were restored from third-party "
        "implementations, not from the ITU's own text.",
        "A station inside the area or nearer than d_min needs coordination; a path beyond d_max "
        "needs none. The model is not extrapolated.",
        "dc is the smaller of the two ends' distances to the sea along the path, and with no sea "
        "there is no coastal coupling, unless coast_distance_km is given.",
        "The latitude in the model is that of the edge point, and E is the whole e.i.r.p. there.",
    ),
)


@content_of.register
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
    as_read["antenna"] = [
        f"{name_of(s.antenna)}, {s.antenna.max_gain_dbi:.1f} dBi" for s in stations
    ]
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
    return Content(title, verdict, not required, COORDINATION, details=details)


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
