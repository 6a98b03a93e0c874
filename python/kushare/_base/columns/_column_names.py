"""What a column's name says: the quantity, its unit, and which part of a coordinate it is."""

import re
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

import numpy as np

from kushare._base.checks import FloatArray

_DIPOLE_DB = 2.15


def column_key(name: object) -> str:
    """Fold the spellings of a header together: ``"Frequency (MHz)"`` is ``frequency_mhz``."""
    return re.sub(r"[\W_]+", "_", str(name).casefold()).strip("_")


@dataclass(frozen=True)
class Unit:
    """A value is ``scale`` base units. One that is ``in_db`` is ``offset_db`` over the base's."""

    symbol: str
    dimension: str
    scale: float = 1.0
    in_db: bool = False
    offset_db: float = 0.0

    def converts_to(self, other: "Unit") -> bool:
        # A gain is often headed just dB.
        return self.dimension == other.dimension or (self.symbol, other.symbol) == ("dB", "dBi")

    def convert(self, values: FloatArray, other: "Unit") -> FloatArray:
        """Return values in another unit; a power of zero or less becomes -inf."""
        if self == other:
            return values
        with np.errstate(divide="ignore", over="ignore"):
            if other.in_db:
                levels = values if self.in_db else 10.0 * np.log10(values.clip(0.0) * self.scale)
                return levels + (self.offset_db - other.offset_db)
            if self.in_db:
                return np.power(10.0, (values + self.offset_db) / 10.0) / other.scale
            # Dividing by a whole power of ten is exact where multiplying by its inverse is not.
            if self.scale < other.scale:
                return values / (other.scale / self.scale)
            return values * (self.scale / other.scale)


DEGREE = Unit("deg", "angle")
PERCENT = Unit("%", "share")
MEGAHERTZ = Unit("MHz", "frequency", 1e6)
_MEGAWATT = Unit("MW", "power", 1e6)
_SPELLINGS = {
    Unit("Hz", "frequency"): "hz hertz",
    Unit("kHz", "frequency", 1e3): "khz",
    MEGAHERTZ: "mhz",
    Unit("GHz", "frequency", 1e9): "ghz",
    Unit("baud", "symbol rate"): "baud bd sps sym_s",
    Unit("kbaud", "symbol rate", 1e3): "kbaud kbd ksps ksym_s ksym",
    Unit("Mbaud", "symbol rate", 1e6): "mbaud mbd msps msym_s msym",
    Unit("kbit/s", "bit rate", 1e3): "kbps kbit_s kb_s",
    Unit("Mbit/s", "bit rate", 1e6): "mbps mbit_s mb_s",
    Unit("dBW", "power", in_db=True): "dbw db_w",
    Unit("dBm", "power", in_db=True, offset_db=-30.0): "dbm dbmw db_mw",
    Unit("dBkW", "power", in_db=True, offset_db=30.0): "dbk dbkw db_kw",
    Unit("dBµW", "power", in_db=True, offset_db=-60.0): "dbμw dbuw db_μw db_uw",
    Unit("dBpW", "power", in_db=True, offset_db=-120.0): "dbpw db_pw",
    Unit("mW", "power", 1e-3): "mw milliwatts",
    Unit("W", "power"): "w watt watts",
    Unit("kW", "power", 1e3): "kw kilowatts",
    _MEGAWATT: "megawatts",
    Unit("dB", "ratio", in_db=True): "db",
    Unit("dBi", "gain", in_db=True): "dbi",
    Unit("dBd", "gain", in_db=True, offset_db=_DIPOLE_DB): "dbd",
    Unit("mm", "length", 1e-3): "mm",
    Unit("cm", "length", 1e-2): "cm",
    Unit("m", "length"): "m metre metres meter meters m_asl",
    Unit("km", "length", 1e3): "km",
    Unit("inches", "length", 0.0254): "inch inches",
    Unit("ft", "length", 0.3048): "ft feet foot ft_asl",
    DEGREE: "deg degs degree degrees deg_true deg_t",
    Unit("gon", "angle", 0.9): "gon gons gradians",
    Unit("rad", "angle", 180.0 / np.pi): "rad radians",
    Unit("mrad", "angle", 0.18 / np.pi): "mrad",
    PERCENT: "percent pct",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def unit_spelt(text: str) -> Unit | None:
    """Return the unit that a text holds alone."""
    return _MEGAWATT if text == "MW" else _UNITS.get("_".join(_words(text)))


class Part(Enum):
    """What a column holds of a latitude or a longitude."""

    DEGREES = "deg"
    PACKED = "dms"
    MINUTES = "min"
    SECONDS = "sec"
    HEMISPHERE = "hemisphere"


AXES = ("latitude", "longitude")
_PART_SPELLINGS = {
    Part.DEGREES: "deg degs degree degrees d dd dec decimal rad radians gon grados gradi graus",
    Part.PACKED: "dms d_m_s ddmmss dddmmss deg_min_sec dd_mm_ss dd_mmss ddd_mmss",
    Part.MINUTES: "min mins minute minutes m mm mn arcmin minuten minutos minuti",
    Part.SECONDS: "sec secs second seconds s ss arcsec sek sekunden seg segundos secondes secondi",
    Part.HEMISPHERE: ("hemisphere hemi hem h dir direction ns n_s ew e_w we w_e ref cardinal sign"),
}
_PARTS = {word: part for part, words in _PART_SPELLINGS.items() for word in words.split()}
_TOWARD = {"n": "N", "north": "N", "s": "S", "south": "S", "e": "E", "east": "E"}
_TOWARD |= {"w": "W", "west": "W"}
_DATUM = re.compile(r"(wgs|nad|etrs)\d*|84|83|89")
_SYNONYMS = {
    "lat": "latitude",
    "lon": "longitude",
    "long": "longitude",
    "lng": "longitude",
    "polarisation": "polarization",
    "transmitter": "tx",
    "transmit": "tx",
    "receiver": "rx",
    "receive": "rx",
    "remote": "far",
}
_SEA_LEVEL = r"a_?(m_?)?s_?l|msl|a_?o_?d|ngf|n_?h?n|ü_(m|n_?h?n)|s_?[nl]_?m|above_(mean_)?sea_level"
_REWRITES = (
    (rf"(?<=_)(m|ft)_?({_SEA_LEVEL})$", r"\1_asl"),
    (r"(?<![a-z])(ei?rp)(db[wm]|k?w)$", r"\1_\2"),
    (r"(?<![a-z])e_(i_)?r_p(?![a-z])", lambda found: found[0].replace("_", "")),
    (r"(?<![a-z])k_(baud|sym|bit)", r"k\1"),
    (r"^c_i(?![a-z])", "ci"),
    (r"(?<![a-z])far_end(?![a-z])", "far"),
    (r"(?<![a-z])(lat|long?|lng)(deg|min|sec|dir|hem|ns|ew|dms|[dmsh])(?![a-z])", r"\1_\2"),
    (r"(?<![a-z])(azimuth|elevation|horizon)_angle$", r"\1_deg"),
    (r"(?<![a-z])(azimuth|elevation|horizon)_angle_", r"\1_"),
)


@dataclass(frozen=True)
class Name:
    """``"Tx Lat (min)"`` has the stem ``tx_latitude``; ``toward`` is W for ``"Longitude (°W)"``."""

    stem: str
    unit: Unit | None = None
    part: Part | None = None
    toward: str = ""

    @property
    def axis(self) -> str:
        return self.stem.rpartition("_")[2] if self.part else ""


def _words(text: str) -> list[str]:
    text = re.sub("[°º˚]", " deg ", text).replace("%", " percent ")
    text = re.sub(r"""("|''|″)(?=[)\]]|\s*$)""", " sec ", text)
    text = re.sub(r"['\u2032\u2019](?=[)\]]|\s*$)", " min ", text)
    key = column_key(re.sub("(?<=[a-z])(?=[A-Z][a-z]{2})", " ", text))
    for pattern, replacement in _REWRITES:
        key = re.sub(pattern, replacement, key)
    return [_SYNONYMS.get(word, word) for word in key.split("_") if word]


@lru_cache(maxsize=1024)
def parse_name(text: str) -> Name:
    """Read a header, or the name of a column of ours."""
    words = _words(text)
    if coordinate := _coordinate(words):
        return coordinate
    size = next((n for n in (2, 1) if len(words) > n and "_".join(words[-n:]) in _UNITS), 0)
    if not size:
        # Only an azimuth is sure to be in degrees; an elevation is as often a height.
        return Name("_".join(words), DEGREE if "azimuth" in words[-1:] else None)
    if words[-1] == "asl" and words[-4:-2] == ["antenna", "height"]:
        del words[-4]  # without "asl", that name is a height above the ground
    unit, words = _UNITS["_".join(words[-size:])], words[:-size]
    # Capitals tell a megawatt only where a header is not all in capitals.
    if unit.symbol == "mW" and re.search(r"MW\W*$", text):
        unit = _MEGAWATT if re.search(r"[a-z]|[(\[]MW", text) else Unit("mW or MW", "doubt")
    if len(words) > 1 and words[-1] == "in" and unit.symbol != "dB":
        words = words[:-1]
    if "erp" in words and unit.dimension == "power":
        words[words.index("erp")] = "eirp"
        unit = replace(unit, offset_db=unit.offset_db + _DIPOLE_DB)
    return Name("_".join(words), unit)


def _coordinate(words: list[str]) -> Name | None:
    at = next((at for at, word in enumerate(words) if word in AXES), None)
    if at is None:
        return None
    stem, rest = words[: at + 1], [word for word in words[at + 1 :] if not _DATUM.fullmatch(word)]
    stem = [word for word in rest if word in ("tx", "rx", "far")] + stem
    rest = [word for word in rest if word not in ("tx", "rx", "far", "in")]
    if not rest and at and len(stem[0]) > 2 and stem[0] in _PARTS:
        rest, stem = stem[:1], [word for word in stem[1:] if word != "of"]
    rest = [word for word in rest if word not in ("arc", "dec", "decimal")] or rest
    toward = ""
    if len(stem) == 2 and len(stem[0]) > 1 and stem[0] in _TOWARD:
        toward, stem = _TOWARD[stem[0]], stem[1:]
    if rest and "_".join(rest) not in _PARTS and rest[-1] in _TOWARD:
        toward, rest = _TOWARD[rest[-1]], rest[:-1]
    part = _PARTS.get("_".join(rest)) if rest else Part.DEGREES
    unit = _UNITS.get("_".join(rest), DEGREE) if part is Part.DEGREES else DEGREE
    return Name("_".join(stem), unit, part, toward) if part else None


def part_after(header: str, degrees_header: str) -> Part | None:
    """Tell the part in a column such as ``min`` or ``N/S``, which follows one of degrees."""
    words, before = [word for word in _words(header) if not word.isdigit()], _words(degrees_header)
    while len(words) > 1 and before and words[0] == before[0]:
        words, before = words[1:], before[1:]
    return _PARTS.get("_".join(words))


def bare_stems(key: str) -> tuple[str, str]:
    """Spell a key without its units and underscores, with its words as given and sorted."""
    first, *rest = key.split("_")
    words = [first, *(word for word in rest if word not in _UNITS and word != "m2")]
    return "".join(words), "".join(sorted(words))


def is_density(name: Name) -> bool:
    """Tell a unit such as dBW/MHz or dBW/4kHz, of which a name's unit is only the end."""
    return bool(re.search(r"_(db[wm]?|[mk]?w)(_per)?(_\d+([km]?hz)?|_m2)?$", name.stem))


def is_height(header: str) -> bool:
    """Tell a header that speaks of a height, whatever else it says."""
    name = parse_name(header)
    if name.unit is not None:
        return name.unit.dimension == "length"
    heights = {"ground", "site", "terrain", "height", "altitude", "alt", "amsl", "asl", "agl"}
    heights |= {"m", "metres", "meters", "ft", "feet", "msl", "aod", "sea"}
    return not heights.isdisjoint(name.stem.split("_"))


def is_site_height(name: str) -> bool:
    """Tell, among our own names, the height of a site or of its antenna."""
    return bool(re.search("height|elevation|altitude", name)) and is_height(name)
