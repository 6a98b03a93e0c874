"""``kushare mask``: the interference between two digital carriers."""

import math
import sys
from typing import TYPE_CHECKING, Annotated, Any

from kushare._base.files import write_csv
from kushare.cli._deliverables import Deliverables, PlotOption, ReportOption
from kushare.cli._output import JsonFlag, ThreadsOption, option, show
from kushare.cli._parameters import Context, Option
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare._base.checks import Floats
    from kushare.bo1293 import Carrier

_MOST_OFFSETS = 10_000_000


def mask(
    context: Context,
    offset_mhz: Annotated[
        list[float] | None, option("Interferer's frequency less the wanted; repeatable.", "MHZ")
    ] = None,
    sweep_mhz: Annotated[
        tuple[float, float, float] | None, option("A sweep of offsets.", "START STOP STEP")
    ] = None,
    symbol_rate_mbaud: Annotated[float, option("Of both carriers.", "MBAUD")] = 29.0,
    roll_off: Annotated[float, option("Of both carriers, from 0 to 1.", "ALPHA")] = 0.35,
    interferer_symbol_rate_mbaud: Annotated[
        float | None, option("If the interferer's differs.", "MBAUD")
    ] = None,
    interferer_roll_off: Annotated[
        float | None, option("If the interferer's differs.", "ALPHA")
    ] = None,
    channel: Annotated[
        str, option("The interferer's usual side lobes: downlink, feeder-link or linear.", "KIND")
    ] = "downlink",
    sidelobe1_db: Annotated[float | None, option("Its first side lobe, as in -17.", "DB")] = None,
    sidelobe2_db: Annotated[float | None, option("Its second side lobe.", "DB")] = None,
    filter_db: Annotated[float | None, option("The filtering of its side lobes.", "DB")] = None,
    explain: Annotated[
        bool, Option("--explain", help="Show the limits, components and powers.")
    ] = False,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV.")] = False,
    threads: ThreadsOption = None,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
) -> None:
    """Compute the protection mask between two carriers (BO.1293).

    With no offset, it sweeps in round steps over all that the interferer reaches.
    """
    from kushare import bo1293
    from kushare.bo1293 import MaskSweep

    if as_csv and (as_json or explain):
        raise InputError(f"--csv cannot go with {'--json' if as_json else '--explain'}")
    files = Deliverables(context, plot, report)
    wanted = bo1293.Carrier(symbol_rate_mbaud, roll_off)
    interferer = _interferer(
        channel,
        wanted,
        symbol_rate_mbaud=interferer_symbol_rate_mbaud,
        roll_off=interferer_roll_off,
        sidelobe1_db=sidelobe1_db,
        sidelobe2_db=sidelobe2_db,
        filter_db=filter_db,
    )
    offsets = _offsets(offset_mhz, sweep_mhz, wanted, interferer)
    levels = bo1293.interference_db(wanted, interferer, offsets, threads=threads)
    result = MaskSweep(offsets, levels, wanted, interferer)
    with files.written(result):
        if as_csv:
            write_csv(sys.stdout, result.to_columns())
        else:
            shown = bo1293.explain(wanted, interferer, offsets) if explain else result
            show(shown, as_json=as_json)


def _interferer(channel: str, wanted: "Carrier[float]", **fields: float | None) -> "Carrier[float]":
    from dataclasses import replace

    from kushare._base.checks import choice
    from kushare.bo1293 import Carrier

    forms: dict[str, Any] = {
        "downlink": Carrier,
        "feeder-link": Carrier.feeder_link,
        "linear": Carrier.linear,
    }
    usual: Carrier[float] = forms[choice("--channel", channel.lower(), forms)](
        wanted.symbol_rate_mbaud, wanted.roll_off
    )
    given: dict[str, Any] = {name: value for name, value in fields.items() if value is not None}
    try:
        return replace(usual, **given)
    except InputError as error:
        raise InputError(f"the interferer's {error}") from None


def _offsets(
    listed: list[float] | None,
    sweep: tuple[float, float, float] | None,
    wanted: "Carrier[float]",
    interferer: "Carrier[float]",
) -> "Floats":
    import numpy as np

    from kushare.bo1293 import reach_mhz

    if listed and sweep:
        raise InputError("give --offset-mhz or --sweep-mhz, not both")
    if listed:
        return listed[0] if len(listed) == 1 else np.array(listed)
    if sweep is None:
        reach = reach_mhz(wanted, interferer)
        decade = 10.0 ** math.floor(math.log10(reach / 20))
        step = max(size * decade for size in (1, 2, 5) if size * decade <= reach / 20 or size == 1)
        sweep = (0.0, reach + step, step)
    start, stop, step = sweep
    steps = (stop - start) / step if step and math.isfinite(step) else math.nan
    if not 0 <= steps < _MOST_OFFSETS:
        raise InputError(
            f"--sweep-mhz is {start:g} {stop:g} {step:g}; the step must lead from the start to the "
            f"stop in fewer than {_MOST_OFFSETS:,} offsets"
        )
    offsets = start + step * np.arange(math.floor(steps + 1e-9) + 1)
    return offsets.round(10) if max(abs(start), abs(stop)) < 1e5 else offsets
