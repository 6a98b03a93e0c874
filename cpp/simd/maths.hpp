// Vector maths for arguments known to be in range, which spares the checks of a general library.
#pragma once

#include <limits>

#include "constants.hpp"
#include "simd/wide.hpp"

namespace kushare::simd {
namespace {

constexpr double factorial(std::size_t n) {
    double product = 1;
    for (std::size_t k = 2; k <= n; ++k) product *= static_cast<double>(k);
    return product;
}

// The coefficients term(0), term(1), ... of a power series.
template <std::size_t size, class Term>
constexpr std::array<double, size> series_of(Term term) {
    std::array<double, size> coefficients{};
    for (std::size_t k = 0; k < size; ++k) coefficients[k] = term(k);
    return coefficients;
}

// (-1)^k / (2k + first)!: the cosine for first = 0, sin(x)/x for 1, and so on, as series in x².
template <std::size_t size>
constexpr std::array<double, size> alternating_series(std::size_t first) {
    return series_of<size>(
        [first](std::size_t k) { return (k % 2 == 0 ? 1 : -1) / factorial(2 * k + first); });
}

// 1/x within 3e-16 relative, for x from 1e-300 to 1e300. AVX-512 refines an estimate, as below.
KUSHARE_INLINE Wide reciprocal(const Wide& x) {
#if XSIMD_WITH_AVX512F
    const Wide guess = each([](Doubles v) { return Doubles(_mm512_rcp14_pd(v)); }, x);
    const Wide miss =
        each([](Doubles v, Doubles g) { return xsimd::fnma(v, g, Doubles(1)); }, x, guess);
    const Wide once = fma(guess, miss, guess);
    return fma(once, miss * miss, once);
#else
    return 1 / x;
#endif
}

// 1/√x for x above 0, within 4e-16. Roots and quotients queue for one slow unit, which AVX-512 can
// go round with an estimate to 14 bits and two steps of Newton's method.
KUSHARE_INLINE Wide inverse_root(const Wide& x) {
#if XSIMD_WITH_AVX512F
    Wide guess = each([](Doubles v) -> Doubles { return _mm512_rsqrt14_pd(v); }, x);
    for (int step = 0; step < 2; ++step)
        guess = fma(guess, fma(x * guess, guess * -0.5, 0.5), guess);
    return guess;
#else
    return 1 / sqrt(x);
#endif
}

// √x within 1e-15 relative, or 1e-150; for x from 0 to 1e300.
KUSHARE_INLINE Wide root(const Wide& x) {
#if XSIMD_WITH_AVX512F
    return x * inverse_root(max(x, 1e-300));
#else
    return sqrt(x);
#endif
}

// 10 log10(x) for finite x, within 2e-15 dB and two roundings. Under 1e-300 it gives -inf.
KUSHARE_INLINE Wide to_decibels(const Wide& x) {
    // x = 2^exponent · mantissa, the mantissa being between √½ and √2.
    constexpr std::uint64_t root_half = 0x3FE6A09E667F3BCD;
    constexpr std::uint64_t one = 0x3FF0000000000000;
    constexpr std::uint64_t fraction_bits = (std::uint64_t{1} << 52U) - 1;
    const auto moved = [](Doubles v) { return bits_of(v) + Words(one - root_half); };
    const Wide exponent =
        each([&](Doubles v) { return from_bits((moved(v) >> 52) | bits_of(0x1p52)); }, x) -
        (0x1p52 + 1023);
    const Wide mantissa = each(
        [&](Doubles v) { return from_bits((moved(v) & Words(fraction_bits)) + Words(root_half)); },
        x);

    constexpr auto twice_atanh = series_of<9>(
        [](std::size_t k) { return 2 / (nepers_per_db * static_cast<double>(2 * k + 1)); });
    const Wide s = (mantissa - 1) * reciprocal(mantissa + 1);
    const Wide level = fma(s, polynomial(s * s, twice_atanh), exponent * db_per_octave);
    return select(x > 1e-300, level, -std::numeric_limits<double>::infinity());
}

// 10^(level/10) for level up to 3000 dB, within 1e-13 relative. Under -3000 dB it gives 0.
KUSHARE_INLINE Wide from_decibels(const Wide& level) {
    constexpr auto exponential = series_of<13>([](std::size_t k) { return 1 / factorial(k); });
    const Wide bounded = max(level, -3000);
    const Wide shifted = fma(bounded, 1 / db_per_octave, rounding_shift);
    const Wide rest = fma(shifted - rounding_shift, -db_per_octave, bounded) * nepers_per_db;
    const Wide ratio = each(
        [](Doubles v, Doubles octaves) { return from_bits(bits_of(v) + (bits_of(octaves) << 52)); },
        polynomial(rest, exponential), shifted);
    return select(level < -3000, 0, ratio);
}

// x^(-5/8) within 1e-12 relative, for x from 1e-290 to 1e290. If x is an angle squared, that is the
// amplitude of side lobes which fall by 25 dB a decade. AVX-512 needs no logarithm for it.
KUSHARE_INLINE Wide side_lobe_law(const Wide& x) {
#if XSIMD_WITH_AVX512F
    const auto estimate = [](Doubles v) -> Doubles { return _mm512_rsqrt14_pd(v); };
    const Wide guess = each(estimate, each(estimate, each(estimate, x)));  // of x^(-1/8)
    const Wide second = guess * guess;
    const Wide fourth = second * second;
    const Wide excess = fma(x, fourth * fourth, -1);
    constexpr std::array<double, 4> binomial{1, -5.0 / 8, 65.0 / 128, -455.0 / 1024};
    return fourth * guess * polynomial(excess, binomial);
#else
    return from_decibels(to_decibels(x) * -0.625);
#endif
}

struct SineCosine {
    Wide sine, cosine;
};

// Within 1e-15, plus 2e-16 of the angle, for angles up to 1e15 radians.
KUSHARE_INLINE SineCosine sine_cosine(const Wide& radians) {
    constexpr auto sine_series = alternating_series<11>(1);
    constexpr auto cosine_series = alternating_series<11>(0);
    const Wide turns = radians * (0.5 / pi);
    const Wide half = (turns - ((turns + rounding_shift) - rounding_shift)) * pi;
    const Wide sine = half * polynomial(half * half, sine_series);
    const Wide cosine = polynomial(half * half, cosine_series);
    return {2 * sine * cosine, (cosine - sine) * (cosine + sine)};
}

// In degrees, within 4e-8; an argument that rounding took past ±1 counts as ±1.
KUSHARE_INLINE Wide arccosine_deg(const Wide& x) {
    // arccos(1 - y)/√y, interpolated at the Chebyshev nodes of [0, 1].
    constexpr std::array<double, 10> fit{
        81.02846843488814,    6.752376212813299,   1.5191584504059195,   0.4537378343422229,
        0.1439967162473949,   0.09168414734843393, -0.05199505580530968, 0.10181212751194835,
        -0.06189380805008114, 0.022654905170202255};
    const Wide y = max(1 - abs(x), 0);
    const Wide angle = root(y) * polynomial(y, fit);
    return select(x < 0, 180 - angle, angle);
}

}  // namespace
}  // namespace kushare::simd
