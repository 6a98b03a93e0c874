"""The files that manufacturers publish: NSMA WG16.99.050 or TIA-804 (.adf), and Planet (.msi)."""

import re
from dataclasses import dataclass, field

import numpy as np

from kushare._base.advice import shown
from kushare._base.earth import AZIMUTH
from kushare._base.units import to_db
from kushare.antenna import GAIN
from kushare.errors import InputError
from kushare.io._antennas._cuts import DIPOLE_DBI, MOST_CUTS, Cut, Cuts

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_NSMA_MARK = re.compile(r'^[ \t"]*(REVNUM|GUNITS|PATCUT) *:', re.MULTILINE | re.IGNORECASE)
_MSI_MARK = re.compile(r"(?im)^[ \t]*(HORIZONTAL|VERTICAL)(?:[ \t;,]+(\d+))?[ \t;,]*\r?$")
_OUR_BAND_MHZ = (10_000.0, 13_250.0)  # with room for the bands that adjoin 10.7-12.75 GHz
_OPPOSITE = re.compile(r"H\W*V|V\W*H|RH?CP?\W*LH?CP?|LH?CP?\W*RH?CP?|SLR\W*SLL|SLL\W*SLR")


@dataclass
class _Block:
    """One cut, as it is being read."""

    line: int
    plane: str
    polarization: str = ""
    frequency_mhz: float | None = None
    promised: float | None = None
    rows: list[tuple[float, float]] = field(default_factory=list)

    def add(self, where: str, cells: list[str]) -> None:
        if len(cells) < 2 or not all(re.fullmatch(_NUMBER, cell) for cell in cells):
            raise InputError(f"{where}: {shown(' '.join(cells))} must be an angle and a level")
        angle, level = (float(cell.replace(",", ".")) for cell in cells[:2])
        if abs(angle) > AZIMUTH.high:
            raise InputError(AZIMUTH.refusal(f"{where}: the angle", angle))
        self.rows.append((angle, level))

    def shortfall(self, source: str) -> str:
        if self.promised is None or len(self.rows) >= self.promised:
            return ""
        return (
            f"{source}, line {self.line}: the {self.plane} cut has {len(self.rows)} of the "
            f"{self.promised:g} points that it announces"
        )

    def cut(self) -> Cut:
        angles, levels = np.array(self.rows).reshape(-1, 2).T
        frequency = f"{self.frequency_mhz:g} MHz" if self.frequency_mhz else ""
        name = " ".join(filter(None, (self.plane, self.polarization, frequency)))
        return Cut(name, angles, levels, bool(_OPPOSITE.fullmatch(self.polarization)))


def is_nsma(text: str) -> bool:
    return bool(_NSMA_MARK.search(text))


def is_msi(text: str) -> bool:
    # With no count of points after it, the word may be the title of a table.
    has_keys = bool(re.search(r"(?m)^(NAME|GAIN)\b", text))
    return any(has_keys or mark[2] for mark in _MSI_MARK.finditer(text))


def cuts_in_nsma(source: str, text: str) -> Cuts:
    """Read lines of ``KEY:,value``; a line of numbers is a point of the last ``PATCUT``."""
    keys: dict[str, str] = {}
    blocks: list[_Block] = []
    for number, line in enumerate(text.split("\n"), start=1):
        line, where = line.partition("!")[0].replace('"', "").strip(), f"{source}, line {number}"
        if keyed := re.match(r"([A-Za-z]\w*) *:(.*)", line):
            key, value = keyed[1].upper(), keyed[2].strip(",; \t").upper()
            if key == "MODNUM" and keys.get(key, value) != value:
                raise InputError(f"{where}: a second antenna starts here; keep one in a file")
            keys[key] = value
            if key == "PATCUT":
                _start(where, blocks, _Block(number, value, "", _megahertz(keys.get("PATFRE"))))
            elif key == "POLARI" and blocks:
                blocks[-1].polarization = value
            elif key == "NUPOIN" and blocks:
                blocks[-1].promised = _first_number(value)
        elif blocks and "ENDFIL" not in keys and (cells := _cells(line)):
            blocks[-1].add(where, cells)
    if not blocks:
        raise InputError(f"{source} is an NSMA file with no cut (PATCUT)")
    doubts = _nsma_gaps(source, keys, blocks)
    in_band = [block for block in blocks if _is_in_band(block.frequency_mhz)]
    found = _in_decibels(source, keys, [block.cut() for block in in_band or blocks])
    found.doubts += doubts
    if in_band and len(in_band) < len(blocks):
        found.notes.append(f"The cuts of {source} for other bands were left out.")
    if not in_band:
        low, high = (_megahertz(keys.get(key)) for key in ("LOWFRQ", "HGHFRQ"))
        found.doubts += _band_doubts(source, low or blocks[0].frequency_mhz, high)
    return found


def _cells(line: str) -> list[str]:
    """Split at commas, unless a spreadsheet has saved the line with another separator."""
    return [cell for cell in re.split(r"[;\s]+" if ";" in line else r"[,\s]+", line) if cell]


def _nsma_gaps(source: str, keys: dict[str, str], blocks: list[_Block]) -> list[str]:
    """Refuse a file that is cut short. One that ends properly has only miscounted."""
    gaps = list(filter(None, (block.shortfall(source) for block in blocks)))
    promised = max(_first_number(keys.get(key)) or 0 for key in ("NUMCUT", "NOFREQ"))
    if len(blocks) < promised:
        gaps.append(f"{source} has {len(blocks)} of the {promised:g} cuts that it announces")
    if gaps and "ENDFIL" not in keys:
        raise InputError(f"{gaps[0]}; the file is cut short")
    return [f"{gap}." for gap in gaps[:1]]


def _in_decibels(source: str, keys: dict[str, str], cuts: list[Cut]) -> Cuts:
    """GUNITS names the unit of the antenna's gain, and then that of the points."""
    units = re.fullmatch(r"(DBI|DBD) *[/,] *(DBI|DBD|DBR|LIN)", keys.get("GUNITS", ""))
    if not units:
        raise InputError(
            f"{source}: GUNITS is {shown(keys.get('GUNITS', ''))}; it must be DBI or DBD, a slash, "
            "and DBR, DBI, DBD or LIN, as in GUNITS:,DBI/DBR"
        )
    if units[2] == "LIN":
        if any(cut.levels_db.min(initial=0.0) < 0.0 for cut in cuts):
            raise InputError(f"{source} has negative values, though GUNITS says that they are LIN")
        cuts = [cut._replace(levels_db=2.0 * to_db(cut.levels_db)) for cut in cuts]
    elif units[2] == "DBD":
        cuts = [cut._replace(levels_db=cut.levels_db + DIPOLE_DBI) for cut in cuts]
    found = Cuts(cuts, is_relative=units[2] in ("DBR", "LIN"))
    gains = (_first_number(keys.get(key)) for key in ("MDGAIN", "HGGAIN", "LWGAIN"))
    # A 0 may stand for a gain that is not given.
    stated = sorted((gain for gain in gains if gain is not None), key=lambda gain: gain == 0.0)
    if found.is_relative and stated:
        gain = stated[0] + DIPOLE_DBI * (units[1] == "DBD")
        found.peak_dbi = GAIN.scalar(f"{source}: the gain", gain)
    return found


def cuts_in_msi(source: str, text: str) -> Cuts:
    """Read lines of ``KEY value``, and then each plane's attenuation."""
    keys: dict[str, str] = {}
    blocks: list[_Block] = []
    for number, line in enumerate(text.split("\n"), start=1):
        cells, where = line.replace(";", " ").split(), f"{source}, line {number}"
        if mark := _MSI_MARK.match(line):
            _start(where, blocks, _Block(number, mark[1].lower(), promised=_first_number(mark[2])))
        elif keyed := re.match(r"\s*([A-Za-z]+)(.*)", line):
            is_unit = re.match(r"(?i)\s*GAIN[_ ]?UNIT", line)
            keys.setdefault("GAIN_UNIT" if is_unit else keyed[1].upper(), keyed[2].lstrip(",;: \t"))
        elif cells and blocks:
            has_decimal_commas = len(cells) > 1 and ", " not in line
            blocks[-1].add(where, cells if has_decimal_commas else _cells(line))
    for block in blocks:
        if shortfall := block.shortfall(source):
            raise InputError(f"{shortfall}; the file is cut short")
    found = Cuts([block.cut() for block in blocks], is_relative=True)
    if len(blocks) == 1:
        found.doubts.append(f"{source} has only its {blocks[0].plane} cut: is it cut short?")
    if (gain := _first_number(keys.get("GAIN"))) is not None:
        unit = (keys["GAIN"] + keys.get("GAIN_UNIT", "")).lower()
        in_dbi = "dbi" in unit
        found.peak_dbi = GAIN.scalar(f"{source}: GAIN", gain + DIPOLE_DBI * (not in_dbi))
        if not in_dbi and "dbd" not in unit:
            found.notes.append(
                f"The GAIN of {source} names no unit, so it is in dBd: {found.peak_dbi:g} dBi."
            )
    band = keys.get("FREQUENCY", "")
    ends = [_megahertz(end + " GHZ" * ("GHZ" in band.upper())) for end in band.split("-")]
    found.doubts += _band_doubts(source, ends[0], ends[-1])
    return found


def _start(where: str, blocks: list[_Block], block: _Block) -> None:
    if len(blocks) == MOST_CUTS:
        raise InputError(f"{where}: there are more than the limit of {MOST_CUTS:,} cuts")
    blocks.append(block)


def _first_number(text: str | None) -> float | None:
    found = re.search(_NUMBER, text or "")
    return float(found[0].replace(",", ".")) if found else None


def _megahertz(text: str | None) -> float | None:
    value = _first_number(text)
    return value and value * (1e3 if "GHZ" in str(text) or 10.0 <= value <= 13.25 else 1.0)


def _is_in_band(frequency_mhz: float | None) -> bool:
    return frequency_mhz is not None and _OUR_BAND_MHZ[0] <= frequency_mhz <= _OUR_BAND_MHZ[1]


def _band_doubts(source: str, low_mhz: float | None, high_mhz: float | None) -> list[str]:
    if not low_mhz or (low_mhz <= _OUR_BAND_MHZ[1] and (high_mhz or low_mhz) >= _OUR_BAND_MHZ[0]):
        return []
    return [f"{source} is for {low_mhz:g} MHz, far from 10.7-12.75 GHz: is it the right antenna?"]
