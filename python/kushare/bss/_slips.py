"""Notes on what, in a plan of beams, looks like a slip."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, warn
from kushare._base.earth import wrapped
from kushare._base.regions import is_inside_region_2, is_outside_region_2
from kushare.bo1293 import LINKS, Assignments, Flags, Indices, listed, remarks
from kushare.bss._beams import Beams, Points
from kushare.bss._ellipses import Ellipses, on_ground

# φ/φ0, at which a main lobe is 12 (φ/φ0)² dB under its peak: 10, 6 and 3.5 dB.
_FAR_OUTSIDE, _OUTSIDE, _COVERED = 0.913, 0.707, 0.54
_NARROWEST_DEG = 0.6
_FEWEST_ORIENTATIONS = 3
_NARROWEST_HOME_DISH_DEG = 0.65  # the half-power width of one of 2.6 m
_USUAL_EIRP_DBW = {"up": (60.0, 100.0), "down": (40.0, 70.0)}
_ONE_POSITION_DEG = 0.4 + 1e-9  # Rules of Procedure, Appendix 30, §4.1.1 a) and b), paragraph 6


def point_slips(
    beams: Beams, points: Points, used: Indices, where: Callable[[int], str]
) -> list[str]:
    """Flag the test points that are far outside their beams, and orientations that fit badly."""
    rows, beam = points.of(used), used.repeat(points.count[used])
    position = on_ground(points.latitude_deg[rows], points.longitude_deg[rows])[0]
    ellipses, notes = beams.ellipses, []
    widths = ellipses.widths_out(beam, position)
    if (far := np.flatnonzero(widths > _FAR_OUTSIDE)).size:
        places = (
            f"{where(int(points.table_row[rows[at]]))} ({widths[at]:.1f} beamwidths from the axis "
            f"of {beams.names[beam[at]]})"
            for at in far[np.argsort(-widths[far], kind="stable")]
        )
        notes.append(
            f"Test points far outside their beams: {listed(places)}. Check their signs, and that "
            "major_deg and minor_deg are full widths."
        )
        warn(notes[-1])
    if not (widths > _OUTSIDE).any():
        return notes

    def reach(turned: Ellipses) -> FloatArray:
        farthest = np.zeros(len(beams.names))
        np.maximum.at(farthest, beam, turned.widths_out(beam, position))
        return farthest

    angle = ellipses.orientation_deg
    others = (-angle, 90.0 - angle, 90.0 + angle, np.degrees(angle))
    best = np.min([reach(replace(ellipses, orientation_deg=other)) for other in others], axis=0)
    text = (
        "Turned another way, {} would cover its test points, as now it does not. orientation_deg "
        "runs anticlockwise from east, as seen from the satellite."
    )
    return notes + remarks(beams.names, {text: (reach(ellipses) > _OUTSIDE) & (best < _COVERED)})


def beam_slips(beams: Beams, used: Indices) -> list[str]:
    """Doubt narrow beams, large dishes and small angles, and name the beams that add nothing."""
    is_used = np.zeros(len(beams.names), dtype=bool)
    is_used[used] = True
    angle = beams.ellipses.orientation_deg
    may_be_radians = (np.abs(angle) <= 2.0 * np.pi).all() and (
        len(np.unique(angle[angle % 1 != 0])) >= _FEWEST_ORIENTATIONS
    )
    edge_deg = np.array([_NARROWEST_HOME_DISH_DEG / 2.0])
    is_large = np.array([shape.levels_db(edge_deg)[0][0] < -3.0 for shape in beams.shapes])
    cases = {
        "Every orientation_deg is under 6.3, so they may be radians: {}.": is_used & may_be_radians,
        "The receiving dish of {} is over 2.6 m, and rejects its neighbours far better than the "
        "Plan's. Is its gain or its diameter that of the feeder link?": (
            is_used & (beams.link == LINKS.index("down")) & is_large[beams.dish]
        ),
        f"Narrower than the {_NARROWEST_DEG} degrees that the Plans allow: {{}}.": (
            is_used & (beams.ellipses.minor_deg < _NARROWEST_DEG)
        ),
        "No assignment uses these beams, so they add no interference: {}.": ~is_used,
    }
    return remarks(beams.names, cases)


def emission_slips(
    plan: Assignments,
    beams: Beams,
    beam: NDArray[np.int32],
    eirp_dbw: FloatArray,
    hand: NDArray[np.int32],
) -> list[str]:
    """Doubt the powers, the orbital positions and the groups of the assignments."""
    exists, notes = beam >= 0, []
    for at, link in enumerate(LINKS):
        low, high = _USUAL_EIRP_DBW[link]
        text = (
            f"The {link}link e.i.r.p. is outside {low:g} to {high:g} dBW for {{}}. Is it in dBm, a "
            "density, the power into the antenna, or that of the other link?"
        )
        odd = (eirp_dbw[:, at] < low) | (eirp_dbw[:, at] > high)
        notes += remarks(plan.ids, {text: exists[:, at] & odd})
    orbit = beams.ellipses.orbital_longitude_deg[beam]
    text = "The two beams of {} are at different orbital positions: check their signs."
    apart = np.abs(wrapped(orbit[:, 0] - orbit[:, 1])) > _ONE_POSITION_DEG
    notes += remarks(plan.ids, {text: exists.all(axis=1) & apart})
    for note in notes:
        warn(note)

    main = beam[np.arange(len(beam)), exists[:, 1].astype(int)]
    east = beams.ellipses.boresight_longitude_deg[main]
    is_american = is_inside_region_2(beams.ellipses.boresight_latitude_deg[main], east)
    cases = {
        "The beam of {} points at another Region than its own, and the Region decides the "
        "channels and the tests.": np.where(
            plan.region == 2, is_outside_region_2(east), is_american
        ),
        "Linear polarization earns no discrimination against any other: {}.": (
            exists & (hand == 0)
        ).any(axis=1),
        "In a group that spans over 0.4 degrees of the orbit, which the List does not allow: {}.": (
            _in_wide_group(plan.group, beams.ellipses.orbital_longitude_deg[main])
        ),
        "In one group and on one beam, so that toward others only the worst of these channels "
        "counts, though they may be on the air together: {}.": _shares_beam(plan.group, main),
    }
    return notes + remarks(plan.ids, cases)


def _in_wide_group(group: NDArray[np.int32], orbit_deg: FloatArray) -> Flags:
    _, first, member = np.unique(group, return_index=True, return_inverse=True)
    apart = wrapped(orbit_deg - orbit_deg[first][member])
    west, east = np.zeros((2, len(first)))
    np.minimum.at(west, member, apart)
    np.maximum.at(east, member, apart)
    return np.asarray((group >= 0) & (east - west > _ONE_POSITION_DEG)[member])


def _shares_beam(group: NDArray[np.int32], beam: NDArray[np.int32]) -> Flags:
    keys = group.astype(np.int64) * (int(beam.max()) + 1) + beam
    _, member, count = np.unique(keys, return_inverse=True, return_counts=True)
    return np.asarray((group >= 0) & (count[member] > 1))
