"""The result that ``kushare mask`` prints and plots."""

from dataclasses import dataclass

import numpy as np

from kushare._base.checks import FloatArray, Floats
from kushare._base.display import Table, column_table
from kushare._base.results import Result
from kushare.bo1293._carrier import Carrier


def reach_mhz(wanted: Carrier[float], interferer: Carrier[float]) -> float:
    """Return the offset at which the last side lobe stops overlapping the wanted carrier."""
    bands = sum(one.symbol_rate_mbaud * (1 + one.roll_off) for one in (wanted, interferer))
    levels = (0.0, interferer.sidelobe1_db, interferer.sidelobe2_db)
    last_lobe = max(lobe for lobe, level in enumerate(levels) if level > -np.inf)
    return float(bands / 2 + last_lobe * interferer.symbol_rate_mbaud)


@dataclass(frozen=True, eq=False)
class MaskSweep(Result):
    """I(Δf) of one pair of carriers, at one offset or along a sweep."""

    offset_mhz: Floats
    interference_db: Floats
    wanted: Carrier[float]
    interferer: Carrier[float]

    def to_columns(self) -> dict[str, FloatArray]:
        """Return the offsets and their levels."""
        return {
            "offset_mhz": np.atleast_1d(self.offset_mhz),
            "interference_db": np.atleast_1d(self.interference_db),
        }

    def _tables(self, limit: int | None) -> list[Table]:
        names = ("symbol_rate_mbaud", "roll_off", "sidelobe1_db", "sidelobe2_db", "filter_db")
        # The wanted carrier's side lobes play no part.
        carriers = {
            "carrier": ["wanted", "interferer"],
            **{
                name: [
                    getattr(self.wanted, name) if k < 2 else None,
                    getattr(self.interferer, name),
                ]
                for k, name in enumerate(names)
            },
        }
        return [
            column_table("ITU-R BO.1293-1 protection mask", carriers, None),
            column_table("", self.to_columns(), limit),
        ]
