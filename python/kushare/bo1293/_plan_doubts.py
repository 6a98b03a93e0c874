"""Notes on what, in a plan's tables and options, looks like a slip."""

from collections.abc import Callable, Mapping

import numpy as np

from kushare._base.checks import warn
from kushare.bo1293._assignments import LINKS, Assignments, on_link
from kushare.bo1293._entries import Entries
from kushare.bo1293._methods import GIVEN, PAIRS, Choices, by_overlap
from kushare.bo1293._names import Flags, remarks

_USUAL_BANDS_MHZ = {"up": (10_700, 18_400), "down": (10_700, 12_750)}
_REGION_2_FROM_MHZ = 12_200
PLAN_ENDS_MHZ = {1: 12_500, 3: 12_200}
_USUAL_WIDTHS_MHZ = (0.1, 500.0)
# A transponder is often wider than its carrier; but a default must be close to be believed.
_SPARE_BAND, _SPARE_BESIDE_DEFAULT = 1.5, 1.1
_FILTERED_LOBE_DB = -25.0
_LOWEST_LIKELY_RATIO_DB = 3.0
_LOWEST_LIKELY_DISCRIMINATION_DB = -3.0  # -I(0) can be a little under 0
_UNLIKELY_CI_DB = 130.0
_UNLIKELY_CO_CHANNEL_DB = 10.0


def assignment_doubts(plan: Assignments, methods: Mapping[str, int]) -> list[str]:
    """Doubt the frequencies, carriers and ratios; those of the mask only if it was used."""
    ratio = plan.ratios.overall_db
    is_low = (ratio >= 0) & (ratio < _LOWEST_LIKELY_RATIO_DB)
    text = "The protection ratio is under 3 dB for {}. It is the C/I needed, not a margin."
    notes = remarks(plan.ids, {text: is_low})
    for at, link in enumerate(LINKS):
        fields = {name: values[at::2] for name, values in plan.channels.items()}
        frequency, band = fields["frequency_mhz"], fields["bandwidth_mhz"]
        rate, exists = fields["symbol_rate_mbaud"], ~np.isnan(frequency)
        low, high = _USUAL_BANDS_MHZ[link]
        narrowest, widest = _USUAL_WIDTHS_MHZ
        cases = {
            f"The {link}link frequency is outside {low} to {high} MHz for {{}}.": (
                (frequency < low) | (frequency > high)
            ),
            f"Region 2's Plan starts at {_REGION_2_FROM_MHZ} MHz: check the region of {{}}.": (
                (plan.region == 2) & (frequency >= low) & (frequency < _REGION_2_FROM_MHZ)
            ),
            f"The {link}link carrier is under {narrowest:g} or over {widest:g} MHz wide for {{}}. "
            "Check that its bandwidth is in MHz, and its symbol rate in Mbaud.": (
                exists & ((np.minimum(band, rate) < narrowest) | (np.maximum(band, rate) > widest))
            ),
        }
        for region, end in PLAN_ENDS_MHZ.items() if link == "down" else ():
            text = f"Region {region}'s Plan ends at {end} MHz: check the region of {{}}."
            cases[text] = (plan.region == region) & (frequency > end) & (frequency <= high)
        notes += remarks(plan.ids, cases)
        if "mask" in methods:
            notes += _mask_doubts(plan, at, exists & (fields["modulation"] == 0))
    return notes


def _mask_doubts(plan: Assignments, at: int, digital: Flags) -> list[str]:
    link, fields = LINKS[at], {name: values[at::2] for name, values in plan.channels.items()}
    band, rate = fields["bandwidth_mhz"], fields["symbol_rate_mbaud"]
    spare = np.where(digital, band / (rate * (1.0 + fields["roll_off"])), 0.0)
    has_no_rate = _took_default(plan, on_link("symbol_rate_mbaud", link))
    follows = "The Annex 1 mask follows the symbol rate, not the bandwidth"
    text = (
        f"The {link}link bandwidth is far wider than the default 29 Mbaud for {{}}. {follows}, so "
        "it misses the rest of the band: give symbol_rate_mbaud, or use the overlap method."
    )
    notes = remarks(plan.ids, {text: has_no_rate & (spare > _SPARE_BESIDE_DEFAULT)})
    for note in notes:
        warn(note)
    cases = {
        f"The {link}link bandwidth is under the symbol rate for {{}}. {follows}.": (
            digital & (band < rate)
        ),
        f"The {link}link bandwidth is far wider than the symbol rate for {{}}. {follows}.": (
            ~has_no_rate & (spare > _SPARE_BAND)
        ),
        "The downlink side lobes of {} look filtered already, and take the default filter of 12 dB "
        "as well. If they are, give a filter_down_db of 0.": (
            (link == "down")
            & _took_default(plan, "filter_down_db")
            & (fields["sidelobe1_db"] <= _FILTERED_LOBE_DB)
            & np.isfinite(fields["sidelobe1_db"])
        ),
    }
    return notes + remarks(plan.ids, cases)


def _took_default(plan: Assignments, column: str) -> Flags:
    took = np.zeros(len(plan.ids), dtype=bool)
    took[[plan.rows[name] for one in plan.defaults if one.column == column for name in one.ids]] = 1
    return took


def entry_doubts(plan: Assignments, entries: Entries, where: Callable[[int], str]) -> list[str]:
    """Doubt the values in a table of entries, and what it lacks."""
    notes = []
    ci_db, discrimination_db = entries.ci_db, entries.discrimination_db
    finite = np.count_nonzero(ci_db < np.inf)
    if 2 * np.count_nonzero(ci_db <= _UNLIKELY_CI_DB) < finite:
        notes.append(
            "Most C/I values are over 130 dB. If they are power ratios, give 10 log of them."
        )
    if 2 * np.count_nonzero(ci_db < 0) > finite:
        notes.append("Most C/I values are negative. If they are I/C, change their sign.")
    own = np.flatnonzero(entries.method == GIVEN)
    if (negative := own[discrimination_db[own] < _LOWEST_LIKELY_DISCRIMINATION_DB]).size:
        notes.append(
            f"{where(int(negative[0]))}: discrimination_db is negative. It is added to the C/I, "
            "so it is -I(fo), not I(fo): check its sign."
        )
    frequency = plan.channels["frequency_mhz"]
    own = own[frequency[entries.wanted[own]] == frequency[entries.interferer[own]]]
    usual_db = by_overlap(plan, entries.wanted[own], entries.interferer[own], 0.0)
    if (high := own[discrimination_db[own] > usual_db + _UNLIKELY_CO_CHANNEL_DB]).size:
        notes.append(
            f"{where(int(high[0]))}: discrimination_db is {discrimination_db[high[0]]:g} dB "
            "between carriers on one frequency. It is PR(0) - PR(fo), not a protection ratio."
        )
    if len(ci_db) and discrimination_db.min() == np.inf:
        notes.append(
            "No entry's carriers overlap at all: check the frequencies and the bandwidths."
        )
    # A table that was cut short would otherwise pass for a clean plan.
    unseen = ~np.isnan(frequency)
    unseen[entries.wanted] = False
    cases = {
        f"No {link}link entry, so an infinite C/I there, for {{}}.": unseen[at::2]
        for at, link in enumerate(LINKS)
    }
    return notes + remarks(plan.ids, cases)


def idle_choices(choices: Choices, methods: Mapping[str, int]) -> list[str]:
    """Say which options changed nothing, since the user expected that they would."""
    notes = []
    if choices.k_db and "overlap" not in methods:
        notes.append("K has no effect, since no entry takes the overlap method.")
    for name in choices.masks:
        if f"table:{name}" not in methods:
            notes.append(f"No entry takes the mask {name}.")
            if name not in PAIRS:
                warn(
                    f"no entry takes the mask {name}: name it in the entries' mask column, or "
                    f"call it one of {', '.join(PAIRS)}"
                )
    return notes
