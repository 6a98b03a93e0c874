"""The report of an F.1494 verdict."""

from kushare._base.display import field_table
from kushare._base.results import tables_of
from kushare.f1494 import Assessment
from kushare.report._content import Basis, Content, content_of

FIXED_LINK = Basis(
    "Rec. ITU-R F.1494 (2000)",
    {
        "maximum I/N, and its limit of +20 dB": "recommends 1.1; the soft form is in Annex 1, §2",
        "FDP, D_lt, and their limit of 10 %": "recommends 1.2; FDP as in Annex 1, §4",
        "a budget under 10 %, and D_st": "Annex 1, §3, §2 and Table 1",
        "the forms with ATPC, and the time above 15 dB": "Annex 1, §4",
        "exact degradation": "the integration of Annex 1, §1, with the fade law of P.530",
        "headroom": "derived from recommends 1.1 and 1.2",
    },
    (
        "Exactly +20 dB passes. A maximum of 19.995 dB or more takes D_st from the budget.",
        "D_lt leaves out the strongest millionth of the time.",
        "The text allows FDP or D_lt; the table of criteria names the one that decided.",
        "The text gives no ATPC threshold. Unless the link states one it is 10 dB, which "
        "reproduces Tables 1 and 2.",
    ),
)


@content_of.register
def _fixed_link(result: Assessment) -> Content:
    verdict = "Compliant" if result.compliant else "Not compliant"
    names = ("measure", "short_term", "atpc_weighting", "frequency_ghz")
    options = field_table("Options", {name: getattr(result, name) for name in names})
    details = [options, *tables_of(result.distribution)]
    return Content(
        "Protection of a fixed link",
        verdict,
        result.compliant,
        FIXED_LINK,
        result.reasons,
        details,
    )
