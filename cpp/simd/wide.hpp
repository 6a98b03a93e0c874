// Several registers used as one vector. A long chain of dependent operations leaves the processor
// waiting; running the chain on a few registers at once fills those gaps.
#pragma once

#include "simd/batch.hpp"

namespace kushare::simd {
namespace {

constexpr std::size_t registers = 4;

struct Wide {
    static constexpr std::size_t size = registers * lanes;
    Doubles part[registers];

    Wide() = default;
    KUSHARE_INLINE Wide(double value) : part{value, value, value, value} {}
    KUSHARE_INLINE Wide(Doubles a, Doubles b, Doubles c, Doubles d) : part{a, b, c, d} {}

    KUSHARE_INLINE static Wide load(const double* from) {
        return {Doubles::load_unaligned(from), Doubles::load_unaligned(from + lanes),
                Doubles::load_unaligned(from + 2 * lanes),
                Doubles::load_unaligned(from + 3 * lanes)};
    }

    [[nodiscard]] KUSHARE_INLINE double first() const { return part[0].first(); }

    // Lanes past `count` repeat the last value, so the remainder runs through the same code.
    KUSHARE_INLINE static Wide load(const double* from, std::size_t count) {
        if (count >= size) return load(from);
        double padded[size];
        for (std::size_t i = 0; i < size; ++i) padded[i] = from[i < count ? i : count - 1];
        return load(padded);
    }

    KUSHARE_INLINE void store(double* to) const {
        for (std::size_t r = 0; r < registers; ++r) part[r].store_unaligned(to + r * lanes);
    }

    KUSHARE_INLINE void store(double* to, std::size_t count) const {
        if (count >= size) return store(to);
        double all[size];
        store(all);
        for (std::size_t i = 0; i < count; ++i) to[i] = all[i];
    }
};

struct WideFlags {
    Flags part[registers];
};

// Applies `op` to each register of its arguments.
template <class Result = Wide, class Op, class... Arguments>
KUSHARE_INLINE Result each(const Op& op, const Arguments&... arguments) {
    return {op(arguments.part[0]...), op(arguments.part[1]...), op(arguments.part[2]...),
            op(arguments.part[3]...)};
}

KUSHARE_INLINE Wide operator+(const Wide& a, const Wide& b) {
    return each([](Doubles x, Doubles y) { return x + y; }, a, b);
}
KUSHARE_INLINE Wide operator-(const Wide& a, const Wide& b) {
    return each([](Doubles x, Doubles y) { return x - y; }, a, b);
}
KUSHARE_INLINE Wide operator*(const Wide& a, const Wide& b) {
    return each([](Doubles x, Doubles y) { return x * y; }, a, b);
}
KUSHARE_INLINE Wide operator/(const Wide& a, const Wide& b) {
    return each([](Doubles x, Doubles y) { return x / y; }, a, b);
}
KUSHARE_INLINE Wide fma(const Wide& a, const Wide& b, const Wide& c) {
    return each([](Doubles x, Doubles y, Doubles z) { return xsimd::fma(x, y, z); }, a, b, c);
}
KUSHARE_INLINE Wide min(const Wide& a, const Wide& b) {
    return each([](Doubles x, Doubles y) { return xsimd::min(x, y); }, a, b);
}
KUSHARE_INLINE Wide max(const Wide& a, const Wide& b) {
    return each([](Doubles x, Doubles y) { return xsimd::max(x, y); }, a, b);
}
KUSHARE_INLINE Wide abs(const Wide& a) {
    return each([](Doubles x) { return xsimd::abs(x); }, a);
}
KUSHARE_INLINE Wide sqrt(const Wide& a) {
    return each([](Doubles x) { return xsimd::sqrt(x); }, a);
}
KUSHARE_INLINE WideFlags operator<(const Wide& a, const Wide& b) {
    return each<WideFlags>([](Doubles x, Doubles y) { return x < y; }, a, b);
}
KUSHARE_INLINE WideFlags operator<=(const Wide& a, const Wide& b) {
    return each<WideFlags>([](Doubles x, Doubles y) { return x <= y; }, a, b);
}
KUSHARE_INLINE WideFlags operator>(const Wide& a, const Wide& b) { return b < a; }
KUSHARE_INLINE WideFlags operator>=(const Wide& a, const Wide& b) { return b <= a; }
KUSHARE_INLINE WideFlags operator&(const WideFlags& a, const WideFlags& b) {
    return each<WideFlags>([](Flags x, Flags y) { return x & y; }, a, b);
}
KUSHARE_INLINE Wide select(const WideFlags& which, const Wide& yes, const Wide& no) {
    return each([](Flags f, Doubles x, Doubles y) { return xsimd::select(f, x, y); }, which, yes,
                no);
}
KUSHARE_INLINE double total(const Wide& a) {
    return xsimd::reduce_add((a.part[0] + a.part[1]) + (a.part[2] + a.part[3]));
}
KUSHARE_INLINE bool any(const WideFlags& f) {
    return xsimd::any((f.part[0] | f.part[1]) | (f.part[2] | f.part[3]));
}
KUSHARE_INLINE bool all(const WideFlags& f) {
    return xsimd::all((f.part[0] & f.part[1]) & (f.part[2] & f.part[3]));
}

// c[0] + c[1] x + c[2] x² + ..., the coefficients being doubles or vectors.
template <class Coefficient, std::size_t size>
KUSHARE_INLINE Wide polynomial(const Wide& x, const std::array<Coefficient, size>& c) {
    Wide sum = c[size - 1];
#pragma GCC unroll 16
    for (std::size_t k = 2; k <= size; ++k) sum = fma(sum, x, c[size - k]);
    return sum;
}

}  // namespace
}  // namespace kushare::simd
