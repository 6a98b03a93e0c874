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

#ifdef _MSC_VER
#define KUSHARE_INLINE __forceinline
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define KUSHARE_INLINE inline  // instrumenting every inlined copy would take minutes
#else
#define KUSHARE_INLINE __attribute__((always_inline)) inline
#endif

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

// Asks for the memory that a pass will reach soon. It may lie past the array, hence the integers.
// Unless it is inlined, GCC takes it for a function with no effect and drops the call.
template <class T>
static KUSHARE_INLINE void prefetch_ahead([[maybe_unused]] const T* values,
                                          [[maybe_unused]] std::size_t index) {
#ifdef __GNUC__
    const std::uintptr_t ahead =
        reinterpret_cast<std::uintptr_t>(values) + index * sizeof(T) + 2048;
    __builtin_prefetch(reinterpret_cast<const void*>(ahead));  // NOLINT(performance-no-int-to-ptr)
#endif
}

static inline Doubles load_widened(const double* from) { return Doubles::load_unaligned(from); }

// xsimd converts through memory, one lane at a time.
static inline Doubles load_widened(const float* from) {
#if XSIMD_WITH_AVX512F
    return _mm512_cvtps_pd(_mm256_loadu_ps(from));
#elif XSIMD_WITH_AVX
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
    static_assert(lanes == 2);
    return {static_cast<double>(from[0]), static_cast<double>(from[1])};
#endif
}

}  // namespace kushare::simd
