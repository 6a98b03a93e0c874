"""The integration over fading and interference that F.1494, Annex 1, §1 describes."""

import numpy as np

from kushare._base.checks import Numbers
from kushare._base.runtime import thread_count
from kushare._base.units import NEPERS_PER_DB
from kushare.f1494._accumulator import Source, as_distribution
from kushare.f1494._distribution import record_of
from kushare.f1494._link import Link, atpc_cuts_db, net_margin_db, one_link
from kushare.f1494._passes.intake import Chunks
from kushare.f1494._passes.record import Record
from kushare.f1494._slips import warn_of_slips


def exact_degradation_percent(
    source: Source,
    link: Link,
    *,
    weights: Numbers | Chunks | None = None,
    threads: int | None = None,
) -> float:
    """Return the rise in outage time that the interference causes, from the link's fade law.

    It is ``100 (E[p(FM - 10 log(1 + i/n))] / p(FM) - 1)``, which FDP approximates for deep fades.
    On a link with ATPC, interference that uses up A_w also costs the ATPC range, as in Tables 1
    and 2 of Rec. ITU-R F.1494. ``source`` and ``weights`` are as for `assess`.

    Examples
    --------
    >>> link = Link(fade_margin_db=15, p0_percent=875.5065)
    >>> round(exact_degradation_percent([-10.0309], link), 2)
    4.23
    """
    thread_count(threads)
    distribution = as_distribution(source, weights, atpc_cuts_db(one_link(link)), threads)
    warn_of_slips(distribution.notes)
    return degradation_percent(record_of(distribution), link)


def degradation_percent(record: Record, link: Link) -> float:
    """Integrate over a record's cells."""
    cells = record.cells
    used = cells.share > 0
    loss_db = np.log1p(cells.power[used] / cells.share[used]) / NEPERS_PER_DB
    outage = link.fade_percent(net_margin_db(link, loss_db))
    rise = outage / link.fade_percent(link.fade_margin_db) - 1.0
    return 100.0 * float(np.sum(cells.share[used] * rise))
