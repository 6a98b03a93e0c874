#include "constants.hpp"
#include "series/kernels.hpp"
#include "series/skim.hpp"
#include "simd/batch.hpp"

namespace kushare::series {
namespace {

using simd::Doubles;
using simd::lanes;
using simd::Words;

// The bin is in the low bits of a double, whose exponent a caller takes off as suits it.
struct Binned {
    Words biased_bin, word;
};

constexpr std::uint64_t bias = 0x4330000000000000;  // the bits of 2^52

KUSHARE_INLINE Binned binned(Doubles level) {
    constexpr double bin_shift = 0x1p52 + zero_db_bin;
    constexpr double step = nepers_per_db / bins_per_db;
    constexpr double c1 = shortfall_scale * step;
    constexpr double c2 = -c1 * step / 2;
    constexpr double c3 = -c2 * step / 3;  // the next term is 1.2e-12 of the power
    constexpr double word_shift =
        0x1p52 + static_cast<double>(std::uint64_t{1} << count_shift) + shortfall_bias;

    // A level out of range, or NaN, is refused only after its run: it must still get a real bin.
    const Doubles bounded = xsimd::select(level <= Doubles(highest_db),
                                          xsimd::max(level, Doubles(-highest_db)), Doubles(0));
    const Doubles scale(bins_per_db);
    const Doubles shifted = xsimd::fma(bounded, scale, Doubles(0.5 - edge_tolerance)) + bin_shift;
    const Doubles depth = xsimd::fnma(bounded, scale, shifted - bin_shift);
    const Doubles slope =
        xsimd::fma(xsimd::fma(depth, Doubles(c3), Doubles(c2)), depth, Doubles(c1));
    const Doubles word = xsimd::fma(slope, depth, Doubles(word_shift));
    return {simd::bits_of(shifted), simd::bits_of(word) ^ Words(bias)};
}

constexpr std::size_t group = 32;

// Bins samples a group at a time, and follows their extremes.
class Binner {
  public:
    explicit Binner(double first_level) : lowest_(first_level), highest_(first_level) {}

    // Tells whether all the levels are at most `ceiling`. `make_room(k)` is called before each
    // vector overwrites the bins and words from k on, and `place` turns bins into what is stored.
    template <class T, class Place, class MakeRoom>
    KUSHARE_INLINE bool bin(const T* levels, double ceiling, std::uint64_t* bins,
                            std::uint64_t* words, const Place& place, const MakeRoom& make_room) {
        simd::Flags under(true);
#pragma GCC unroll 4
        for (std::size_t k = 0; k < group; k += lanes) {
            simd::prefetch_ahead(levels, k);
            make_room(k);
            const Doubles level = simd::load_widened(levels + k);
            under &= level <= Doubles(ceiling);
            lowest_ = xsimd::min(lowest_, level);
            highest_ = xsimd::max(highest_, level);
            const Binned sample = binned(level);
            place(sample.biased_bin).store_aligned(bins + k);
            sample.word.store_aligned(words + k);
        }
        return xsimd::all(under);
    }

    [[nodiscard]] Extent extent() const {
        const double lowest = xsimd::reduce_min(lowest_);
        const double highest = xsimd::reduce_max(highest_);
        return {lowest, highest, binned(lowest).biased_bin.first() - bias,
                binned(highest).biased_bin.first() - bias};
    }

  private:
    Doubles lowest_, highest_;
};

// A whole group of levels: those given, or a copy of fewer that repeats the first.
template <class T>
KUSHARE_INLINE const T* whole_group(const T* levels, std::size_t count, T (&padded)[group]) {
    if (count >= group) return levels;
    for (std::size_t k = 0; k < group; ++k) padded[k] = levels[k < count ? k : 0];
    return padded;
}

bool bin_block(const double* levels, std::size_t count, Block& block) {
    Binner binner(levels[0]);
    double padded[group];
    for (std::size_t i = 0; i < count; i += group) {
        const double* some = whole_group(levels + i, count - i, padded);
        if (!binner.bin(
                some, highest_db, block.bins + i, block.words + i,
                [](Words bin) { return bin - Words(bias); }, [](std::size_t) {}))
            return false;
    }
    block.extent = binner.extent();
    return true;
}

// An addition at a ready address takes fewer micro-operations than one at a base and an index.
KUSHARE_INLINE std::uint64_t& total_at(std::uint64_t address) {
    return *reinterpret_cast<std::uint64_t*>(address);  // NOLINT(performance-no-int-to-ptr)
}

// Additions to one place in memory would each wait for the last, so a flat group makes just one.
KUSHARE_INLINE bool add_if_flat(const std::uint64_t* addresses, const std::uint64_t* words) {
    Words differences(0);
    Words sums(0);
    for (std::size_t k = 0; k < group; k += lanes) {
        differences |= Words::load_aligned(addresses + k) ^ Words(addresses[0]);
        sums += Words::load_aligned(words + k);
    }
    if (xsimd::any(differences != Words(0))) return false;
    total_at(addresses[0]) += xsimd::reduce_add(sums);
    return true;
}

#if XSIMD_WITH_AVX512F
constexpr bool picks_cheaply = true;

// Writes the levels above the floor, and perhaps other lanes after them. Returns how many.
KUSHARE_INLINE std::size_t pick(Doubles level, double floor, double* strong) {
    const __mmask8 above = level > Doubles(floor);
    _mm512_storeu_pd(strong, _mm512_maskz_compress_pd(above, level));
    return static_cast<std::size_t>(_mm_popcnt_u32(above));
}
#else
constexpr bool picks_cheaply = false;
[[maybe_unused]] KUSHARE_INLINE std::size_t pick(Doubles, double, double*) { return 0; }
#endif

KUSHARE_INLINE unsigned lowest_bit(std::uint64_t mask) {
#ifdef _MSC_VER
    unsigned long index = 0;
    _BitScanForward64(&index, mask);
    return index;
#else
    return static_cast<unsigned>(__builtin_ctzll(mask));
#endif
}

// Lists the levels above the floor, in the groups that start at `starts`. Each round takes one from
// every group that has one left, so that no branch depends on a level.
template <class T>
bool keep_strong(const T* levels, std::size_t count, std::size_t* starts, std::size_t groups,
                 double floor, Run& run) {
    std::uint64_t masks[run_size / group];
    T padded[group];
    for (std::size_t k = 0; k < groups; ++k) {
        const std::size_t left = count - starts[k];
        const T* some = whole_group(levels + starts[k], left, padded);
        std::uint64_t weak = 0;
        for (std::size_t i = 0; i < group; i += lanes) {
            weak |= (simd::load_widened(some + i) <= Doubles(floor)).mask() << i;
        }
        masks[k] = ~weak & ((std::uint64_t{1} << (left < group ? left : group)) - 1);
    }
    bool valid = true;
    std::size_t found = 0;
    while (groups > 0) {
        std::size_t unfinished = 0;
        for (std::size_t k = 0; k < groups; ++k) {
            const std::uint64_t mask = masks[k];
            const std::size_t start = starts[k];
            // A mask is empty only if another thread has changed the levels meanwhile.
            const double level = levels[start + (mask != 0 ? lowest_bit(mask) : 0)];
            valid &= level <= highest_db;
            run.strong[found++] = level;
            masks[unfinished] = mask & (mask - 1);
            starts[unfinished] = start;
            unfinished += (mask & (mask - 1)) != 0 ? 1 : 0;
        }
        groups = unfinished;
    }
    run.strong_count = found;
    return valid;
}

// One group is added to the bins while the next is binned, which keeps the vector units, the scalar
// ones and the memory busy together. Strong levels are picked out `at_once`, which takes whole
// groups, or else afterwards.
template <bool at_once, class T>
bool count_groups(const T* levels, std::size_t count, double floor, std::uint64_t* totals,
                  Run& run) {
    const bool looks_flat =
        !(std::fabs(static_cast<double>(levels[0] - levels[count / 16])) > 1 / bins_per_db);
    Binner binner(levels[0]);
    alignas(64) std::uint64_t addresses[group];
    alignas(64) std::uint64_t words[group];
    T padded[group];
    std::size_t waiting = 0;
    const Words base(reinterpret_cast<std::uintptr_t>(totals) - (bias << 3U));
    const auto address_of = [&](Words bin) { return base + (bin << 3); };
    const auto add_waiting = [&](std::size_t first) {
#pragma GCC unroll 8
        for (std::size_t k = 0; k < lanes; ++k) total_at(addresses[first + k]) += words[first + k];
    };

    // Groups with a strong level are only listed here: a branch on them could not be predicted.
    std::size_t strong_starts[run_size / group];
    std::size_t strong_groups = 0;
    std::size_t picked = 0;  // NOLINT(misc-const-correctness): it grows only `at_once`
    const double ceiling = at_once ? highest_db : floor;
    for (std::size_t i = 0; i < count; i += group) {
        const T* some = whole_group(levels + i, count - i, padded);
        const bool weak =
            waiting > 0
                ? binner.bin(some, ceiling, addresses, words, address_of, add_waiting)
                : binner.bin(some, ceiling, addresses, words, address_of, [](std::size_t) {});
        if constexpr (at_once) {
#pragma GCC unroll 4
            for (std::size_t k = 0; k < group; k += lanes) {
                picked += pick(simd::load_widened(some + k), floor, run.strong + picked);
            }
        }
        waiting = count - i < group ? count - i : group;
        strong_starts[strong_groups] = i;
        strong_groups += weak ? 0 : 1;
        if (looks_flat && waiting == group && add_if_flat(addresses, words)) waiting = 0;
    }
    for (std::size_t k = 0; k < waiting; ++k) total_at(addresses[k]) += words[k];
    run.extent = binner.extent();
    run.strong_count = picked;
    return at_once ? strong_groups == 0
                   : keep_strong(levels, count, strong_starts, strong_groups, floor, run);
}

// Where the last run had many strong levels, reading their groups again would cost more.
template <class T>
bool count_run(const T* levels, std::size_t count, double floor, std::uint64_t* totals, Run& run) {
    if constexpr (picks_cheaply) {
        if (run.strong_count >= run_size / 128 && count % group == 0) {
            return count_groups<true>(levels, count, floor, totals, run);
        }
    }
    return count_groups<false>(levels, count, floor, totals, run);
}

}  // namespace
}  // namespace kushare::series

template <>
kushare::series::Kernels
kushare::simd::compiled<kushare::series::Kernels, kushare::simd::this_target>() {
    return {series::bin_block, series::count_run<double>, series::count_run<float>, series::skim};
}
