from collections.abc import Sequence
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Integers: TypeAlias = NDArray[np.int32]
_Pieces: TypeAlias = Sequence[Sequence[float]]

@final
class BeamScene:
    def __init__(
        self,
        *,
        uplink: bool,
        shapes: Sequence[tuple[_Pieces, _Pieces, float, bool, float, float]],
        numbers: _Floats,
        indices: _Integers,
        places: _Floats,
    ) -> None: ...
    def wanted_gains(self) -> _Floats: ...
    def couplings(self, victim: int, sources: _Integers) -> _Floats: ...
    def add_up(
        self,
        *,
        wanted: _Floats,
        sources: _Integers,
        powers: _Floats,
        victims: _Integers,
        ranges: _Integers,
        neighbours: _Integers,
        weights: _Floats,
        kind_count: int,
        rank_count: int,
        threads: int,
    ) -> tuple[_Floats, _Floats, _Integers, _Integers, _Integers, _Floats, _Integers]: ...
