"""The integral of BO.1293 Annex 1, by mpmath quadrature of the two raised cosines."""

from functools import cache
from itertools import pairwise

import mpmath


def _response(frequency, rate, roll_off):
    beyond_flat = abs(frequency) - rate * (1 - roll_off) / 2
    if beyond_flat <= 0:
        return 1
    if beyond_flat >= rate * roll_off:
        return 0
    return mpmath.cos(mpmath.pi / 2 * beyond_flat / (rate * roll_off)) ** 2


@cache
def lobe_power(rw, aw, ri, ai, offset, lobe=0):
    with mpmath.workdps(40):
        rw, aw, ri, ai = map(mpmath.mpf, (rw, aw, ri, ai))
        shift = abs(mpmath.mpf(offset)) - lobe * ri
        signs = [(side, edge) for side in (-1, 1) for edge in (-1, 1)]
        ours = sorted(side * rw * (1 + edge * aw) / 2 for side, edge in signs)
        theirs = sorted(shift + side * ri * (1 + edge * ai) / 2 for side, edge in signs)
        low, high = max(ours[0], theirs[0]), min(ours[-1], theirs[-1])
        points = sorted({point for point in ours + theirs if low <= point <= high})

        def product(f):
            return _response(f, rw, aw) * _response(f - shift, ri, ai)

        parts = (
            mpmath.quad(product, span, method="gauss-legendre", maxdegree=3)
            for span in pairwise(points)
        )
        return float(sum(parts) / ri)


def interference_db(rw, aw, ri, ai, offset, levels_db=(0, -29, -39.5)):
    received = sum(
        10 ** (level / 10) * lobe_power(rw, aw, ri, ai, offset, lobe)
        for lobe, level in enumerate(levels_db)
    )
    return float(10 * mpmath.log10(received / lobe_power(rw, aw, rw, aw, 0)))
