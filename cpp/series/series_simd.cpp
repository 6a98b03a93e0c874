#include "constants.hpp"
#include "series/kernels.hpp"
#include "simd/batch.hpp"

namespace kushare::series {
namespace {

using simd::Doubles;
using simd::lanes;
using simd::Words;

// Calls visit(index, vector) over the levels; lanes past the end repeat the last level.
template <class T, class Visit>
KUSHARE_INLINE void for_each_vector(const T* levels, std::size_t count, const Visit& visit) {
    std::size_t i = 0;
    for (; i + lanes <= count; i += lanes) visit(i, simd::load_widened(levels + i));
    if (i == count) return;
    T padded[lanes];
    for (std::size_t k = 0; k < lanes; ++k) padded[k] = levels[i + k < count ? i + k : count - 1];
    visit(i, simd::load_widened(padded));
}

struct Binned {
    Words bin, word;
};

KUSHARE_INLINE Binned binned(Doubles level) {
    constexpr double bin_shift = 0x1p52 + zero_db_bin;
    constexpr double step = nepers_per_db / bins_per_db;
    constexpr double c1 = shortfall_scale * step;
    constexpr double c2 = -c1 * step / 2;
    constexpr double c3 = -c2 * step / 3;  // the next term is 1.2e-12 of the power
    constexpr double word_shift =
        0x1p52 + static_cast<double>(std::uint64_t{1} << count_shift) + shortfall_bias;

    const Doubles position = xsimd::max(level, Doubles(-highest_db)) * bins_per_db;
    const Doubles shifted = (position + (0.5 - edge_tolerance)) + bin_shift;
    const Doubles depth = (shifted - bin_shift) - position;
    const Doubles slope =
        xsimd::fma(xsimd::fma(depth, Doubles(c3), Doubles(c2)), depth, Doubles(c1));
    const Doubles word = xsimd::fma(slope, depth, Doubles(word_shift));
    const Words exponent = simd::bits_of(0x1p52);
    return {simd::bits_of(shifted) ^ exponent, simd::bits_of(word) ^ exponent};
}

template <class T>
bool bin_block(const T* levels, std::size_t count, Block& block) {
    Doubles lowest(levels[0]);
    Doubles highest(levels[0]);
    simd::Flags valid(true);
    for_each_vector(levels, count, [&](std::size_t i, Doubles level) {
        valid &= level <= Doubles(highest_db);
        lowest = xsimd::min(lowest, level);
        highest = xsimd::max(highest, level);
        const Binned sample = binned(level);
        sample.bin.store_aligned(block.bins + i);
        sample.word.store_aligned(block.words + i);
    });
    block.lowest = xsimd::reduce_min(lowest);
    block.highest = xsimd::reduce_max(highest);
    block.lowest_bin = binned(block.lowest).bin.first();
    block.highest_bin = binned(block.highest).bin.first();
    return xsimd::all(valid);
}

template <class T>
std::size_t levels_above(const T* levels, std::size_t count, double floor, double* out) {
    std::size_t found = 0;
    for_each_vector(levels, count, [&](std::size_t first, Doubles level) {
        if (xsimd::none(level > Doubles(floor))) return;
        for (std::size_t i = first; i < first + lanes && i < count; ++i) {
            out[found] = levels[i];
            found += levels[i] > floor ? 1 : 0;
        }
    });
    return found;
}

}  // namespace
}  // namespace kushare::series

template <>
kushare::series::Kernels
kushare::simd::compiled<kushare::series::Kernels, kushare::simd::this_target>() {
    return {series::bin_block<double>, series::bin_block<float>, series::levels_above<double>,
            series::levels_above<float>};
}
