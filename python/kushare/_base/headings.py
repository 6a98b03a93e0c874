"""Spells a field's name as a heading for people: ``max_in_db`` is "maximum I/N (dB)"."""

import re

_FIELD_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
# Longer endings come before those that they end in.
_UNITS = {
    "dbw_m2_mhz": "dB(W/(m²·MHz))",
    "dbw_m2": "dB(W/m²)",
    "dbw_mhz": "dB(W/MHz)",
    "dbw_hz": "dB(W/Hz)",
    "db_km": "dB/km",
    "db": "dB",
    "dbi": "dBi",
    "dbw": "dBW",
    "dbm": "dBm",
    "ghz": "GHz",
    "mhz": "MHz",
    "khz": "kHz",
    "mbaud": "Mbaud",
    "km2": "km²",
    "km": "km",
    "m": "m",
    "deg": "°",
    "s": "s",
    "percent": "%",
}
_TERMS = {
    **{
        term: term.upper()
        for term in ("atpc", "epm", "epo", "es", "fdp", "gso", "oepm", "pr", "ses")
    },
    "15 db": "15 dB",
    "20 db": "20 dB",
    "beta p": "βp",
    "beta": "β",
    "ci": "C/I",
    "d lt": "D_lt",
    "d st": "D_st",
    "delta fdp": "ΔFDP",
    "eirp": "e.i.r.p.",
    "gamma1": "Γ1",
    "k": "K",
    "max": "maximum",
    "min": "minimum",
    "mu1": "μ1",
    "mu2": "μ2",
    "mu4": "μ4",
    "off axis": "off-axis",
    "q t": "q_t",
    "roll off": "roll-off",
    "sidelobe1": "first side lobe",
    "sidelobe2": "second side lobe",
    "sigma": "σ",
    "tau": "τ",
}


def heading(name: str) -> str:
    """Return the words and unit of a field. Text that is no field's name is left as it is."""
    if not _FIELD_NAME.fullmatch(name):
        return name
    ending = next((ending for ending in _UNITS if name.endswith(f"_{ending}")), "")
    words = name.removesuffix(f"_{ending}").replace("_", " ")
    if ending == "db":
        words = re.sub(r"\bin$", "I/N", words)
    terms = "|".join(sorted(_TERMS, key=len, reverse=True))
    words = re.sub(rf"\b({terms})\b", lambda term: _TERMS[term[0]], words)
    return f"{words} ({_UNITS[ending]})" if ending else words
