// Antenna patterns, read as amplitudes: the square roots of the gains under the peak.
#pragma once

#include "beam/scene.hpp"
#include "simd/maths.hpp"

namespace kushare::beam {
namespace {

using simd::Wide;

struct Amplitudes {
    Wide co, cross;
};

// The pieces on which the lanes lie.
struct Span {
    const Piece *first, *last;
};

KUSHARE_INLINE Span span_of(const Curve& curve, const Wide& r) {
    const Piece* const begin = curve.data();
    const Piece* const back = begin + curve.size() - 1;
    const Piece* first = back;
    const double guess = r.first();
    while (first != begin && guess < first->start) --first;
    const Piece* last = first;
    while (first != begin && any(r < first->start)) --first;
    while (last != back && any(r >= last[1].start)) ++last;
    return {first, last};
}

KUSHARE_INLINE Wide level_on(const Span& span, const Wide& r) {
    const Piece* piece = span.first;
    const auto smooth = [&r](const Piece& p) {
        return fma(fma(r, p.quadratic, p.linear), r, p.constant);
    };
    Wide level = smooth(*piece);
    Wide decades = piece->decades;
    Wide shift = piece->shift;
    bool has_logarithm = piece->decades != 0;
    while (piece++ != span.last) {
        const auto reached = r >= piece->start;
        level = select(reached, smooth(*piece), level);
        decades = select(reached, piece->decades, decades);
        shift = select(reached, piece->shift, shift);
        has_logarithm = has_logarithm || piece->decades != 0;
    }
    if (!has_logarithm) return level;
    return fma(simd::to_decibels(max(abs(r - shift), 1e-100)), decades * 0.1, level);
}

KUSHARE_INLINE Wide amplitude_of(const Wide& level) { return simd::from_decibels(level * 0.5); }

inline Wide amplitude_on(const Curve& curve, const Wide& r) {
    const Span span = span_of(curve, r);
    if (span.first == span.last && span.first->is_flat()) return span.first->amplitude;
    return amplitude_of(level_on(span, r));
}

KUSHARE_INLINE Amplitudes dish_amplitudes(const Shape& shape, const Wide& off_axis_deg) {
    const Wide r = off_axis_deg * (1 / shape.unit_deg);
    const Wide co = amplitude_on(shape.co, r);
    const Wide cross = amplitude_on(shape.cross, r);
    return {co, shape.capped ? min(cross, co) : cross};
}

// Where a satellite's gain stops at 0 dBi.
struct Floor {
    Wide amplitude, co_from, cross_from;
};

// `width_deg()` gives the width of the beam toward each lane; few patterns ask for it.
template <class Width>
KUSHARE_INLINE Amplitudes satellite_amplitudes(const Shape& shape, const Wide& r,
                                               const Floor& floor, const Width& width_deg) {
    constexpr double roll_off_from = 0.5;
    constexpr double roll_off_to = 1.45;
    Wide co = all(r >= floor.co_from) ? floor.amplitude : amplitude_on(shape.co, r);
    if (shape.beamlet_deg > 0) {
        const auto rolling = (r > roll_off_from) & (r <= roll_off_to);
        if (any(rolling)) {
            const Wide beamlets =
                fma(r - roll_off_from, width_deg() * (1 / shape.beamlet_deg), roll_off_from);
            const Wide level =
                select(beamlets <= roll_off_to, -12 * beamlets * beamlets, shape.plateau_db);
            co = select(rolling, amplitude_of(level), co);
        }
    }
    Wide cross = all(r >= floor.cross_from) ? floor.amplitude : amplitude_on(shape.cross, r);
    if (shape.capped) cross = min(cross, co);
    return {max(co, floor.amplitude), max(cross, floor.amplitude)};
}

}  // namespace
}  // namespace kushare::beam
