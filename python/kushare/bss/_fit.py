"""The smallest elliptical beam that covers a set of test points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Generic, overload

import numpy as np

from kushare._base.checks import FloatArray, FloatsT, Numbers, scalar_or_array
from kushare._base.columns import as_columns
from kushare._base.earth import LONGITUDE, wrapped
from kushare._base.memory import require_memory
from kushare._base.places import places
from kushare._base.results import Result
from kushare.antenna import BEAMWIDTH, elliptical_gain_dbi
from kushare.bo1293 import listed
from kushare.bss._beams import TOLERANCE, refuse_hidden
from kushare.bss._ellipses import Ellipses, Frame, elevation_deg, in_orbit, landing, on_ground, unit
from kushare.bss._network import CAVEAT
from kushare.errors import InputError

SMALLEST_DEG = 0.6  # in the Plan of Regions 1 and 3; Region 2's downlinks have 0.8

# The barrier's weight in each pass. The angles are measured again from each new centre.
_SHARPNESS = (1e2, 1e4, 1e6)
_MOST_STEPS = 600
_DETERMINANT = np.array([[0.0, 0.0, 1.0], [0.0, -2.0, 0.0], [1.0, 0.0, 0.0]])


@dataclass(frozen=True, eq=False)
class BeamFit(Result, Generic[FloatsT]):
    """An elliptical beam, under the names that the table of beams takes.

    Attributes
    ----------
    orbital_longitude_deg, boresight_latitude_deg, boresight_longitude_deg
        Where the satellite is, and where its beam points.
    major_deg, minor_deg, orientation_deg
        The half-power widths, and the major axis anticlockwise from east, from 0 to 180.
    max_gain_dbi
        44.44 - 10 log(major · minor).
    min_elevation_deg
        The lowest elevation of the satellite at a test point.
    """

    orbital_longitude_deg: FloatsT
    boresight_latitude_deg: FloatsT
    boresight_longitude_deg: FloatsT
    major_deg: FloatsT
    minor_deg: FloatsT
    orientation_deg: FloatsT
    max_gain_dbi: FloatsT
    min_elevation_deg: FloatsT
    notes: tuple[str, ...]

    _title: ClassVar[str] = "Smallest elliptical beam"


@overload
def fit_beam(
    test_points: object,
    *,
    orbital_longitude_deg: float,
    beam: str | None = ...,
    smallest_deg: Numbers = ...,
    pointing_error_deg: Numbers = ...,
    columns: Mapping[str, str] | None = ...,
) -> BeamFit[float]: ...
@overload
def fit_beam(
    test_points: object,
    *,
    orbital_longitude_deg: Numbers,
    beam: str | None = ...,
    smallest_deg: Numbers = ...,
    pointing_error_deg: Numbers = ...,
    columns: Mapping[str, str] | None = ...,
) -> BeamFit: ...
def fit_beam(
    test_points: object,
    *,
    orbital_longitude_deg: Numbers,
    beam: str | None = None,
    smallest_deg: Numbers = SMALLEST_DEG,
    pointing_error_deg: Numbers = 0.0,
    columns: Mapping[str, str] | None = None,
) -> BeamFit:
    """Return the ellipse of least area whose half-power contour holds every test point.

    Parameters
    ----------
    test_points
        A table with the columns ``latitude_deg`` and ``longitude_deg``.
    orbital_longitude_deg
        The satellite's position; an array gives a beam for each.
    beam
        Which points to cover, if the table has a column ``beam`` with several.
    smallest_deg
        The least width of either axis: 0.6 in Regions 1 and 3, and 0.8 for Region 2's downlinks.
    pointing_error_deg
        Added to the angle of each point from the axis.
    columns
        The header of each column that goes by another name.

    Examples
    --------
    >>> corners = {"latitude_deg": [48.5, 49, 43.3, 43.5], "longitude_deg": [-4, 7.5, -1.5, 7]}
    >>> fit = fit_beam(corners, orbital_longitude_deg=-7)
    >>> round(fit.major_deg, 1), round(fit.minor_deg, 1)
    (1.7, 0.7)
    """
    orbit = LONGITUDE.array("orbital_longitude_deg", orbital_longitude_deg)
    smallest = BEAMWIDTH.scalar("smallest_deg", smallest_deg)
    error = TOLERANCE.scalar("pointing_error_deg", pointing_error_deg)
    table = as_columns("test_points", test_points, columns=columns)
    latitude, longitude = places(table)
    names = table.texts("beam", optional=beam is None)
    chosen = np.array([beam is None or name == str(beam) for name in names], dtype=bool)
    if not len(table) or not orbit.size:
        raise InputError(f"{table.source} has no rows" if orbit.size else "no position is given")
    if not chosen.any() or (beam is None and len(set(names)) > 1):
        raise InputError(
            f"{table.source} has the points of {listed(dict.fromkeys(names))}; beam must be one of "
            f"them, not {beam!r}"
        )
    require_memory(f"a fit at {orbit.size:,} positions", 400 * orbit.size * len(table))
    position, up = on_ground(latitude, longitude)
    flat = orbit.ravel()
    elevation = np.where(chosen, elevation_deg(position, up, in_orbit(flat)[:, None]), 90.0)
    refuse_hidden(table, elevation.min(axis=0), lambda row: flat[elevation[:, row].argmin()])

    found = smallest_ellipses(position[chosen], wrapped(flat), smallest, error)
    values = found.columns() | {
        "max_gain_dbi": elliptical_gain_dbi(found.major_deg, found.minor_deg),
        "min_elevation_deg": elevation.min(axis=1),
    }
    fields = {name: scalar_or_array(one.reshape(orbit.shape)) for name, one in values.items()}
    return BeamFit(**fields, notes=(CAVEAT, *table.notes()))


def smallest_ellipses(
    position: FloatArray, orbit_deg: FloatArray, smallest_deg: float, error_deg: float
) -> Ellipses:
    """Fit a beam to some points from each of several orbital positions, all of which see them."""
    satellite = in_orbit(orbit_deg)
    rays = position - satellite[:, None]

    def angles(frame: Frame) -> FloatArray:
        found = np.stack(frame[:, None].angles_deg(rays), axis=-1)
        away = np.linalg.norm(found, axis=-1, keepdims=True)
        return np.where(away > 1e-6, found * (1.0 + error_deg / np.maximum(away, 1e-6)), found)

    frame = Frame.along(unit(unit(rays).mean(axis=1)))
    least_deg = max(smallest_deg / 2.0, error_deg)
    for sharpness in _SHARPNESS:
        centre, form = _least_cover(angles(frame), least_deg, sharpness)
        frame = Frame.along(frame.direction(*centre.T))
    inverse_radii, axes = np.linalg.eigh(form)
    # The barrier stops just short of the points, and the last move of the centre may pass one.
    reach = np.linalg.norm(angles(frame) @ form, axis=-1).max(axis=1, keepdims=True)
    major, minor = (2.0 * np.maximum(reach * (1.0 + 1e-9) / inverse_radii, least_deg)).T
    orientation = np.degrees(np.arctan2(axes[:, 1, 0], axes[:, 0, 0])) % 180.0
    is_round = major - minor < 1e-4 * major
    minor, orientation = np.where(is_round, major, minor), np.where(is_round, 0.0, orientation)
    return Ellipses(orbit_deg, *landing(satellite, frame.axis), major, minor, orientation)


def _least_cover(
    points: FloatArray, least_radius: float, sharpness: float
) -> tuple[FloatArray, FloatArray]:
    """Return the centre c and the symmetric A of the least ellipse |A (p - c)| ≤ 1 of each set.

    With b = -A c the problem is convex: the greatest log det A, with every |A p + b| under 1 and A
    under I/least_radius. Damped Newton steps on its logarithmic barrier never leave those bounds.
    """
    scale = np.maximum(np.linalg.norm(points, axis=-1).max(axis=1), least_radius)
    x, y = np.moveaxis(points / scale[:, None, None], -1, 0)
    one, zero = np.ones_like(x), np.zeros_like(x)
    # The unknowns are A11, A12, A22, b1 and b2. These give the two components of A p + b.
    rows = np.stack([x, y, zero, one, zero], axis=-1), np.stack([zero, x, y, zero, one], axis=-1)
    cap = np.outer(scale / least_radius, [1.0, 0.0, 1.0])
    z, weight = np.tile([0.5, 0.0, 0.5, 0.0, 0.0], (len(points), 1)), np.ones(len(points))
    for _ in range(_MOST_STEPS):
        u, v = (row @ z[..., None] for row in rows)
        push = 2.0 / (1.0 - u**2 - v**2)
        slope = push * (u * rows[0] + v * rows[1])
        gradient, hessian = slope.sum(axis=1), slope.mT @ slope
        hessian += sum(row.mT @ (push * row) for row in rows)
        for matrix, factor, sign in ((z[:, :3], weight, 1.0), (cap - z[:, :3], one[:, 0], -1.0)):
            rise = matrix @ _DETERMINANT
            determinant = (rise * matrix).sum(axis=1, keepdims=True) / 2.0
            rise /= determinant
            gradient[:, :3] -= sign * factor[:, None] * rise
            curvature = rise[:, :, None] * rise[:, None] - _DETERMINANT / determinant[..., None]
            hessian[:, :3, :3] += factor[:, None, None] * curvature
        step = np.linalg.solve(hessian, gradient[..., None])[..., 0]
        decrement = np.sqrt(np.abs((step * gradient).sum(axis=1)))
        z -= step / (1.0 + decrement[:, None])
        is_centred = decrement < 0.25
        if (is_centred & (weight == sharpness)).all():
            break
        weight = np.where(is_centred, np.minimum(10.0 * weight, sharpness), weight)
    form = z[:, [[0, 1], [1, 2]]]
    centre = -np.linalg.solve(form, z[:, 3:, None])[..., 0]
    return centre * scale[:, None], form / scale[:, None, None]
