#include "series/summary.hpp"

#include <algorithm>
#include <array>

#include "constants.hpp"
#include "simd/dispatch.hpp"

namespace kushare::series {
namespace {

// The power at the top of a bin, as the product of two tables' entries.
double top_power(std::size_t bin) {
    constexpr std::size_t per_db = 100;
    static const auto table = [] {
        std::array<double, per_db + bin_count / per_db + 1> powers{};
        for (std::size_t k = 0; k < powers.size(); ++k) {
            const auto index = static_cast<double>(k);
            const double level = k < per_db ? index / per_db : index - per_db - highest_db;
            powers[k] = std::exp(level * nepers_per_db);
        }
        return powers;
    }();
    return table[bin % per_db] * table[per_db + bin / per_db];
}

double power_of(std::size_t bin, const Sums& sums) {
    if (bin == 0) return 0;
    return top_power(bin) * (sums.weight - sums.shortfall);
}

}  // namespace

void Summary::reserve(std::size_t bins_in_use) {
    bins.reserve(bins_in_use);
    weights.reserve(bins_in_use);
    powers.reserve(bins_in_use);
}

void Summary::add_bin(std::size_t bin, const Sums& sums) {
    if (sums.weight == 0) return;
    bins.push_back(static_cast<std::int32_t>(bin));
    weights.push_back(sums.weight);
    powers.push_back(power_of(bin, sums));
}

void Summary::add_cut(std::size_t bin, const Sums& sums) {
    cut_weights.push_back(sums.weight);
    cut_powers.push_back(power_of(bin, sums));
}

std::size_t bin_of(double level_db) {
    const double level = std::min(level_db, highest_db);
    Block block;
    return simd::select<Kernels>().bin_block(&level, 1, block) ? block.bins[0] : 0;
}

}  // namespace kushare::series
