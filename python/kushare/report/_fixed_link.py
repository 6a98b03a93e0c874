"""The report of an F.1494 verdict."""

import numpy as np

from kushare._base.display import Table, field_table
from kushare._base.results import fields_of, tables_of
from kushare.f1494 import Assessment, Assessments, tally_words, verdict_words
from kushare.report._content import Basis, Content, content_of

_TITLE = "Protection of a fixed link"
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
        "A verdict is conclusive unless the doubts about its record could together turn it.",
        "The text gives no ATPC threshold. Unless the link states one it is 10 dB, which "
        "reproduces Tables 1 and 2.",
    ),
)


@content_of.register
def _fixed_link(result: Assessment) -> Content:
    return Content(
        _TITLE,
        verdict_words(result.compliant, result.conclusive).capitalize(),
        result.compliant,
        FIXED_LINK,
        result.reasons + result.doubts,
        [_options(result), *tables_of(result.distribution)],
        result.conclusive,
    )


@content_of.register
def _many_records(result: Assessments) -> Content:
    details = [_options(result)]
    if result.link is not None:
        given = {
            k: np.ravel(v).tolist() for k, v in fields_of(result.link).items() if v is not None
        }
        details.append(field_table("Link", given))
    return Content(
        _TITLE,
        tally_words(result).lower(),
        bool(np.all(result.compliant)),
        FIXED_LINK,
        result.doubts,
        details,
        bool(np.all(result.conclusive)),
    )


def _options(result: Assessment | Assessments) -> Table:
    names = ("measure", "short_term", "atpc_weighting", "frequency_ghz")
    return field_table("Options", {name: getattr(result, name) for name in names})
