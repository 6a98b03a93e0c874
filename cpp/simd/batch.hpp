// The vector types of the target being compiled. Only *_simd.cpp files include this.
//
// Everything here has internal linkage, as must everything in those files: the linker may
// otherwise keep one target's copy of a function for all of them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include <xsimd/xsimd.hpp>

#include "simd/dispatch.hpp"

namespace kushare::simd {

constexpr Target this_target = Target::KUSHARE_TARGET;

using Doubles = xsimd::batch<double>;
using Words = xsimd::batch<std::uint64_t>;
using Flags = xsimd::batch_bool<double>;
constexpr std::size_t lanes = Doubles::size;

// Adding this to |x| < 2^51 rounds x to an integer, which lands in the low bits of the sum.
constexpr double rounding_shift = 0x1.8p52;

static inline Words bits_of(Doubles x) { return xsimd::bitwise_cast<std::uint64_t>(x); }
static inline Doubles from_bits(Words x) { return xsimd::bitwise_cast<double>(x); }

// c[0] + c[1] x + c[2] x² + ...
template <std::size_t size>
static inline Doubles polynomial(Doubles x, const std::array<double, size>& c) {
    Doubles sum(c[size - 1]);
    for (std::size_t k = size - 1; k-- > 0;) sum = xsimd::fma(sum, x, Doubles(c[k]));
    return sum;
}

}  // namespace kushare::simd
