"""C/I from beams in vectorised NumPy, for plans that use R13TSS, MODRES, MODRSS and MODTES.

One victim beam at a time keeps the arrays in cache. Satellites under the horizon are dropped first,
angles come from matrix products, and so do the sums over channels. It ranks no interferers.
"""

import numpy as np
import pandas as pd

from kushare._base.earth import GSO_RADIUS_KM
from kushare.bss._ellipses import Ellipses, on_ground, unit

_NEPERS = np.log(10) / 20
_SIZE = 0.6 * 12.1e9 / 299_792_458
_FIRST_DB = 29 - 25 * np.log10(95 / _SIZE) - 35.5
_WIDTH = 2 / _SIZE * np.sqrt(3 / 0.0025)
_NEAR = _WIDTH / 2 * np.sqrt(10.1875)


def satellite_db(r, is_down):
    side_lobes, skirt = -17.5 - 25 * np.log10(r), -40 - 40 * np.log10(np.abs(r - 1))
    if not is_down:
        return np.where(r < 1.3, -12 * r * r, side_lobes), np.where(r < 1.75, -35, skirt)
    co = np.where(r <= 3.16, np.where(r <= 1.58, -12 * r * r, -30), side_lobes)
    return co, np.where((r > 0.33) & (r <= 1.67), -33, skirt)


def dish_db(phi, is_down):
    logarithm = np.log10(phi)
    if is_down:
        behind = np.where(phi < 70, -40.5, -35.5)
        co = np.maximum(-6.5 - 25 * logarithm, behind)
        cross = np.maximum(-14.5 - 25 * logarithm, behind)
        near = phi < 95 / _SIZE + 1
        angle = phi[near]
        main_lobe = np.maximum(-0.0025 * (_SIZE * angle) ** 2, _FIRST_DB)
        co[near] = np.where(angle < 95 / _SIZE, main_lobe, co[near])
        joints = [0.25 * _WIDTH, 0.44 * _WIDTH, _WIDTH, _NEAR]
        levels = [-25, -17, -17, -14.5 - 25 * np.log10(_NEAR)]
        cross[near] = np.where(angle < _NEAR, np.interp(angle, joints, levels), cross[near])
        return co, cross
    co = np.where(phi <= 36.31, -28 - 25 * logarithm, -67)
    near = phi <= 0.54
    angle = phi[near]
    main_lobe = np.where(angle <= 0.32, -21 - 20 * logarithm[near], -5.7 - 53.2 * angle**2)
    co[near] = np.where(angle <= 0.1, 0, main_lobe)
    return co, np.minimum(co, -35)


def gains(x, y, z, major, minor, cosine, height, is_down):
    """Return G/d² for the same and for opposite hands, from a ray in the frame of its beam."""
    aside = np.sqrt(x * x + y * y)
    squared = aside * aside + z * z
    r = np.degrees(np.arctan(aside / z)) / aside * np.sqrt((x / major) ** 2 + (y / minor) ** 2)
    floor = 10 * np.log10(major * minor) - 44.44
    tp, tx = (np.exp(_NEPERS * np.maximum(level, floor)) for level in satellite_db(r, is_down))
    phi = np.degrees(np.arccos(np.minimum(cosine / np.sqrt(squared), 1 - 1e-16)))
    rp, rx = (np.exp(_NEPERS * level) for level in dish_db(phi, is_down))
    spreading = (height >= 0) / squared
    return ((tp * rp) ** 2 + (tx * rx) ** 2) * spreading, (tp * rx + tx * rp) ** 2 * spreading


def ci_db(assignments, beams, points, link, victims):
    """Return the C/I of the assignments on the first ``victims`` beams of a link."""
    is_down = link == "down"
    beams = beams[beams["link"] == link]
    names, count = pd.Index(beams["beam"]), len(beams)
    ellipses = Ellipses(*(beams[name].to_numpy() for name in Ellipses.__dataclass_fields__))
    satellite, major, minor = ellipses.satellite, ellipses.major_deg, ellipses.minor_deg
    axes = np.stack([ellipses.frame.first, ellipses.frame.second, ellipses.frame.axis])
    origin = np.einsum("abk,bk->ab", axes, satellite)
    points = points[points["beam"].isin(names)]
    position, up = (
        one.reshape(count, -1, 3)
        for one in on_ground(points["latitude_deg"].to_numpy(), points["longitude_deg"].to_numpy())
    )
    toward = unit(satellite[:, None] - position)
    along, level = (np.einsum("bpk,bpk->bp", position, one) for one in (toward, up))
    middle = unit(up.mean(axis=1))

    beam = names.get_indexer(assignments[f"beam_{link}"])
    channel = assignments["channel"].to_numpy() - 1
    hand = (assignments[f"polarization_{link}"] == "RHCP").to_numpy().astype(int)
    power = 10 ** (assignments[f"eirp_{link}_dbw"].to_numpy() / 10)
    overlap = np.clip(27 - 19.18 * np.abs(np.subtract.outer(*[np.arange(40)] * 2)), 0, None) / 27
    sent = np.zeros((2, 40, count))
    sent[hand, channel, beam] = power
    weights = overlap @ sent
    order = np.argsort(beam, kind="stable").reshape(count, -1)

    found = np.full(len(beam), np.nan)
    for victim in range(victims):
        # A margin of 6° covers the spread of a beam's test points.
        rise = satellite @ middle[victim] if is_down else middle @ satellite[victim]
        seen = np.flatnonzero(rise > GSO_RADIUS_KM * np.cos(np.radians(81.3 + 6)))
        if is_down:
            ray = axes[:, seen] @ position[victim].T - origin[:, seen, None]
            cosine = satellite[seen] @ toward[victim].T - along[victim]
            height = satellite[seen] @ up[victim].T - level[victim]
            widths = major[seen, None], minor[seen, None]
        else:
            flat = position[seen].reshape(-1, 3)
            ray = (axes[:, victim] @ flat.T - origin[:, victim, None]).reshape(3, len(seen), -1)
            cosine, height = (
                (one[seen].reshape(-1, 3) @ satellite[victim]).reshape(len(seen), -1) - offset[seen]
                for one, offset in ((toward, along), (up, level))
            )
            widths = major[victim], minor[victim]
        same, opposite = gains(*ray, *widths, cosine, height, is_down)
        rows, own = order[victim], np.searchsorted(seen, victim)
        carrier = power[rows, None] * same[own]
        if not is_down:
            same, opposite = same.max(axis=1, keepdims=True), opposite.max(axis=1, keepdims=True)
        alike = weights[hand[rows], channel[rows]][:, seen]
        alike[:, own] -= power[rows]
        total = alike @ same + weights[1 - hand[rows], channel[rows]][:, seen] @ opposite
        found[rows] = 10 * np.log10((carrier / total).min(axis=1))
    return found
