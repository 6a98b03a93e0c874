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
    bool falls = false;
    for (const Piece* piece = span.first; piece <= span.last; ++piece) {
        if (piece->form == Form::other) return amplitude_of(level_on(span, r));
        falls = falls || piece->form == Form::side_lobes;
    }
    // A lane at 0 is on a flat piece, and does not use the law.
    const Wide law = falls ? simd::side_lobe_law(max(r * r, 1e-200)) : 1;
    const auto on = [&law](const Piece& piece) {
        return piece.form == Form::flat ? Wide(piece.amplitude) : law * piece.amplitude;
    };
    Wide amplitude = on(*span.first);
    for (const Piece* piece = span.first; piece++ != span.last;) {
        amplitude = select(r >= piece->start, on(*piece), amplitude);
    }
    return amplitude;
}

// For a piece that is one power of r.
KUSHARE_INLINE Wide amplitude_on_tail(const Piece& tail, const Wide& r_squared) {
    if (tail.form == Form::side_lobes) return simd::side_lobe_law(r_squared) * tail.amplitude;
    return amplitude_of(fma(simd::to_decibels(r_squared), tail.decades / 20, tail.constant));
}

KUSHARE_INLINE Amplitudes dish_amplitudes(const Shape& shape, const Wide& off_axis_deg) {
    const Wide r = off_axis_deg * (1 / shape.unit_deg);
    const Wide co = amplitude_on(shape.co, r);
    const Wide cross = amplitude_on(shape.cross, r);
    return {co, shape.capped ? min(cross, co) : cross};
}

// Returns the plateau on which all the lanes lie, or null. `key` is as in Plateau.
KUSHARE_INLINE const Plateau* plateau_at(const Shape& shape, const Wide& key) {
    const double guess = key.first();
    for (const Plateau& plateau : shape.plateaus) {
        if (guess >= plateau.near || guess <= plateau.far) continue;
        return all((key < plateau.near) & (key > plateau.far)) ? &plateau : nullptr;
    }
    return nullptr;
}

// Where a satellite's gain stops at 0 dBi.
struct Floor {
    Wide amplitude, cross_from;
};

// `width_deg()` gives the width of the beam toward each lane; few patterns ask for it.
template <class Width>
KUSHARE_INLINE Amplitudes satellite_amplitudes(const Shape& shape, const Wide& r_squared,
                                               const Floor& floor, const Width& width_deg) {
    constexpr double roll_off_from = 0.5;
    constexpr double roll_off_to = 1.45;
    const bool on_tail = all(r_squared > shape.tail_from);
    const bool on_floor = all(r_squared > floor.cross_from);
    const Wide r = on_tail && on_floor ? Wide(0) : simd::root(r_squared);  // unused if both hold
    Wide co = on_tail ? amplitude_on_tail(shape.co.back(), r_squared) : amplitude_on(shape.co, r);
    if (shape.beamlet_deg > 0 && !on_tail) {
        const auto rolling = (r > roll_off_from) & (r <= roll_off_to);
        if (any(rolling)) {
            const Wide beamlets =
                fma(r - roll_off_from, width_deg() * (1 / shape.beamlet_deg), roll_off_from);
            const Wide level =
                select(beamlets <= roll_off_to, -12 * beamlets * beamlets, shape.plateau_db);
            co = select(rolling, amplitude_of(level), co);
        }
    }
    Wide cross = on_floor ? floor.amplitude : amplitude_on(shape.cross, r);
    if (shape.capped) cross = min(cross, co);
    return {max(co, floor.amplitude), max(cross, floor.amplitude)};
}

}  // namespace
}  // namespace kushare::beam
