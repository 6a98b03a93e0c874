"""Follows many paths from one transmitter across a map, and finds where the zone changes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from kushare._checks import FloatArray
from kushare.ap30._runs import Runs
from kushare.ap30._tiles import Codes
from kushare.geometry import _MEAN_RADIUS_KM, _place_of

STEP_KM = 0.5
_STEP_RAD = STEP_KM / _MEAN_RADIUS_KM
_SUBSTEPS = 32  # places a change of zone to 8 m
_SAMPLES_AT_ONCE = 1 << 14  # stays in the processor's cache


def across_map(
    codes_at: Callable[[FloatArray, FloatArray], Codes],
    start: FloatArray,
    ends: FloatArray,
    lengths_km: FloatArray,
) -> Runs:
    """Sample great circles between verticals; ``lengths_km`` are the true, geodesic lengths."""
    cosines = start[0] * ends[0] + start[1] * ends[1] + start[2] * ends[2]
    headings = ends - start[:, None] * cosines
    sines = np.sqrt((headings**2).sum(axis=0))
    headings /= sines
    arcs = np.arctan2(sines, cosines)

    def codes_along(paths: Any, cosine: FloatArray, sine: FloatArray) -> Codes:
        return codes_at(*_place_of(start[:, None, None] * cosine + headings[:, paths, None] * sine))

    # Every path is sampled at the same angles, and at its own end from there on.
    angles = np.arange(int(arcs.max() / _STEP_RAD) + 2) * _STEP_RAD
    cosine, sine = np.cos(angles), np.sin(angles)
    codes = np.empty((arcs.size, angles.size), np.uint8)
    codes[:] = codes_at(*_place_of(ends))[:, None]
    order, batch = np.argsort(arcs), max(_SAMPLES_AT_ONCE // angles.size, 1)
    for paths in np.split(order, range(batch, order.size, batch)):
        count = int(arcs[paths[-1]] / _STEP_RAD) + 1
        sampled = codes_along(paths, cosine[:count], sine[:count])
        codes[paths, :count] = np.where(
            angles[:count] < arcs[paths, None], sampled, codes[paths, -1:]
        )

    path, step = np.nonzero(codes[:, 1:] != codes[:, :-1])
    width = np.minimum(_STEP_RAD, arcs[path] - angles[step]) / _SUBSTEPS
    between = angles[step, None] + width[:, None] * np.arange(1, _SUBSTEPS)
    unchanged = codes_along(path, np.cos(between), np.sin(between)) == codes[path, step, None]
    change = angles[step] + width * (unchanged.sum(axis=1) + 0.5)

    every = np.arange(arcs.size)
    order = np.argsort(np.append(every, path), kind="stable")
    from_km = np.append(np.zeros(arcs.size), change * (lengths_km / arcs)[path])[order]
    zone = np.append(codes[:, 0], codes[path, step + 1])[order]
    return _closed(np.append(every, path)[order], zone, from_km, lengths_km)


def along_profile(profile: Runs, lengths_km: FloatArray) -> Runs:
    """Cut one sequence of zones to each length; its last zone runs on as far as is needed."""
    from_km = np.append(0.0, profile.length_km.cumsum()[:-1])
    path, run = np.nonzero(from_km < lengths_km[:, None])
    return _closed(path, profile.zone[run], from_km[run], lengths_km)


def _closed(path: Any, zone: Any, from_km: FloatArray, lengths_km: FloatArray) -> Runs:
    is_last = np.append(path[1:] != path[:-1], True)
    return Runs(path, zone, np.where(is_last, lengths_km[path], np.roll(from_km, -1)) - from_km)
