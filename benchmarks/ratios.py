"""The speed targets, and the table that sets a run's figures beside them."""

from statistics import median
from typing import NamedTuple

# (work, other contender): the other's time over kushare's, that it must reach and that it aims at.
TARGETS = {
    ("mask sweep", "Numba"): (60, 100),
    ("mask grid", "Numba"): (25, 60),
    ("mask, mixed carriers", "Numba"): (8, 15),
    ("I/N assessment", "NumPy"): (20, None),
    ("I/N assessment", "Numba"): (3, None),
    ("Walker shells", "sgp4 and NumPy"): (300, 1000),
    ("element sets", "sgp4 and NumPy"): (40, 100),
    ("two threads, Walker shells", "one thread"): (1.7, 1.9),
    ("one scalar call", "np.add"): (1 / 25, 1 / 5),
}


def format_report(records):
    """Return a Markdown table: each contender's time, and its ratio to kushare's on that work."""
    ours = {r["work"]: r["seconds"] / r["items"] for r in records if r["contender"] == "kushare"}
    rows = [("Work", "Contender", "Items", "ns an item", "Over kushare", "Target", "Extra MB")]
    works = list(dict.fromkeys(record["work"] for record in records))
    for record in sorted(records, key=lambda record: works.index(record["work"])):
        work, contender = record["work"], record["contender"]
        each = record["seconds"] / record["items"]
        ratio = each / ours[work] if work in ours and contender != "kushare" else None
        peak = record.get("peak_bytes")
        rows.append(
            (
                work,
                contender,
                f"{record['items']:.3g}",
                _figure(each * 1e9),
                "" if ratio is None else _figure(ratio),
                "" if ratio is None else _verdict(ratio, TARGETS.get((work, contender))),
                "" if peak is None else f"{peak / 1e6:.0f}",
            )
        )
    return _markdown(rows)


class Pairing(NamedTuple):
    """``pairs`` holds each round's seconds an item: ours, then the contender's."""

    work: str
    contender: str
    items: float
    pairs: list
    must: float | None = None
    aim: float | None = None


def format_pairings(pairings):
    """Return a Markdown table: the median ratio of each pairing, and the range of its rounds."""
    rows = [("Work", "Beside", "Items", "ns an item", "Theirs", "Over kushare", "Range", "Target")]
    for work, contender, items, pairs, must, aim in pairings:
        ratios = [theirs / ours for ours, theirs in pairs]
        rows.append(
            (
                work,
                contender,
                f"{items:.3g}",
                *(_figure(1e9 * median(seconds)) for seconds in zip(*pairs, strict=True)),
                _figure(median(ratios)),
                f"{_figure(min(ratios))} to {_figure(max(ratios))}",
                _verdict(median(ratios), (must, aim) if must or aim else None),
            )
        )
    return _markdown(rows)


def format_peaks(peaks):
    rows = [(w, f"{n:.3g}", "" if peak is None else f"{peak / 1e6:.0f}") for w, n, peak in peaks]
    return _markdown([("Work", "Items", "Extra MB"), *rows])


def _markdown(rows):
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, tuple("-" * width for width in widths))
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def _figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _verdict(ratio, target):
    if target is None:
        return ""
    must, aim = target
    if must is not None and ratio < must:
        return f"MISSED {must:.3g}"
    if aim is None:
        return f"met {must:.3g}"
    met = "" if must is None else f"met {must:.3g}, "
    return f"met aim {aim:.4g}" if ratio >= aim else f"{met}under aim {aim:.4g}"
