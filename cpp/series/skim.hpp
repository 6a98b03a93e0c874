// The sums of a few thousand samples, with no histogram. Only series_simd.cpp includes this.
#pragma once

#include "constants.hpp"
#include "series/kernels.hpp"
#include "simd/maths.hpp"

namespace kushare::series {
namespace {

using simd::Wide;

// Calls visit(values, start) for each whole Wide, and for a last one that ends in `padding`.
template <class Visit>
KUSHARE_INLINE void sweep(const double* values, std::size_t count, double padding,
                          const Visit& visit) {
    double padded[Wide::size];
    for (std::size_t start = 0; start < count; start += Wide::size) {
        const double* some = values + start;
        if (count - start < Wide::size) {
            for (double& value : padded) value = padding;
            for (std::size_t k = 0; k < count - start; ++k) padded[k] = some[k];
            some = padded;
        }
        visit(Wide::load(some), start);
    }
}

// Asks for a Wide's worth of memory, times quarters / 4, from `index` on.
template <std::size_t quarters>
KUSHARE_INLINE void prefetch(const double* levels, std::size_t index) {
    constexpr std::size_t per_line = 8;
    for (std::size_t k = 0; k < Wide::size * quarters / 4; k += per_line) {
        simd::prefetch_ahead(levels, index + k);
    }
}

// 1 + 10^(level/10) for a level of at most 0 dB, the power within 5e-14 and exact at 0 dB. It takes
// two thirds of the steps of simd::from_decibels, since what the sum cannot hold need not be right.
KUSHARE_INLINE Wide one_plus_power(const Wide& level) {
    // 2^x, interpolated at the Chebyshev nodes of [-1/2, 1/2] and at 0.
    constexpr std::array<double, 10> two_to_the{1.0,
                                                0.6931471805599453,
                                                0.2402265069581299,
                                                0.055504108664760424,
                                                0.009618129159402558,
                                                0.0013333558179043112,
                                                0.00015403455852453838,
                                                1.525268684626772e-05,
                                                1.3255224878668817e-06,
                                                1.0203121063391729e-07};
    constexpr double biased_shift = simd::rounding_shift + 1023;
    const Wide bounded = max(level, -200);
    const Wide shifted = fma(bounded, 1 / db_per_octave, biased_shift);
    const Wide rest = fma(bounded, 1 / db_per_octave, biased_shift - shifted);
    const Wide octaves = simd::each(
        [](simd::Doubles v) { return simd::from_bits(simd::bits_of(v) << 52); }, shifted);
    return fma(polynomial(rest, two_to_the), octaves, 1);
}

class Extremes {
  public:
    KUSHARE_INLINE void include(const Wide& for_lowest, const Wide& for_highest) {
        lowest_ = min(lowest_, for_lowest);
        highest_ = max(highest_, for_highest);
    }

    KUSHARE_INLINE void write(Skim& out) const {
        const auto& low = lowest_.part;
        const auto& high = highest_.part;
        // Adding 0 turns -0 into 0: which of the two was kept depends on the order.
        out.lowest = 0.0 + xsimd::reduce_min(
                               xsimd::min(xsimd::min(low[0], low[1]), xsimd::min(low[2], low[3])));
        out.highest = 0.0 + xsimd::reduce_max(xsimd::max(xsimd::max(high[0], high[1]),
                                                         xsimd::max(high[2], high[3])));
    }

  private:
    Wide lowest_ = HUGE_VAL, highest_ = -HUGE_VAL;
};

// A first sweep finds the maximum. A second adds the powers relative to it. Between them
// they ask, at an even pace, for the memory that the next call will most likely read.
KUSHARE_INLINE bool skim_evenly(const double* levels, std::size_t count, Skim& out) {
    Extremes extremes;
    simd::WideFlags valid = Wide(0) <= Wide(0);
    sweep(levels, count, levels[0], [&](const Wide& level, std::size_t start) {
        prefetch<1>(levels, count + start / 4);
        valid = valid & (level <= highest_db);
        extremes.include(level, level);
    });
    if (!all(valid)) return false;
    extremes.write(out);
    out.count = out.weight = static_cast<double>(count);
    out.power = 0;
    if (out.highest == -HUGE_VAL) return true;

    // 1 + ratio holds the ratio as a whole number of 2^-52, and whole numbers add in any order.
    const double highest = out.highest;
    simd::Words sums[simd::registers];
    const std::uint64_t rounds = (count + Wide::size - 1) / Wide::size;
    constexpr std::uint64_t bits_of_one = 0x3FF0000000000000;
    for (simd::Words& sum : sums) sum = simd::Words(0 - rounds * bits_of_one);  // it wraps round
    sweep(levels, count, -HUGE_VAL, [&](const Wide& level, std::size_t start) {
        prefetch<3>(levels, count + (count + 3 * start) / 4);
        const Wide shifted = one_plus_power(level - highest);
        for (std::size_t r = 0; r < simd::registers; ++r) {
            sums[r] += simd::bits_of(shifted.part[r]);
        }
    });
    simd::Words high(0);
    simd::Words low(0);
    for (const simd::Words& sum : sums) {
        high += sum >> 32;
        low += sum & simd::Words(0xFFFFFFFFU);
    }
    const double units = static_cast<double>(xsimd::reduce_add(high)) * 0x1p32 +
                         static_cast<double>(xsimd::reduce_add(low));
    out.power = units * 0x1p-52 * std::pow(10.0, highest / 10);
    return true;
}

KUSHARE_INLINE bool skim_weighted(const double* levels, const double* weights, std::size_t count,
                                  Skim& out) {
    Extremes extremes;
    simd::WideFlags valid = Wide(0) <= Wide(0);
    Wide counts = 0;
    Wide totals = 0;
    Wide powers = 0;
    sweep(weights, count, 0, [&](const Wide& weight, std::size_t start) {
        prefetch<4>(levels, start);
        const Wide level = Wide::load(levels + start, count - start);
        valid = valid & (level <= highest_db) & (weight >= 0) & (weight <= highest_weight);
        const simd::WideFlags lasts = weight > 0;
        extremes.include(select(lasts, level, HUGE_VAL), select(lasts, level, -HUGE_VAL));
        counts = counts + select(lasts, 1, 0);
        totals = totals + weight;
        powers = fma(weight, simd::from_decibels(level), powers);
    });
    extremes.write(out);
    out.count = total(counts);
    out.weight = total(totals);
    out.power = total(powers);
    return all(valid);
}

inline bool skim(const double* levels, const double* weights, std::size_t count, Skim& out) {
    return weights != nullptr ? skim_weighted(levels, weights, count, out)
                              : skim_evenly(levels, count, out);
}

}  // namespace
}  // namespace kushare::series
