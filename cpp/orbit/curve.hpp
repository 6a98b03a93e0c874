// Curves against an angle: masks by elevation, and antenna patterns.
#pragma once

#include <algorithm>
#include <cmath>

#include "orbit/scene.hpp"
#include "simd/maths.hpp"

namespace kushare::orbit {
namespace {

using simd::Wide;

// Patterns and masks end in a flat stretch, where most satellites lie. Callers know it by the sine
// or cosine of the angle, and so skip the angle, the logarithm and the exponential.
struct FlatEnd {
    double from_radians = pi, ratio = 0;
    bool exists = false;

    explicit FlatEnd(const Curve& curve) {
        const CurvePiece& last = curve.back();
        if (last.linear != 0 || last.quadratic != 0 || last.decades != 0) return;
        exists = true;
        from_radians = last.start * pi / 180;
        ratio = std::exp(last.constant * nepers_per_db);
    }
};

KUSHARE_INLINE Wide level_at(const Curve& curve, const Wide& degrees) {
    const CurvePiece* const first = curve.data();
    const CurvePiece* const end = first + curve.size();
    const CurvePiece* piece =
        std::upper_bound(first + 1, end, degrees.first(),
                         [](double angle, const CurvePiece& p) { return angle < p.start; }) -
        1;
    while (piece != first && any(degrees < piece->start)) --piece;

    const auto level_on = [&degrees](const CurvePiece& p) {
        const Wide level = fma(fma(degrees, p.quadratic, p.linear), degrees, p.constant);
        if (p.decades == 0) return level;
        return fma(simd::to_decibels(max(degrees, 1e-100)), p.decades / 10, level);
    };
    Wide level = level_on(*piece);
    for (++piece; piece != end && any(degrees >= piece->start); ++piece) {
        level = select(degrees >= piece->start, level_on(*piece), level);
    }
    return level;
}

// The angle past which a pattern is never above a gain. No piece has a peak between its ends.
inline double last_above_deg(const Curve& pattern, double gain_db) {
    double end = 180;
    for (std::size_t k = pattern.size(); k-- > 0; end = pattern[k].start) {
        const CurvePiece& piece = pattern[k];
        const auto above = [&](double x) {
            const double logarithm = piece.decades == 0 ? 0 : piece.decades * std::log10(x);
            return piece.constant + (piece.linear + piece.quadratic * x) * x + logarithm > gain_db;
        };
        if (above(end)) return end;
        if (!above(piece.start)) continue;
        for (double start = piece.start; end - start > 0.5;) {
            const double middle = (start + end) / 2;
            (above(middle) ? start : end) = middle;
        }
        return end;
    }
    return 0;
}

// An antenna's gain as a ratio, by the cosine of the angle off its axis.
class Gain {
  public:
    explicit Gain(const Curve& curve)
        : curve_(curve),
          end_(curve),
          flat_cosine_(end_.exists ? std::cos(end_.from_radians) : -2) {}

    [[nodiscard]] KUSHARE_INLINE Wide toward(const Wide& cosine) const {
        if (all(cosine < flat_cosine_)) return end_.ratio;
        return simd::from_decibels(level_at(curve_, simd::arccosine_deg(cosine)));
    }

  private:
    const Curve& curve_;
    FlatEnd end_;
    double flat_cosine_;
};

}  // namespace
}  // namespace kushare::orbit
