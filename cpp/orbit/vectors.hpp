// Vectors and angles in space, one in each lane.
#pragma once

#include <array>

#include "simd/maths.hpp"

namespace kushare::orbit {
namespace {

using simd::Wide;
using WideVector = std::array<Wide, 3>;

KUSHARE_INLINE Wide dot(const WideVector& a, const WideVector& b) {
    return fma(a[0], b[0], fma(a[1], b[1], a[2] * b[2]));
}

KUSHARE_INLINE Wide arcsine_deg(const Wide& x) { return 90 - simd::arccosine_deg(x); }

// 1 / √(x² + y²), kept finite at the origin.
KUSHARE_INLINE Wide inverse_length(const Wide& x, const Wide& y) {
    return inverse_root(fma(x, x, fma(y, y, 1e-200)));
}

// The angle of (x, y) from the x axis, from -180° to 180°, within 2e-6°.
KUSHARE_INLINE Wide angle_deg(const Wide& x, const Wide& y) {
    const Wide angle = simd::arccosine_deg(x * inverse_length(x, y));
    return select(y < 0, 0 - angle, angle);
}

}  // namespace
}  // namespace kushare::orbit
