"""The edition and clause behind each figure, and kushare's choices where the texts are silent."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Basis:
    edition: str
    clauses: dict[str, str]
    choices: tuple[str, ...]

    def __add__(self, other: "Basis") -> "Basis":
        edition = (
            self.edition if self.edition == other.edition else f"{self.edition}; {other.edition}"
        )
        return Basis(edition, self.clauses | other.clauses, self.choices + other.choices)


_BO_1293 = "Rec. ITU-R BO.1293-1 (2000)"

MASK = Basis(
    _BO_1293,
    {
        "interference_db, I(Δf)": "Annex 1, §1, steps 1 to 5",
        "limits L and U, components C, powers P": "Annex 1, §3.1, §3.3 and §3.4",
        "default symbol rate, roll-off, side lobes and filter": "Annex 1, Appendix 1",
    },
    (
        "Only the side lobes on the wanted carrier's side count, as printed.",
        "The integrals of Annex 1, §3 are evaluated in an equal form that does not lose digits.",
    ),
)

PLAN = Basis(
    _BO_1293,
    {
        "ci_up_db, ci_down_db, ci_overall_db, ci_equivalent_db": "Annex 2, §3.1",
        "pr_up_db, pr_down_db, pr_overall_db": "Annex 2, §3.2",
        "oepm_db, epm_up_db, epm_down_db": "Annex 2, §3.3; no EPM in Region 2 (§3, NOTE 1)",
        "D(fo), method mask": "Annex 1, with D = −I (Annex 2, §3.1)",
        "D(fo), method overlap, and k_db": "Annex 3",
        "entries beyond the range of the mask": "NOTE 2",
        "defaults": "Annex 1, Appendix 1",
    },
    (
        "The protection ratios and the single-entry C/I values are the user's.",
        "An assignment is protected if its OEPM and both EPMs are 0 dB or more; in Region 2, if "
        "its OEPM is.",
        "PR_up is PR_ov ⊖ PR_dn.",
        "Feeder links default to side lobes of −29 and −39.5 dB with no filter.",
    ),
)

COMPARISON = PLAN + Basis(
    _BO_1293,
    {"fall_db, and the margins before and after": "Annex 2, §3.3"},
    ("The tolerance is the user's: the text gives none. An added assignment must be protected.",),
)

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
