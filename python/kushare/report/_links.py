"""The report of a constellation against a register of links."""

from kushare._base.display import column_table, field_table
from kushare.ngso import LinkVerdicts, System, links_table, summary_of
from kushare.report._content import MOST_ROWS, Basis, Content, content_of
from kushare.report._simulation import SIMULATION, system_tables

_LINKS = SIMULATION + Basis(
    SIMULATION.edition,
    {"a verdict by the integral": "the mean over the satellites' density, as in Rec. ITU-R F.1108"},
    (
        "The integral passes a link only if upper bounds on FDP and on the peak both comply, and "
        "fails it only if a lower bound does not. The tables then show those bounds.",
        "In a simulation of the register, satellites far from a link's beam are interpolated. FDP "
        "stays within 1 % of a full simulation, and the maximum within 0.1 dB.",
    ),
)
_AS_READ = (
    "name",
    "latitude_deg",
    "longitude_deg",
    "height_m",
    "azimuth_deg",
    "elevation_deg",
    "frequency_ghz",
    "gain_dbi",
)


@content_of.register
def _links(result: LinkVerdicts) -> Content:
    options = {name: getattr(result, name) for name in ("measure", "short_term", "atpc_weighting")}
    details = [
        *system_tables([System(**vars(one)) for one in result.systems], result.dropped),
        field_table("Options", options | ({"start": result.start} if result.start else {})),
        links_table(result, "Every link, the worst first", MOST_ROWS),
        column_table(
            "Links as they were read", {k: getattr(result, k) for k in _AS_READ}, MOST_ROWS
        ),
    ]
    verdict, passed = summary_of(result), bool(result.compliant.all())
    # One sure failure settles the register, whatever is in doubt elsewhere.
    settled = (result.conclusive & ~result.compliant).any() or (
        result.conclusive.all() and not result.skipped
    )
    return Content(
        "A constellation against a register of links",
        verdict[0].upper() + verdict[1:],
        passed,
        _LINKS,
        details=details,
        conclusive=bool(settled),
    )
