#include <cmath>

#include "copy.hpp"
#include "simd/wide.hpp"

namespace kushare {
namespace {

using simd::Wide;

Range copy(const double* values, std::size_t count, double* out) {
    Wide lowest = HUGE_VAL;
    Wide highest = -HUGE_VAL;
    bool has_nan = false;
    for (std::size_t i = 0; i < count; i += Wide::size) {
        simd::prefetch_ahead(values, i);
        simd::prefetch_ahead(out, i);
        const Wide block = Wide::load(values + i, count - i);
        block.store(out + i, count - i);
        has_nan = has_nan || !all(block <= HUGE_VAL);
        lowest = min(lowest, block);
        highest = max(highest, block);
    }
    if (has_nan) return {NAN, NAN};
    Range range{HUGE_VAL, -HUGE_VAL};
    for (std::size_t r = 0; r < simd::registers; ++r) {
        range.lowest = std::fmin(range.lowest, xsimd::reduce_min(lowest.part[r]));
        range.highest = std::fmax(range.highest, xsimd::reduce_max(highest.part[r]));
    }
    return range;
}

}  // namespace
}  // namespace kushare

template <>
kushare::CopyKernels kushare::simd::compiled<kushare::CopyKernels, kushare::simd::this_target>() {
    return {copy};
}
