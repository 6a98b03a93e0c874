"""What a skilled user would write without kushare. Each is checked against kushare's answer."""

import math

import numpy as np
from numba import njit
from sgp4.propagation import gstime

NEPERS_PER_DB = math.log(10) / 10
HALF_PI = math.pi / 2


@njit(fastmath=True, inline="always")
def _skirt(upper, lower, rate, skirt):
    """The difference of the cosine in f2 and f3 of BO.1293, Annex 1, §3.2."""
    k = HALF_PI / skirt
    return math.cos(k * (2 * upper - rate)) - math.cos(k * (2 * lower - rate))


@njit(fastmath=True, inline="always")
def _f4(x, y, rw, sw, ri, si):
    if sw == si:
        k = HALF_PI / si
        steady = 2 * math.pi * x * math.cos(k * (2 * y + ri - rw))
        return (steady - si * math.sin(k * (4 * x - 2 * y - ri - rw))) / (16 * math.pi * ri)
    u, v = HALF_PI * (2 * x - rw) / sw, HALF_PI * (2 * y - 2 * x + ri) / si
    scale = si * sw / (4 * math.pi * ri * (si * si - sw * sw))
    return scale * (si * math.cos(u) * math.sin(v) + sw * math.sin(u) * math.cos(v))


@njit(fastmath=True, inline="always")
def _f5(x, y, rw, sw, ri, si):
    if sw == si:
        k = HALF_PI / si
        steady = 2 * math.pi * x * math.cos(k * (2 * y + ri + rw))
        return (si * math.sin(k * (4 * x - 2 * y - ri + rw)) - steady) / (16 * math.pi * ri)
    u, v = HALF_PI * (2 * x + rw) / sw, HALF_PI * (2 * x - 2 * y - ri) / si
    scale = si * sw / (4 * math.pi * ri * (si * si - sw * sw))
    return scale * (si * math.cos(u) * math.sin(v) - sw * math.sin(u) * math.cos(v))


@njit(fastmath=True)
def _printed_power(rw, aw, ri, ai, shift):
    """The sum of C1 to C5, skipping the empty intervals."""
    sw, si = aw * rw, ai * ri
    a, b, c, d = (rw - sw) / 2, (rw + sw) / 2, (ri - si) / 2, (ri + si) / 2
    if abs(shift) >= b + d:
        return 0.0
    k2, k3 = ai / (2 * math.pi), sw / (2 * math.pi * ri)
    total = max(min(a, shift + c) - max(-a, shift - c), 0.0) / ri
    for y in (shift, -shift):
        low, up = max(y - a, c), min(y + a, d)  # intervals 3 and 2
        if up > low:
            total += (up - low) / (2 * ri) + k2 * _skirt(up, low, ri, si)
        low, up = max(a, y - c), min(b, y + c)  # 4 and 5
        if up > low:
            total += (up - low) / (2 * ri) + k3 * _skirt(up, low, rw, sw)
        low, up = max(a, y + c), min(b, y + d)  # 6 and 7
        if up > low:
            total += (up - low) / (4 * ri) + k2 / 2 * _skirt(up - y, low - y, ri, si)
            total += k3 / 2 * _skirt(up, low, rw, sw)
            total += _f4(up, y, rw, sw, ri, si) - _f4(low, y, rw, sw, ri, si)
        low, up = max(-b, y + c), min(-a, y + d)  # 9 and 8
        if up > low:
            total += (up - low) / (4 * ri) + k2 / 2 * _skirt(up - y, low - y, ri, si)
            total += k3 / 2 * _skirt(-low, -up, rw, sw)
            total += _f5(up, y, rw, sw, ri, si) - _f5(low, y, rw, sw, ri, si)
    return total


@njit(fastmath=True, inline="always")
def _printed_level(rw, aw, ri, ai, gain1, gain2, offset):
    distance = abs(offset)
    power = _printed_power(rw, aw, ri, ai, offset)
    power += gain1 * _printed_power(rw, aw, ri, ai, distance - ri)
    power += gain2 * _printed_power(rw, aw, ri, ai, distance - 2 * ri)
    return 10 * math.log10(max(power / (1 - aw / 4), 1e-300))


@njit(fastmath=True)
def numba_mask_grid(rw, aw, ri, ai, gain1, gain2, offsets):
    """One row for each pair of carriers."""
    out = np.empty((len(rw), len(offsets)))
    for p in range(len(rw)):
        for k in range(len(offsets)):
            out[p, k] = _printed_level(rw[p], aw[p], ri[p], ai[p], gain1, gain2, offsets[k])
    return out


@njit(fastmath=True)
def numba_mask_mixed(rw, aw, ri, ai, gain1, gain2, offsets):
    out = np.empty(len(offsets))
    for k in range(len(offsets)):
        out[k] = _printed_level(rw[k], aw[k], ri[k], ai[k], gain1, gain2, offsets[k])
    return out


def numpy_series(levels):
    """FDP, D_lt, the maximum and a 0.01 dB histogram."""
    ratios = np.exp(levels * levels.dtype.type(NEPERS_PER_DB))
    total = ratios.sum(dtype=np.float64)
    kept = len(ratios) - len(ratios) // 1_000_000
    ratios.partition(kept - 1)
    trimmed = total - ratios[kept:].sum(dtype=np.float64)
    counts, _ = np.histogram(levels, bins=16_000, range=(-100, 60))
    return 100 * total / len(levels), 89 * trimmed / len(levels), levels.max(), counts


@njit(fastmath=True)
def numba_series(levels):
    """The same in one loop, with a heap of the strongest millionth."""
    counts = np.zeros(16_001, np.int64)
    heap = np.zeros(max(len(levels) // 1_000_000, 1))
    total, highest, weakest = 0.0, -1e300, 0.0
    for index in range(len(levels)):
        level = levels[index]
        ratio = math.exp(level * NEPERS_PER_DB)
        total += ratio
        highest = max(highest, level)
        counts[np.uint64(min(max((level + 100) * 100, 0.0), 16_000.0))] += 1
        if ratio > weakest:
            at = 0
            while 2 * at + 1 < len(heap):
                child = 2 * at + 1
                if child + 1 < len(heap) and heap[child + 1] < heap[child]:
                    child += 1
                if heap[child] >= ratio:
                    break
                heap[at], at = heap[child], child
            heap[at] = ratio
            weakest = heap[0]
    return 100 * total / len(levels), 89 * (total - heap.sum()) / len(levels), highest, counts


def sgp4_numpy_fdp(records, day, steps, receiver):
    """FDP at 1 s steps under the Article 21 mask, with angles only for satellites in view."""
    latitude, longitude = np.radians([receiver.latitude_deg, receiver.longitude_deg])
    azimuth = np.radians(receiver.azimuth_deg)
    area = (0.299792458 / receiver.frequency_ghz) ** 2 / (4 * np.pi)
    noise = 1.380649e-23 * 290e6 * 10 ** (receiver.noise_figure_db / 10)
    total = 0.0
    for first in range(0, steps, 100):
        times = np.arange(first, min(first + 100, steps))
        _, positions, _ = records.sgp4(np.full(len(times), day), times / 86400)
        turn = longitude + gstime(day) + 7.2921158553e-5 * times
        x, y, zero = np.cos(turn), np.sin(turn), np.zeros(len(times))
        up = np.column_stack([np.cos(latitude) * x, np.cos(latitude) * y, zero + np.sin(latitude)])
        east = np.column_stack([-y, x, zero])
        axis = np.sin(azimuth) * east + np.cos(azimuth) * np.cross(up, east)
        heights = np.einsum("stk,tk->st", positions, up) - 6378.145
        satellite, step = np.nonzero(heights > 0)
        seen = positions[satellite, step] - 6378.145 * up[step]
        ranges = np.sqrt(np.einsum("vk,vk->v", seen, seen))
        elevations = np.degrees(np.arcsin(heights[satellite, step] / ranges))
        off_axis = np.degrees(np.arccos(np.einsum("vk,vk->v", seen, axis[step]) / ranges))
        levels = np.interp(elevations, [5, 25], [-126, -116]) + receiver.antenna.gain_dbi(off_axis)
        total += np.bincount(step, np.exp(levels * NEPERS_PER_DB)).sum()
    return 100 * total * area / noise / steps
