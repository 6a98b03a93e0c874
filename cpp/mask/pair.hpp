// The power integral of Rec. ITU-R BO.1293-1, Annex 1, in a form with no cancellation.
//
// A raised cosine is a rectangle of width R smoothed by a half cosine of width αR. The overlap
// integral of two is therefore the trapezoid of their rectangles, plus one and the same rounding
// at each corner. docs/mask.md derives the rounding.
#pragma once

#include "mask/kernels.hpp"
#include "simd/maths.hpp"

namespace kushare::mask {
namespace {

using simd::Wide;

// A sum, and what rounding took from it.
struct ExactSum {
    Wide rounded, error;
};

KUSHARE_INLINE ExactSum exact_sum(const Wide& a, const Wide& b) {
    const Wide sum = a + b;
    const Wide from_b = sum - a;
    return {sum, (a - (sum - from_b)) + (b - from_b)};
}

// (1 - κ)/ρ² as a series in ρ², where κ = cos(πρ/2)/(1 - ρ²).
constexpr auto kappa_deficit_series = simd::series_of<10>([](std::size_t n) {
    constexpr auto cosine = simd::alternating_series<16>(0);
    double sum = 0;
    for (std::size_t k = cosine.size() - 1; k > n + 1; --k) {
        double term = cosine[k];
        for (std::size_t j = 0; j < k; ++j) term *= pi * pi / 4;
        sum += term;
    }
    return sum;
});

// The powers of the side lobes over the main one's. Carriers of every rate mostly share them.
class SideLobes {
  public:
    KUSHARE_INLINE void follow(const Fields<Wide>& f) {
        for (std::size_t k = 0; k < powers_.size(); ++k) {
            const Wide level = f[sidelobe1_db + k] - f[filter_db];
            if (all((level <= levels_db_[k]) & (level >= levels_db_[k]))) continue;
            levels_db_[k] = level;
            powers_[k] = simd::from_decibels(level);
        }
    }

    [[nodiscard]] KUSHARE_INLINE const Wide& power(std::size_t k) const { return powers_[k]; }

  private:
    std::array<Wide, lobe_count - 1> levels_db_{0.0, 0.0};
    std::array<Wide, lobe_count - 1> powers_{1.0, 1.0};
};

class Pair {
  public:
    KUSHARE_INLINE Pair(const Fields<Wide>& f, Quantity quantity, SideLobes& side_lobes)
        : interferer_rate_(f[interferer_rate]),
          low_rate_(min(f[wanted_rate], f[interferer_rate])),
          high_rate_(max(f[wanted_rate], f[interferer_rate])),
          lobes_(quantity == Quantity::interference_db ? lobe_count : 1) {
        prepare_skirts(f[wanted_rate] * f[wanted_roll_off],
                       f[interferer_rate] * f[interferer_roll_off]);

        // Where the skirts barely touch, the overlap is a small difference of large numbers.
        const ExactSum half_rates = exact_sum(low_rate_ * 0.5, high_rate_ * 0.5);
        reach_ = exact_sum(half_rates.rounded, half_skirts_);
        reach_.error = reach_.error + half_rates.error;

        if (quantity == Quantity::main_lobe_power) {
            gains_[0] = 1 / interferer_rate_;
            return;
        }
        const Wide wanted_power = fma(f[wanted_roll_off], -0.25, 1);
        gains_[0] = 1 / (interferer_rate_ * wanted_power);
        side_lobes.follow(f);
        gains_[1] = gains_[0] * side_lobes.power(0);
        gains_[2] = gains_[0] * side_lobes.power(1);
    }

    // The linear power at a distance |Δf| (steps 2 to 5).
    [[nodiscard]] KUSHARE_INLINE Wide power(const Wide& distance) const {
        Wide total = 0;
        for (std::size_t lobe = 0; lobe < lobes_; ++lobe) {
            const ExactSum offset =
                exact_sum(distance, interferer_rate_ * -static_cast<double>(lobe));
            const Wide error = select(offset.rounded < 0, 0 - offset.error, offset.error);
            const Wide overlap = (reach_.rounded - abs(offset.rounded)) + (reach_.error - error);
            if (any(overlap > 0)) total = fma(gains_[lobe], integral(overlap), total);
        }
        return total;
    }

  private:
    KUSHARE_INLINE void prepare_skirts(const Wide& first, const Wide& second) {
        constexpr double no_skirt = 1e-100;  // keeps a roll-off of 0 out of the divisions
        const Wide wide = max(first, second);
        narrow_ = min(first, second);
        half_skirts_ = (wide + narrow_) * 0.5;
        wide_wavenumber_ = pi / max(wide, no_skirt);
        narrow_wavenumber_ = pi / max(narrow_, no_skirt);

        const Wide ratio = narrow_ * wide_wavenumber_ * (1 / pi);
        const Wide ratio2 = ratio * ratio;
        kappa_deficit_ = ratio2 * polynomial(ratio2, kappa_deficit_series);

        constexpr auto terms = simd::alternating_series<tip_order>(5);
        Wide geometric = ratio2 * 0.25;
        Wide sum = geometric;
        for (std::size_t k = 0; k < tip_order; ++k) {
            tip_series_[k] = sum * terms[k];
            sum = fma(sum, ratio2, geometric);
        }
    }

    // ∫ Hw·Hi df, in MHz, when the two occupied bands overlap by `overlap` MHz.
    [[nodiscard]] KUSHARE_INLINE Wide integral(const Wide& overlap) const {
        const Wide skirts = half_skirts_ + half_skirts_;
        const Wide past_low = overlap - low_rate_;
        Wide sum = min(max(overlap - half_skirts_, 0), low_rate_);
        // Only wide skirts put a point near both the first corner and the last, so those share a
        // pass.
        const Wide first = min(overlap, skirts - overlap);
        const Wide last = overlap - high_rate_;
        const auto near_first = first > 0;
        add_rounding(sum, select(near_first, first, last), select(near_first, 1, -1));
        add_rounding(sum, min(past_low, skirts - past_low), -1);
        add_rounding(sum, select(near_first, last, 0), -1);
        return sum;
    }

    // The rounding of one corner, `depth` MHz inside the nearer end of the stretch that it affects.
    KUSHARE_INLINE void add_rounding(Wide& sum, const Wide& depth, const Wide& sign) const {
        if (!any(depth > 0)) return;
        const auto past_tip = depth > narrow_;
        const Wide tip_depth = select(past_tip, 0, max(depth, 0));
        if (any(tip_depth > 0)) {
            const Wide phase = tip_depth * narrow_wavenumber_;
            const Wide phase2 = phase * phase;
            sum = fma(tip_depth * sign * (phase2 * phase2), polynomial(phase2, tip_series_), sum);
        }
        if (any(past_tip)) {
            constexpr auto sine_deficit = simd::alternating_series<9>(3);
            const Wide centred = select(past_tip, fma(narrow_, -0.5, depth), 0);
            const Wide phase = centred * wide_wavenumber_;
            const Wide phase2 = phase * phase;
            const Wide share = fma((1 - kappa_deficit_) * phase2, polynomial(phase2, sine_deficit),
                                   kappa_deficit_);
            sum = fma(centred * (0.5 * sign), share, sum);
        }
    }

    static constexpr std::size_t tip_order = 12;

    Wide interferer_rate_, low_rate_, high_rate_;
    Wide narrow_, half_skirts_, wide_wavenumber_, narrow_wavenumber_, kappa_deficit_;
    std::array<Wide, tip_order> tip_series_;
    ExactSum reach_;  // the offset at which the occupied bands stop overlapping
    std::array<Wide, lobe_count> gains_;
    std::size_t lobes_;
};

KUSHARE_INLINE Wide expressed(const Wide& power, Quantity quantity) {
    return quantity == Quantity::interference_db ? simd::to_decibels(power) : max(power, 0);
}

inline Pair uniform_pair(const Fields<double>& fields, Quantity quantity) {
    Fields<Wide> spread;
    for (std::size_t k = 0; k < field_count; ++k) spread[k] = fields[k];
    SideLobes side_lobes;
    return {spread, quantity, side_lobes};
}

}  // namespace
}  // namespace kushare::mask
