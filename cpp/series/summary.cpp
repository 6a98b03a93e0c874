#include "series/summary.hpp"

#include <algorithm>

#include "constants.hpp"
#include "simd/dispatch.hpp"

namespace kushare::series {
namespace {

double power_of(std::size_t bin, const Sums& sums) {
    if (bin == 0) return 0;
    const double top_db = (static_cast<double>(bin) - zero_db_bin) / bins_per_db;
    return std::exp(top_db * nepers_per_db) * (sums.weight - sums.shortfall);
}

}  // namespace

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
