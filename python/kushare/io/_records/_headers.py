"""What a column's name says about its content."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from kushare._base.columns import column_key
from kushare.io._tables.spelling import tidy


class Role(Enum):
    RATIO = auto()  # I/N
    POWER = auto()  # interference, not divided by the noise
    LOOKALIKE = auto()  # C/I, pfd and the like
    OTHER = auto()
    TIME = auto()
    INDEX = auto()
    DURATION = auto()
    WEIGHT = auto()
    COUNT = auto()
    DENSITY = auto()
    CDF = auto()
    EXCEEDANCE = auto()
    SHARE = auto()  # a probability, whether cumulative or not
    UNKNOWN = auto()


@dataclass(frozen=True)
class Meaning:
    """``unit`` is a level's; ``seconds`` a time's unit; ``edge`` is "lower" or "upper" of a bin."""

    role: Role
    unit: str | None = None
    per_bandwidth: bool = False
    percent: bool | None = None
    seconds: float | None = None
    edge: str | None = None
    is_delta_t: bool = False


def _words(pattern: str) -> re.Pattern[str]:
    """Match whole words of a column key."""
    return re.compile(rf"(?:^|_)(?:{pattern})(?=_|$)")


_UNITS = {
    "dbm": _words(r"dbm|db_mw|dbmw"),
    "dbw": _words(r"dbw|db_w"),
    "db": _words("db|decibels?"),
    "mw": _words("mw|milliwatts?"),
    "w": re.compile(r"_w$|(?:^|_)watts?$"),
    "linear": _words("lin|linear|lineaire|linéaire"),
}
_SECONDS = {
    1.0: _words("s|secs?|seconde?s"),
    1e-3: _words("ms|millis|milliseconds"),
    1e-6: _words("us|μs|microseconds"),
    1e-9: _words("ns|nanoseconds"),
    60.0: _words("min|mins|minutes?"),
    3600.0: _words("h|hrs?|hours?|heures?"),
    86400.0: _words("d|days?|jours?|m?jd"),
}
_LOOKALIKE = _words(
    r"c[0o]?_?(?:to_|over_|sur_)?(?:i|n|i_n|n_i|ni)[0o]?|cir|cnr|cnir|cinr|si?nr|snir|sir|s_[in]"
    r"|n_i|i_c|i_n_n|n_i_n|[ea]?pfd|carrier_to_\w+|eb_?n[0o]"
)
_RATIO = re.compile(
    r"(?:^|_)(?:i[0o]?_(?:to_|over_|on_|sur_)?n[0o]?|inr|i2n|iovern|i0n0|interference_(?:to_)?noise)"
    r"(?:_|$|\d)|^in(?:\d*$|\d*_(?:db|lin))|_in_db$"
)
# The rise of the noise temperature is I/N by another name.
_DELTA_T = _words(r"(?:δ|d|delta)_?t_(?:over_|on_|sur_)?t(?:s|sys|e|0)?|^t_t")
_CRITERION = re.compile("threshold|limit|criterion|margin")
_OTHER = _words(
    r"noise|bruit|n_db\w|c_db\w|wanted|carrier|drss|eirp|tx|gain|loss|margin|fade|attenuation"
    r"|threshold|limit|criterion|elev\w*|az|azimuth?|angle|deg|lat|lon|latitude|longitude|range"
    r"|distance|km|[kmg]?hz|dbi|db[uμ]v|temperature"
)
_POWER = _words(r"interf|interference|interfering|brouillage|irss|^i")
_EXCEEDANCE = _words(r"ccdf|1_cdf|exceed\w*|survival|above|d[ée]pass\w*|complementary")
_NOT_EXCEEDED = _words(r"no[nt]_(?:exceed|d[ée]pass)\w*|below")
_CDF = _words(r"e?cdf|cum|cumul\w*|percentile|quantile|r[ée]partition")
_PERCENT = _words("percent|percentage|percentile|pct|pourcent|pourcentage")
_FRACTION = _words("fraction|frac")
_SHARE = _words(r"prob\w*|^p$|pmf|share|proportion|relative_frequency")
_TIME = re.compile(
    r"^(?:t|s|m?jd|utc|epoch|hours?|minutes?|seconds?|secs?|days?)(?:_(?:[mun]?s|secs?|min|h|d))?$"
    r"|(?:^|_)(?:time|times|timestamp|datetime|date|elapsed|temps|heure|zeit|tiempo|utc|epoch)(?:_|$)"
)
_WHOLE_NAMES = {
    Role.DURATION: r"(?:duration|dur[ée]e|dwell|dt|delta_t|(?:time_?)?step(?=_[mu]?s))(?:_\w+)?",
    Role.WEIGHT: r"weights?|poids|w",
    Role.COUNT: r"(?:bin_|sample_)?counts?|freq|frequency|occurrences?|hits|n_samples|effectif",
    Role.DENSITY: r"pdf|(?:probability_)?density",
    Role.INDEX: r"index|idx|id|row|no|nr|(?:snapshot|trial|event|run|iteration|drop)s?(?:_\w+)?"
    r"|sample_(?:no|number|index|id)|(?:time_?)?step",
}
_EDGES = {
    "lower": _words("lower|low|lo|left|from|start|min"),
    "upper": _words("upper|high|hi|right|end|max|^to"),
}


def meaning_of(header: str) -> Meaning:
    """Read a header such as ``I/N (dB)``, ``time_ms`` or ``% of time exceeded``."""
    # A unit after a number, as in "noise -90 dBm", is not the column's.
    text = re.sub(r"(?<![\w/.])-?\d[\d.]* ?(?:dB\w?|[kMG]Hz|%)", " ", tidy(header))
    text = text.replace("\N{INCREMENT}", "Δ")
    text = re.sub(r"(?i)(?<=[a-z])(db[mwi]?)\b", r"_\1", text)
    key = column_key(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", text))
    unit = next((unit for unit, words in _UNITS.items() if words.search(key)), None)
    percent = True if "%" in text or _PERCENT.search(key) else None
    role = _role(text, key, unit, percent)
    return Meaning(
        role,
        "percent" if role is Role.RATIO and percent and not unit else unit,
        per_bandwidth=bool(re.search(r"db_?[mw]+_\d*_?[kmg]?hz", key)),
        percent=False if percent is None and _FRACTION.search(key) else percent,
        seconds=next((size for size, words in _SECONDS.items() if words.search(key)), None),
        edge=next((edge for edge, words in _EDGES.items() if words.search(key)), None),
        is_delta_t=bool(_DELTA_T.search(key)),
    )


def _role(text: str, key: str, unit: str | None, percent: bool | None) -> Role:
    if unit is None:
        if _NOT_EXCEEDED.search(key) or re.search("[<≤]", text):
            return Role.CDF
        if _EXCEEDANCE.search(key) or re.search("[>≥]", text):
            return Role.EXCEEDANCE
        if _CDF.search(key):
            return Role.CDF
    if _DELTA_T.search(key) and not re.search("time|prob", key):
        return Role.OTHER if _CRITERION.search(key) else Role.RATIO
    if percent and re.fullmatch(r"(?:i_n|inr)(?:_in)?(?:_percent|_pct)?", key):
        return Role.RATIO
    if _LOOKALIKE.search(key) or re.search(r"_db_?w_m2|^(?:δ|delta_?)t_k$", key):
        return Role.LOOKALIKE
    for role, pattern in _WHOLE_NAMES.items():
        if unit is None and re.fullmatch(pattern, key):
            return role
    if unit is None and (percent or _FRACTION.search(key) or _SHARE.search(key)):
        return Role.SHARE
    other = _OTHER.search(
        re.sub(r"interference_(to_)?noise|(?<=db[mw])_\w*hz|(?<=_w)_\w*hz", "", key)
    )
    # "level in dB" is not I/N, though "agg_in_db" is.
    if (_RATIO.search(key) and not re.search(r"\w in dB", text)) or re.search(r"\bI ?/ ?N\b", text):
        return Role.OTHER if _CRITERION.search(key) else Role.RATIO
    if other:
        return Role.OTHER
    if unit in ("dbm", "dbw", "w", "mw") or (_POWER.search(key) and key != "i"):
        return Role.POWER
    return Role.TIME if unit is None and _TIME.search(key) else Role.UNKNOWN
