"""Follows many paths from one transmitter across a map, and finds where the zone changes."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from kushare._base.checks import FloatArray
from kushare._base.earth import place_of
from kushare._maps.runs import INLAND, Runs
from kushare._maps.tiles import Codes

LookUp: TypeAlias = Callable[[FloatArray, FloatArray], tuple[Codes, FloatArray]]

_PROBES = np.linspace(0.04, 0.96, 12)[:, None]
_LEAST_KM_A_DEGREE = 110.0
_LONGEST_KM = 128.0
_QUARTERS = np.array([[0.25], [0.5], [0.75]])
_ROUNDS_TO_FIND = 4  # quarters of quarters, down to 0.5 km: no wider strip of a zone is missed
_ROUNDS = 7  # places a change of zone to 8 m
_CURVING = 1.05  # a great circle is not quite straight in latitude and longitude


def across_map(
    look_up: LookUp,
    start: FloatArray,
    ends: FloatArray,
    lengths_km: FloatArray,
) -> Runs:
    """Follow great circles between verticals; ``lengths_km`` are the true, geodesic lengths.

    ``look_up`` gives the zone at each place, and for how many degrees round it the zone is the
    same. A stretch is quartered until its two ends vouch for all of it.
    """
    cosines = start[0] * ends[0] + start[1] * ends[1] + start[2] * ends[2]
    headings = ends - start[:, None] * cosines
    sines = np.sqrt((headings**2).sum(axis=0))
    headings /= sines
    arcs = np.arctan2(sines, cosines)

    def probe(path: Any, tangent: FloatArray) -> FloatArray:
        """Return rows of the arc's tangent, the zone, its extent, the latitude and longitude."""
        x, y, z = (start[axis] + headings[axis].take(path) * tangent for axis in range(3))
        north, east = place_of((x, y, z / np.sqrt(1.0 + tangent * tangent)))
        return np.array([tangent, *look_up(north, east), north, east])

    every, counts = np.arange(arcs.size), np.ceil(lengths_km / _LONGEST_KM).astype(np.intp)
    path, first = every.repeat(counts + 1), (counts + 1).cumsum() - counts - 1
    step = np.arange(path.size) - first[path]
    posts = probe(path, np.tan(arcs[path] * step / counts[path]))
    inner = np.flatnonzero(step < counts[path])
    path, near, far = path[inner], posts[:, inner], posts[:, inner + 1]
    for done in range(_ROUNDS):
        between = probe(path, near[0] + (far[0] - near[0]) * _QUARTERS)
        points = np.concatenate([near[:, None], between, far[:, None]], axis=1)
        _, zone, extent_deg, north, east = points
        unsettled = zone[1:] != zone[:-1]
        if done + 1 < _ROUNDS_TO_FIND:
            span_deg = np.maximum(np.abs(north[1:] - north[:-1]), np.abs(east[1:] - east[:-1]))
            unsettled |= extent_deg[1:] + extent_deg[:-1] < _CURVING * span_deg
        at, flat = np.flatnonzero(unsettled), points.reshape(len(points), -1)
        near, far = flat.take(at, axis=1), flat.take(at + path.size, axis=1)
        path = path.take(at, mode="wrap")

    change_km = np.arctan((near[0] + far[0]) / 2.0) * (lengths_km / arcs)[path]
    path, from_km = np.append(every, path), np.append(np.zeros(arcs.size), change_km)
    order, zone = np.lexsort((from_km, path)), np.append(posts[1, first], far[1])
    return _closed(path[order], zone[order].astype(np.intp), from_km[order], lengths_km)


def sure_land_km(
    look_up: LookUp, start: FloatArray, ends: FloatArray, lengths_km: FloatArray, aside_km: float
) -> tuple[FloatArray, FloatArray]:
    """Return a dtm and a dlm that each path has at least, even if its end moves by ``aside_km``.

    A few probes tell that much, at a small part of the cost of following the path.
    """
    points = start[:, None, None] * (1.0 - _PROBES) + ends[:, None, :] * _PROBES
    north, east = place_of(points / np.sqrt((points * points).sum(axis=0)))
    zone, extent_deg = look_up(north, east)
    radius_km = extent_deg * _LEAST_KM_A_DEGREE * np.cos(np.radians(np.abs(north) + extent_deg))
    radius_km = np.maximum(radius_km - _CURVING * _PROBES * aside_km, 0.0)
    room_km = np.maximum(lengths_km - aside_km, 0.0) / _CURVING
    sure_km = sum(np.minimum(radius_km, room_km * share) for share in (_PROBES, 1.0 - _PROBES))
    return (sure_km * (zone <= INLAND)).max(axis=0), (sure_km * (zone == INLAND)).max(axis=0)


def along_profile(profile: Runs, lengths_km: FloatArray) -> Runs:
    """Cut one sequence of zones to each length; its last zone runs on as far as is needed."""
    from_km = np.append(0.0, profile.length_km.cumsum()[:-1])
    path, run = np.nonzero(from_km < lengths_km[:, None])
    return _closed(path, profile.zone[run], from_km[run], lengths_km)


def _closed(path: Any, zone: Any, from_km: FloatArray, lengths_km: FloatArray) -> Runs:
    is_last = np.append(path[1:] != path[:-1], True)
    return Runs(path, zone, np.where(is_last, lengths_km[path], np.roll(from_km, -1)) - from_km)
