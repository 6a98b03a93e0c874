"""A step-by-step simulation of a system as filed, in Earth-fixed axes and by brute force."""

import numpy as np

from orbit_reference import EARTH_KM, look, sea_horizon_deg, unit

ARC_KM = 42164.2
# SF.1395, by band and then by latitude: A0, b, c, d, e.
GAS = [
    [3.40, 0.8356, 0.2693, 0.2753, 0.1002],
    [3.01, 0.7509, 0.3991, 0.2149, 0],
    [2.98, 0.7477, 0.3737, 0.2072, 0],
    [3.84, 0.8598, 0.2815, 0.3031, 0.1148],
    [3.23, 0.7585, 0.4154, 0.2232, 0],
    [3.12, 0.7487, 0.3792, 0.2102, 0],
]


def lift_deg(angle, height_m):
    h = height_m / 1000
    return 1 / (
        (1.728 + 0.5411 * angle + 0.03723 * angle**2)
        + h * (0.1815 + 0.06272 * angle + 0.01380 * angle**2)
        + h**2 * (0.01727 + 0.008288 * angle)
    )


def rising_deg(receiver):
    """The free-space elevation at which a satellite comes into view."""
    horizon = receiver.horizon_deg
    horizon = sea_horizon_deg(receiver.height_m) if horizon is None else horizon
    angle = horizon
    for _ in range(2000 * receiver.refraction):
        angle = horizon - lift_deg(angle, receiver.height_m)
    return angle


def gas_db(apparent, receiver):
    zone = np.searchsorted([22.5, 45], abs(receiver.latitude_deg), side="right")
    a0, b, c, d, e = GAS[3 * (receiver.frequency_ghz > 11.7) + zone]
    angle, h = np.maximum(apparent, 0), receiver.height_m / 1000
    return a0 / (1 + b * angle + h * (c + d * angle) + e * h * h)


def normalised(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def site_of(receiver):
    latitude, longitude = np.radians([receiver.latitude_deg, receiver.longitude_deg])
    level = np.cos(latitude)
    up = np.array([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)])
    return (EARTH_KM + receiver.height_m / 1000) * up


def alpha_and_longitude(satellites, site):
    """Search the visible arc, ever more finely, for the point nearest to each line of sight."""

    def toward(longitudes):
        return (
            ARC_KM * np.stack([np.cos(longitudes), np.sin(longitudes), 0 * longitudes], -1) - site
        )

    middle = np.arctan2(site[1], site[0])
    offsets = np.linspace(0, np.pi / 2, 400_001)
    # S.1503 §D6.4.3: two places see each other within the sum of their distances to the horizon.
    reach = sum(np.sqrt(max(r**2 - EARTH_KM**2, 0)) for r in (ARC_KM, np.linalg.norm(site)))
    span = offsets[np.linalg.norm(toward(middle + offsets), axis=-1) <= reach].max()
    sight, best, width = normalised(satellites - site), np.zeros(len(satellites)), span
    for _ in range(7):
        tried = np.clip(best[:, None] + width * np.linspace(-1, 1, 15), -span, span)
        cosines = np.einsum("stk,sk->st", normalised(toward(middle + tried)), sight)
        best, width = tried[np.arange(len(tried)), cosines.argmax(axis=1)], width / 7
    alpha = np.degrees(np.arccos(cosines.max(axis=1).clip(-1, 1)))
    # South of the arc, the line is under the equator's plane when it is as far out as the arc.
    level2, ahead = np.sum(sight[:, :2] ** 2, axis=1), sight[:, :2] @ site[:2]
    way = (np.sqrt(ahead**2 + level2 * (ARC_KM**2 - site[:2] @ site[:2])) - ahead) / level2
    apart = np.degrees(middle + best - np.arctan2(satellites[:, 1], satellites[:, 0]))
    return np.where(site[2] + way * sight[:, 2] < 0, alpha, -alpha), (apart + 180) % 360 - 180


def angles_at_satellite(satellites, site):
    nadir, down = -normalised(satellites), normalised(site - satellites)
    east = normalised(np.cross([0, 0, 1], satellites))
    east_part, north_part, nadir_part = (
        np.sum(down * axis, axis=1) for axis in (east, np.cross(east, nadir), nadir)
    )
    return np.degrees(np.arctan2(east_part, nadir_part)), np.degrees(np.arcsin(north_part))


def filed_pfd(grid, satellites, site):
    """Read the arguments of ``PfdMask.from_grid``, and return dB(W/m²) in 1 MHz."""
    by_alpha = grid["kind"] == "alpha_deltaLongitude"
    b, c = (alpha_and_longitude if by_alpha else angles_at_satellite)(satellites, site)
    latitudes = np.degrees(np.arcsin(normalised(satellites)[:, 2]))
    table = np.abs(latitudes[:, None] - grid["latitude_deg"]).argmin(axis=1)

    def tents(angles, axis):
        return np.array([np.interp(angles, axis, row) for row in np.eye(len(axis))])

    weights = tents(b, grid["b_deg"]), tents(c, grid["c_deg"])
    levels = np.einsum("bs,cs,sbc->s", *weights, np.asarray(grid["pfd_dbw_m2"])[table])
    return levels - 10 * np.log10(grid["bandwidth_khz"] / 1000)


def split_mix(seed, n):
    bits = seed + (n.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ bits >> np.uint64(31)


def ratios(
    positions,
    receiver,
    grid=None,
    *,
    least_deg=None,
    exclusion_deg=0,
    cap=None,
    by="strongest",
    seed=0,
    others_db=-np.inf,
    near_beam=False,
):
    """i/n by azimuth and time, under a filed mask or else Article 21.

    ``least_deg`` is the least elevation that may serve, as a function of the azimuth.
    """
    place = receiver.latitude_deg, receiver.longitude_deg, receiver.height_m
    directions, elevations, _ = look(positions, *place)
    seen = elevations >= rising_deg(receiver)
    satellites, site, elevations = positions[seen], site_of(receiver), elevations[seen]
    azimuths = np.degrees(np.arctan2(*directions[seen].T[:2])) % 360
    apparent = elevations + (lift_deg(elevations, receiver.height_m) if receiver.refraction else 0)

    levels = np.interp(apparent, [5, 25], [-126, -116])
    if grid is not None:
        levels = filed_pfd(grid, satellites, site)
    levels += 10 * np.log10((0.299792458 / receiver.frequency_ghz) ** 2 / (4 * np.pi))
    levels -= 10 * np.log10(1.380649e-23 * 290 * 1e6) + receiver.noise_figure_db
    levels -= gas_db(apparent, receiver) if receiver.gaseous_loss else 0
    eligible = (
        np.ones(len(levels), bool) if least_deg is None else elevations >= least_deg(azimuths)
    )
    if exclusion_deg:
        eligible &= np.abs(alpha_and_longitude(satellites, site)[0]) >= exclusion_deg

    dish, (satellite, step) = receiver.antenna, np.nonzero(seen)
    bar = min(dish.max_gain_dbi - 30, dish.gain_dbi(exclusion_deg)) if near_beam else np.inf
    lots = split_mix(split_mix(np.uint64(seed), satellite), step).astype(float)
    rows = []
    for azimuth in np.atleast_1d(receiver.azimuth_deg):
        cosines = unit(azimuth, receiver.elevation_deg) @ unit(azimuths, apparent)
        gains = dish.gain_dbi(np.degrees(np.arccos(cosines.clip(-1, 1))))
        merit = np.full(seen.shape, -np.inf)
        merits = {"strongest": levels + gains, "highest": elevations, "random": lots}
        merit[seen] = np.where(eligible, merits[by], -np.inf)
        rank = np.argsort(np.argsort(-merit, axis=0), axis=0)[seen]
        whole = (eligible & (rank < (len(positions) if cap is None else cap))) | (gains > bar)
        powers = 10 ** ((levels + gains + np.where(whole, 0, others_db)) / 10)
        rows.append(np.bincount(step, powers, minlength=positions.shape[1]))
    return np.array(rows)
