# The types of the compiled module, by the file of cpp/bindings that makes them.
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

# runtime.cpp
version: str
compiler: str
xsimd_version: str

def simd_targets() -> list[str]: ...
def simd_target() -> str: ...
def use_simd_target(name: str) -> None: ...
def copy_with_range(
    values: NDArray[Any], out: NDArray[np.float64], threads: int
) -> tuple[float, float]: ...

# mask.cpp
def mask_point(fields: Sequence[float], main_lobe: bool, offset: float) -> float: ...
def mask_array(
    fields: Sequence[NDArray[Any]],
    main_lobe: bool,
    offsets: NDArray[Any],
    out: NDArray[np.float64],
    threads: int,
) -> bool: ...

# series.cpp
bins_per_db: float
zero_db_bin: int
highest_db: float
highest_weight: float

@final
class SeriesRequest:
    def __init__(
        self, tail_capacity: int, tail_floor_db: float, cuts_db: Sequence[float]
    ) -> None: ...

def series_bin(level_db: float) -> int: ...
def series_summarise(
    levels: NDArray[np.floating[Any]],
    weights: NDArray[np.floating[Any]] | None,
    request: SeriesRequest,
    threads: int,
) -> dict[str, Any] | None: ...
def series_skim(levels: NDArray[np.float64]) -> tuple[float, float, float] | None: ...
def series_top(levels: NDArray[np.float64], whole: int, part: float) -> tuple[float, float]: ...
def series_digest(
    levels: NDArray[np.floating[Any]],
    weights: NDArray[np.floating[Any]] | None,
    cuts_db: NDArray[np.float64] | None,
    tail_size: int,
    threads: int,
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]] | None: ...

# orbit.cpp
stencil: int
midpoint_reach: int
nodes_before: int
step_padding: int

@final
class OrbitSite:
    def __init__(
        self,
        *,
        east_north_up: Sequence[Sequence[float]],
        radius: float,
        refraction: Sequence[float] | None,
        refraction_floor: float,
        gas_db: float,
        gas_fall: float,
        arc_radius: float,
        arc_half_span: float,
    ) -> None: ...

@final
class OrbitMask:
    def __init__(
        self,
        *,
        by_alpha: bool,
        border_sines: Sequence[float],
        table_starts: NDArray[np.int64],
        b: NDArray[np.float64],
        row_starts: NDArray[np.int64],
        axis_starts: NDArray[np.int64],
        c: NDArray[np.float64],
        levels: NDArray[np.float64],
    ) -> None: ...

@final
class OrbitSource:
    def __init__(
        self,
        mask: OrbitMask | None,
        *,
        level: Sequence[Sequence[float]],
        falls_with_range: bool,
        lowest_sine: float,
        serving_sine: float,
        least_elevation: Sequence[Sequence[float]],
        exclusion_deg: float,
    ) -> None: ...

@final
class OrbitSystem:
    def __init__(
        self,
        source: OrbitSource,
        *,
        keplerian: tuple[int, int],
        given: tuple[int, int],
        lowest_up: float,
        selection: str,
        selected_count: int,
        seed: int,
        others_ratio: float,
        near_beam_gain: float,
    ) -> None: ...

@final
class OrbitView:
    def __init__(
        self,
        systems: tuple[OrbitSystem, ...],
        *,
        site: OrbitSite,
        pointings: Sequence[Sequence[float]],
        gain: Sequence[Sequence[float]],
    ) -> None: ...

@final
class Orbits:
    def __init__(
        self, *, elements: NDArray[np.float64], accelerations: NDArray[np.float64]
    ) -> None: ...

@final
class OrbitScene:
    def __init__(
        self, view: OrbitView, orbits: Orbits, *, step: float, steps_per_interval: int
    ) -> None: ...

def orbit_arrivals(
    site: OrbitSite, source: OrbitSource, positions: NDArray[np.float64]
) -> NDArray[np.float64]: ...
def orbit_midpoints(positions: NDArray[np.float64]) -> NDArray[np.float64]: ...
def orbit_simulate(
    scene: OrbitScene,
    first_interval: int,
    step_count: int,
    positions: NDArray[np.float64],
    earth_angles: NDArray[np.float64],
    requests: Sequence[SeriesRequest],
    keep_levels: bool,
    threads: int,
) -> tuple[list[dict[str, Any]], NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]: ...

# links.cpp
@final
class LongRunShells:
    def __init__(self, rows: Sequence[Sequence[float]]) -> None: ...

def long_run_integrate(
    view: OrbitView,
    shells: Sequence[LongRunShells],
    beam_elevation: float,
    beam_half_width: float,
    tolerance: float,
    with_peaks: bool,
    threads: int,
) -> NDArray[np.float64]: ...

@final
class LinkFlight:
    def __init__(
        self,
        links: tuple[tuple[OrbitView, float, int, float, SeriesRequest], ...],
        orbits: Orbits,
        interval: float,
    ) -> None: ...
    def advance(
        self,
        first: int,
        count: int,
        positions: NDArray[np.float64],
        earth_angles: NDArray[np.float64],
        threads: int,
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
    def summary(self, link: int) -> dict[str, Any]: ...

# beam.cpp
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

# path.cpp
zone_bits: tuple[int, int, int, int]
unknown_zone: int
farthest_km: float
parts_a_stretch: int

@final
class Rings:
    def __init__(self, vertices: NDArray[np.float64], rows: int, turn: int) -> None: ...
    def fill(self, top: int, left: int, rows: int, columns: int) -> NDArray[np.uint8]: ...

@final
class ZoneGrid:
    @staticmethod
    def painted(
        frame: tuple[int, int, float, float, float, float],
        paint: Callable[[int, int, int, int], NDArray[np.uint8]],
    ) -> ZoneGrid: ...
    @staticmethod
    def of_shapes(
        frame: tuple[int, int, float, float, float, float], shapes: Sequence[tuple[int, Rings]]
    ) -> ZoneGrid: ...

@final
class PathMap:
    def __init__(
        self,
        grid: ZoneGrid | None,
        elsewhere: ZoneGrid | None,
        profile: Sequence[tuple[int, float]],
    ) -> None: ...
    def at(self, places: NDArray[np.float64]) -> NDArray[np.uint8]: ...
    def trace(
        self, start: tuple[float, float], end: tuple[float, float], length: float
    ) -> list[tuple[int, float]]: ...

@final
class PathStudy:
    def __init__(
        self,
        vertices: NDArray[np.float64],
        stretches: NDArray[np.float64],
        map: PathMap,
        discrimination: NDArray[np.float64],
        spacing: float,
        coast_distance: float | None,
    ) -> None: ...
    def search(
        self,
        stations: NDArray[np.float64],
        patterns: Sequence[NDArray[np.float64]],
        bar: float,
        threads: int,
    ) -> dict[str, NDArray[Any]]: ...

def near_marks(
    marks: NDArray[np.bool_], reach: NDArray[np.int16], aside: int
) -> NDArray[np.uint8]: ...
def path_distances(runs: Sequence[tuple[int, float]]) -> list[float]: ...
def path_losses(
    fields: Sequence[NDArray[np.float64]], like: NDArray[np.float64]
) -> dict[str, NDArray[np.float64]]: ...
