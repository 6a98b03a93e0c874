"""The files of S.1503, written for tests, and its rules done plainly."""

import numpy as np

EARTH_KM, ARC_KM = 6378.145, 42164.2


def mask_xml(tables, kind="alpha_deltaLongitude", mask_id=1, band_mhz=(10700, 12700), refbw_khz=40):
    """Write ``{latitude: {b: {c: pfd}}}``, an element a line."""
    b_name, c_name = kind.split("_")
    lines = [
        '<satellite_system ntc_id="1" sat_name="TEST">',
        f'<pfd_mask mask_id="{mask_id}" low_freq_mhz="{band_mhz[0]}" high_freq_mhz="{band_mhz[1]}" '
        f'refbw_khz="{refbw_khz}" type="{kind}" a_name="latitude" b_name="{b_name}" '
        f'c_name="{c_name}">',
    ]
    for latitude, rows in tables.items():
        lines.append(f'<by_a a="{latitude}">')
        for b, row in rows.items():
            values = (f'  <pfd c="{c}">{level}</pfd>' for c, level in row.items())
            lines += [f'<by_b b="{b}">', *values, "</by_b>"]
        lines.append("</by_a>")
    return "\n".join([*lines, "</pfd_mask>", "</satellite_system>", ""])


def completed_level_db(tables, latitude, b, c):
    """Complete each table as §C4.2 says, and read the nearest bilinearly."""
    latitudes = np.array(sorted(tables))
    nearest = np.abs(latitude[:, None] - latitudes).argmin(axis=1)
    levels = np.empty(len(latitude))
    for k, rows in enumerate(tables[one] for one in latitudes):
        b_axis, c_axis = sorted(rows), sorted({angle for row in rows.values() for angle in row})
        full = np.array([np.interp(c_axis, *np.transpose(sorted(rows[x].items()))) for x in b_axis])
        full = np.pad(full, (0, 1), "edge")
        i, u = np.divmod(np.interp(b[nearest == k], b_axis, range(len(b_axis))), 1)
        j, v = np.divmod(np.interp(c[nearest == k], c_axis, range(len(c_axis))), 1)
        i, j = i.astype(int), j.astype(int)
        low, high = ((1 - v) * full[row, j] + v * full[row, j + 1] for row in (i, i + 1))
        levels[nearest == k] = (1 - u) * low + u * high
    return levels


def local_axes(latitude_deg, longitude_deg=0.0):
    """Return east, north and up as rows."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    up = np.array([np.cos(latitude) * east[1], -np.cos(latitude) * east[0], np.sin(latitude)])
    return np.array([east, np.cross(up, east), up])


def searched_alpha(site, satellites, step_deg=0.1):
    """Return α and Δlongitude by §D6.4.4.1, trying the whole arc and then its best stretch."""
    lines = (satellites - site) / np.linalg.norm(satellites - site, axis=1, keepdims=True)
    reach_km = np.sqrt(ARC_KM**2 - EARTH_KM**2) + np.sqrt(max(site @ site - EARTH_KM**2, 0))

    def seen(longitudes):
        arc = ARC_KM * np.stack([np.cos(longitudes), np.sin(longitudes), 0 * longitudes], axis=-1)
        ranges = np.linalg.norm(arc - site, axis=-1, keepdims=True)
        return (arc - site) / ranges, ranges[..., 0] < reach_km

    # Either end may be the nearest, so the points lie alike on both sides of the site.
    aside = np.radians(np.arange(step_deg / 2, 90, step_deg))
    coarse = np.arctan2(site[1], site[0]) + np.append(aside, -aside)
    directions, visible = seen(coarse)
    best, width = (
        coarse[visible][(lines @ directions[visible].T).argmax(axis=1)],
        np.radians(step_deg),
    )
    for _ in range(6):
        tried = best[:, None] + width * np.linspace(-1, 1, 11)
        directions, visible = seen(tried)
        cosines = np.where(visible, np.einsum("nkx,nx->nk", directions, lines), -2)
        best, width = tried[np.arange(len(best)), cosines.argmax(axis=1)], width / 5
    south = lines[:, 2] < 0
    if site[2]:
        crossing = -site[2] / lines[:, 2]
        inside = np.linalg.norm(site + crossing[:, None] * lines, axis=1) < ARC_KM
        south = (inside & (crossing > 0)) == (site[2] > 0)
    alpha = np.degrees(np.arccos(np.minimum(cosines.max(axis=1), 1)))
    apart = np.degrees(best - np.arctan2(satellites[:, 1], satellites[:, 0]))
    return np.where(south, alpha, -alpha), (apart + 180) % 360 - 180


def satellite_angles(site, satellites):
    """Return the site's azimuth and elevation at each satellite."""

    def unit(vectors):
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)

    nadir, down, east = (
        unit(-satellites),
        unit(site - satellites),
        unit(np.cross([0, 0, 1], satellites)),
    )
    ahead, aside, along = (
        np.sum(down * axis, axis=1) for axis in (nadir, east, np.cross(east, nadir))
    )
    return np.degrees(np.arctan2(aside, ahead)), np.degrees(np.arcsin(along))


def latitudes_under(satellites):
    return np.degrees(np.arcsin(satellites[:, 2] / np.linalg.norm(satellites, axis=1)))


def walker_positions(
    times_s,
    altitude_km,
    inclination_deg,
    planes,
    satellites_per_plane,
    plane_spacing_deg,
    phase_deg,
):
    """Return positions on the turning Earth, by time and satellite, with the J2 rates of §D6.3."""
    radius, tilt = EARTH_KM + altitude_km, np.radians(inclination_deg)
    k = 1.5 * 0.001082636 * (EARTH_KM / radius) ** 2
    motion = np.sqrt(398601.2 / radius**3) * (1 + k * (1 - 1.5 * np.sin(tilt) ** 2))
    plane, slot = np.divmod(np.arange(planes * satellites_per_plane), satellites_per_plane)
    along = np.radians(360 * slot / satellites_per_plane + phase_deg * plane)
    along = along + times_s[:, None] * motion * (1 + k * (2 - 2.5 * np.sin(tilt) ** 2))
    westward = k * motion * np.cos(tilt) + np.radians(4.1780745823e-3)
    node = np.radians(plane_spacing_deg * plane) - times_s[:, None] * westward
    level = np.exp(1j * node) * (np.cos(along) + 1j * np.sin(along) * np.cos(tilt))
    return radius * np.stack([level.real, level.imag, np.sin(along) * np.sin(tilt)], axis=-1)
