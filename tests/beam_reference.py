"""A plan's sums written out one path at a time, sharing nothing with the code under test."""

from math import asin, atan2, cos, degrees, hypot, inf, log10, pi, radians, sin, sqrt

import numpy as np

import plan_pattern_reference as manual

HANDS = {"RHCP": 1, "LHCP": -1, "linear": 0}


def ground(latitude, longitude):
    a, b = 6378.137, 6378.137 * (1 - 1 / 298.257223563)
    phi, lam = radians(latitude), radians(longitude)
    reduced = atan2(b * sin(phi), a * cos(phi))
    position = [a * cos(reduced) * cos(lam), a * cos(reduced) * sin(lam), b * sin(reduced)]
    return position, [cos(phi) * cos(lam), cos(phi) * sin(lam), sin(phi)]


def orbit(longitude):
    return [42164.17 * cos(radians(longitude)), 42164.17 * sin(radians(longitude)), 0.0]


def toward(start, end):
    ray = [b - a for a, b in zip(start, end, strict=True)]
    return [x / hypot(*ray) for x in ray]


def dot(u, v):
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


def between(u, v):
    return 2 * degrees(asin(hypot(u[0] - v[0], u[1] - v[1], u[2] - v[2]) / 2))


def bearing(beam, position):
    """Return φ, and the width φ0 of the beam in that direction."""
    satellite = orbit(beam["orbital_longitude_deg"])
    boresight = ground(beam["boresight_latitude_deg"], beam["boresight_longitude_deg"])[0]
    axis, ray = toward(satellite, boresight), toward(satellite, position)
    north = toward([axis[2] * x for x in axis], [0, 0, 1])
    east = toward([0, 0, 0], [axis[1], -axis[0], 0])
    turn = atan2(dot(ray, north), dot(ray, east)) - radians(beam["orientation_deg"])
    return between(axis, ray), 1 / hypot(
        cos(turn) / beam["major_deg"], sin(turn) / beam["minor_deg"]
    )


def apart(east, west):
    return (east - west + 180) % 360 - 180


def gains(sky, own, place, opposite, sign=0):
    """Return G/d², and the satellite's co-polar part alone, for a station that looks at ``own``.

    ``sign`` is 1 to apply the tolerances to a wanted path, and -1 to an interfering one.
    """
    position, up = ground(*place)
    longitude = sky["orbital_longitude_deg"]
    if dot(toward(position, orbit(longitude)), up) < 0:
        return 0.0, 0.0
    distance = hypot(*(a - b for a, b in zip(orbit(longitude), position, strict=True)))
    phi, width = bearing(sky, position)
    phi = max(phi + sign * sky.get("pointing_error_deg", 0), 0)
    peak = 44.44 - 10 * log10(sky["major_deg"] * sky["minor_deg"])
    found = manual.satellite(
        sky["satellite_pattern"], phi, width, peak, sky.get("beamlet_deg", 0.6)
    )
    tp, tx = (10 ** ((gain - peak) / 10) for gain in found)

    gap = apart(longitude, own["orbital_longitude_deg"])
    drift = abs(sign) * (sky.get("station_keeping_deg", 0) + own.get("station_keeping_deg", 0))
    seen = orbit(longitude - max(-drift, min(drift, gap)))
    angle = between(toward(position, seen), toward(position, orbit(own["orbital_longitude_deg"])))
    angle = max(angle + sign * own.get("station_pointing_error_deg", 0), 0)
    dish = manual.STATIONS[own["station_pattern"]]
    rp, rx = (10 ** ((gain - dish(0)[0]) / 10) for gain in dish(angle))
    both = (sqrt(tp * rx) + sqrt(tx * rp)) ** 2 if opposite else tp * rp + tx * rx
    return both / distance**2, tp / distance**2


def share(wanted, other, link):
    """Return the part of the interferer's band that lies in the wanted one's."""
    (low, high), (start, end) = (
        [one[f"frequency_{link}_mhz"] + side * one["bandwidth_mhz"] / 2 for side in (-1, 1)]
        for one in (wanted, other)
    )
    return max(min(high, end) - max(low, start), 0) / other["bandwidth_mhz"]


class Plan:
    """Each table is a list of dicts."""

    def __init__(self, assignments, beams, points):
        self.assignments, self.beams, self.points = assignments, beams, points
        self._known = {}

    def tables(self):
        return [
            {
                name: [row.get(name) for row in rows]
                for name in {key: 0 for row in rows for key in row}
            }
            for rows in (self.assignments, self.beams, self.points)
        ]

    def beam(self, name):
        return next(beam for beam in self.beams if beam["beam"] == name)

    def places(self, name):
        return [(p["latitude_deg"], p["longitude_deg"]) for p in self.points if p["beam"] == name]

    def paths(self, sky, own, opposite, sign):
        """Return, for each test point of ``own``, the worse of the path with and without errors."""
        key = sky, own, opposite, sign
        if key not in self._known:
            found = [
                [gains(self.beam(sky), self.beam(own), place, opposite, s) for s in (0, sign)]
                for place in self.places(own)
            ]
            self._known[key] = (np.min if sign > 0 else np.max)(found, axis=1)
        return self._known[key]

    def ratios(self, wanted, other, link, weight=share):
        """Return one interferer's I/C at each of the wanted test points."""
        own, theirs = wanted[f"beam_{link}"], other[f"beam_{link}"]
        hands = HANDS[wanted[f"polarization_{link}"]] * HANDS[other[f"polarization_{link}"]]
        if link == "down":
            path = self.paths(theirs, own, hands < 0, -1)[:, 0]
        else:
            path = self.paths(own, theirs, hands < 0, -1)[:, 0].max()
        power = 10 ** ((other[f"eirp_{link}_dbw"] - wanted[f"eirp_{link}_dbw"]) / 10)
        return power * weight(wanted, other, link) * path / self.paths(own, own, False, 1)[:, 0]

    def interference(self, wanted, link, among=None, weight=share):
        """Return the aggregate I/C at each test point, and each interferer's own."""
        if not wanted.get(f"beam_{link}"):
            return np.zeros(1), {}
        group = wanted.get("group")
        parts, by_group = {}, {None: np.zeros(len(self.places(wanted[f"beam_{link}"])))}
        for other in self.assignments if among is None else among:
            if other is wanted or not other.get(f"beam_{link}"):
                continue
            if group is None or other.get("group") != group:
                ratio = parts[other["id"]] = self.ratios(wanted, other, link, weight)
                key = other.get("group") or other["id"]
                by_group[key] = np.maximum(by_group.get(key, 0), ratio)
        return sum(by_group.values()), parts

    def is_affected(self, victim, newcomers, link):
        """Apply the test of Regions 1 and 3 as it is worded."""
        new = [one for one in newcomers if one.get(f"beam_{link}")]
        if not victim.get(f"beam_{link}") or not new:
            return False
        groups = {one.get("group") for one in newcomers} - {None}
        old = [a for a in self.assignments if a not in newcomers and a.get("group") not in groups]
        if victim not in old or not any(self._reaches(one, victim, link) for one in new):
            return False
        before = self.interference(victim, link, old)[0]
        after = before + self.interference(victim, link, new)[0]
        margins = [
            [decibels(x) - victim[f"pr_{link}_db"] for x in both] for both in (before, after)
        ]
        return any(now < min(was, 0) - 0.45 for was, now in zip(*margins, strict=True))

    def _reaches(self, one, victim, link):
        own, theirs = (self.beam(row[f"beam_{link}"]) for row in (victim, one))
        theta = abs(apart(own["orbital_longitude_deg"], theirs["orbital_longitude_deg"]))
        theta -= own.get("station_keeping_deg", 0) + theirs.get("station_keeping_deg", 0)
        if theta >= 9 or not share(victim, one, link):
            return False
        if link == "up":
            return True
        gain = self.paths(theirs["beam"], own["beam"], False, -1)[:, 1].max()
        pfd = one["eirp_down_dbw"] - decibels(gain / 4e6 / pi * min(27 / one["bandwidth_mhz"], 1))
        if theta < 2:
            return pfd > (-147 if theta < 0.23 else -135.7 + 17.74 * log10(theta))
        return pfd > (-136.7 + 1.66 * theta**2 if theta < 3.59 else -129.2 + 25 * log10(theta))


def decibels(ratio):
    """Return the C/I of an I/C."""
    return -10 * log10(ratio) if ratio else inf


DOWN = [
    (s, r)
    for s in ("R13TSS", "MOD13FRTSS", "R123SS", "R123FR")
    for r in ("MODRES", "R13RES", "R2RES")
]
UP = [
    (s, t) for s in ("R13RSS", "MODRSS", "R123SS", "R123FR") for t in ("R13TES", "MODTES", "R2TES")
]


def invent(seed, latitude, longitude, *, networks=12, arc=8, errors=False, groups=False):
    """Return a crowded plan round a place, with every pattern, hand and count of test points."""
    random = np.random.default_rng(seed)
    assignments, beams, points = [], [], []
    for n in range(networks):
        position = apart(longitude + round(random.uniform(-arc, arc), 1), 0)
        north = latitude + random.uniform(-8, 8)
        east = apart(longitude + random.uniform(-1, 1) * max(10, arc / 2), 0)
        if arc > 30:
            east = apart(position + random.uniform(-30, 30), 0)
        links = ("down", "up") if n % 6 else (("down",), ("up",))[n // 6 % 2]
        for link in links:
            minor = random.uniform(1.0, 1.6)
            satellite, station = {"down": DOWN, "up": UP}[link][n % 12]
            beam = {
                "beam": f"{link}{n}",
                "link": link,
                "orbital_longitude_deg": position,
                "boresight_latitude_deg": north,
                "boresight_longitude_deg": east,
                "major_deg": minor * random.uniform(1, 2.5),
                "minor_deg": minor,
                "orientation_deg": random.uniform(0, 180),
                "satellite_pattern": satellite,
                "station_pattern": station,
            }
            for name in ("pointing_error", "station_pointing_error", "station_keeping") * errors:
                beam[f"{name}_deg"] = random.uniform(0, 0.2)
            beams.append(beam)
            points += [
                {
                    "beam": beam["beam"],
                    "latitude_deg": north + y,
                    "longitude_deg": apart(east + x, 0),
                }
                for x, y in random.uniform(-2.5, 2.5, ((1, 3, 8, 11)[n % 4], 2))
            ]
        for channel in random.choice(4, 2, replace=False).tolist():
            row = {"id": f"N{n}-{channel + 1}", "region": 1, "pr_up_db": 27, "pr_down_db": 21}
            row["bandwidth_mhz"] = float(random.choice([27, 27, 33]))
            if groups and n % 3:
                row["group"] = f"G{n // 3}"
            for link in links:
                first, eirp = (11727.48, 58) if link == "down" else (17327.48, 83)
                row |= {
                    f"beam_{link}": f"{link}{n}",
                    f"frequency_{link}_mhz": first + 19.18 * channel,
                    f"eirp_{link}_dbw": eirp + random.uniform(-3, 0),
                    f"polarization_{link}": str(random.choice([*HANDS], p=[0.45, 0.45, 0.1])),
                }
            assignments.append(row)
    return Plan(assignments, beams, points)
