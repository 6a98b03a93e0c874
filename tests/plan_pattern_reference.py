"""The Plan patterns, line by line as the Bureau's manual prints them: (co, cross) in dBi."""

from math import log10, sqrt


def _first(x, *branches):
    """Return the value of the first (end, formula) whose end x does not pass."""
    return next(formula() for end, formula in branches if x <= end)


def _fast(r, width, beamlet, plateau):
    x = 0.5 * (1 - beamlet / width)
    return _first(
        r,
        (0.5, lambda: -12 * r**2),
        (1.45 * beamlet / width + x, lambda: -12 * ((r - x) / (beamlet / width)) ** 2),
        (1.45, lambda: plateau),
        (1e9, lambda: -22 - 20 * log10(r)),
    )


def satellite(code, phi, width, peak, beamlet=0.6):
    r = phi / width
    if code in ("R13TSS", "MOD13FRTSS"):
        co = -12 * r**2 if r <= 1.58 else -30 if r <= 3.16 else -17.5 - 25 * log10(r)
        if code == "MOD13FRTSS":
            co = min(co, _fast(r, width, beamlet, -25.3))
        cross = -33 if 0.33 < r <= 1.67 else -40 - 40 * log10(abs(r - 1))
    elif code in ("R123SS", "R123FR"):
        co = -12 * r**2 if r <= 1.45 else -22 - 20 * log10(r)
        if code == "R123FR":
            co = _fast(r, width, beamlet, -25.23)
        cross = min(-30, co)
    else:
        co = -12 * r**2 if r < 1.3 else -17.5 - 25 * log10(r)
        if code == "R13RSS":
            cross = -30 - 12 * r**2 if r <= 0.5 else -33 if r <= 1.67 else -40 - 40 * log10(r - 1)
        else:
            cross = -35 if r < 1.75 else -40 - 40 * log10(r - 1)
    return max(peak + co, 0), max(peak + cross, 0)


def modres(phi, peak=35.5, diameter=0.6):
    size = diameter * 12.1e9 / 299_792_458
    phi_r = 95 / size
    first = 29 - 25 * log10(phi_r)
    phi_0 = 2 / size * sqrt(3 / 0.0025)
    phi_1 = phi_0 / 2 * sqrt(10.1875)
    s = 21 - 25 * log10(phi_1) - (peak - 17)
    co = _first(
        phi,
        (20 / size * sqrt(peak - first), lambda: peak - 2.5e-3 * (size * phi) ** 2),
        (phi_r, lambda: first),
        (10 ** (34 / 25), lambda: 29 - 25 * log10(phi)),
        (180, lambda: -5 if phi < 70 else 0),
    )
    cross = _first(
        phi,
        (0.25 * phi_0, lambda: peak - 25),
        (0.44 * phi_0, lambda: peak - 25 + 8 * (phi - 0.25 * phi_0) / (0.19 * phi_0)),
        (phi_0, lambda: peak - 17),
        (phi_1, lambda: peak - 17 + s * abs((phi - phi_0) / (phi_1 - phi_0))),
        (10 ** (26 / 25), lambda: 21 - 25 * log10(phi)),
        (180, lambda: -5 if phi < 70 else 0),
    )
    return co, cross


def _near_cross(r):
    return -25 if r <= 0.25 else -30 - 40 * log10(abs(r - 1)) if r <= 0.44 else -20


def r13res(phi, peak=35.0, width=2.0):
    r = phi / width
    co = _first(
        r,
        (0.25, lambda: 0),
        (0.707, lambda: -12 * r**2),
        (1.26, lambda: -9 - 20 * log10(r)),
        (9.55, lambda: -8.5 - 25 * log10(r)),
        (1e9, lambda: -33),
    )
    cross = _near_cross(r) if r <= 1.4 else -30 - 25 * log10(r - 1) if r <= 2 else -30
    return peak + co, peak + min(co, cross)


def r2res(phi, peak=35.0, width=1.7):
    r = phi / width
    co = _first(
        r,
        (0.25, lambda: 0),
        (1.13, lambda: -12 * r**2),
        (14.7, lambda: -14 - 25 * log10(r)),
        (35, lambda: -43.2),
        (45.1, lambda: -85.2 + 27.2 * log10(r)),
        (70, lambda: -40.2),
        (80, lambda: 55.2 - 51.7 * log10(r)),
        (1e9, lambda: -43.2),
    )
    cross = _near_cross(r) if r <= 1.28 else -17.3 - 25 * log10(r) if r <= 3.22 else -30
    return peak + co, peak + min(co, cross)


def _feeder(phi, peak, main_lobe_end, side_lobes, last, isolation):
    co = _first(
        phi,
        (0.1, lambda: 0),
        (0.32, lambda: -21 - 20 * log10(phi)),
        (main_lobe_end, lambda: -5.7 - 53.2 * phi**2),
        (last, lambda: side_lobes - 25 * log10(phi)),
        (180, lambda: -67),
    )
    return peak + co, peak + min(co, -isolation)


def r13tes(phi, peak=57.0):
    return _feeder(phi, peak, 0.44, -25, 48, 30)


def modtes(phi, peak=57.0):
    return _feeder(phi, peak, 0.54, -28, 36.31, 35)


def r2tes(phi, peak=57.4, diameter=5.0):
    if phi < 0.32:
        co = peak if phi < 0.1 else 36 - 20 * log10(phi)
    else:
        co = 51.3 - 53.2 * phi**2 if phi < 0.54 else max(29 - 25 * log10(phi), -10)
    cross = peak - 30 if phi < 0.6 / diameter else max(9 - 20 * log10(phi), -10)
    return min(co, peak), min(cross, peak - 30)


STATIONS = {dish.__name__.upper(): dish for dish in (modres, r13res, r2res, r13tes, modtes, r2tes)}
SATELLITES = ("R13TSS", "MOD13FRTSS", "R123SS", "R123FR", "R13RSS", "MODRSS")
