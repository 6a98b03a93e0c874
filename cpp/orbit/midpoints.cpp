#include "orbit/midpoints.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace kushare::orbit {
namespace {

// The path is smooth if the highest difference of the positions within reach, halved at each
// order, is no more than this. On an orbit that is several times the error of the midpoint.
constexpr double roughest_km = 3e-4;

// For the kth position on either side, its weights in Lagrange's polynomial and in that difference.
struct Weights {
    double lagrange, difference;
};

constexpr auto weights = [] {
    std::array<Weights, midpoint_reach> table{};
    constexpr auto reach = static_cast<double>(midpoint_reach);
    double binomial = 1;
    for (std::size_t k = 1; k < 2 * midpoint_reach; ++k) binomial /= 2;
    for (std::size_t k = midpoint_reach; k-- > 0;) {
        const auto index = static_cast<double>(k);
        double lagrange = 0.5;
        for (std::size_t other = 0; other < midpoint_reach; ++other) {
            const auto square = static_cast<double>((2 * other + 1) * (2 * other + 1));
            if (other != k) lagrange *= square / (square - (2 * index + 1) * (2 * index + 1));
        }
        table[k] = {lagrange, k % 2 == 0 ? binomial : -binomial};
        binomial *= (reach + index) / (reach - index);
    }
    return table;
}();

}  // namespace

void add_midpoints(const double* given, std::size_t pairs, double* positions) {
    constexpr std::size_t block = 64;
    for (std::size_t first = 0; first < pairs; first += block) {
        const std::size_t count = std::min(block, pairs - first);
        const double* const nearest = given + 3 * (first + midpoint_reach - 1);
        double middle[3 * block] = {};
        double rough[3 * block] = {};
        for (std::size_t k = midpoint_reach; k-- > 0;) {
            const double* const before = nearest - 3 * k;
            const double* const after = nearest + 3 * (k + 1);
            for (std::size_t i = 0; i < 3 * count; ++i) {
                middle[i] += weights[k].lagrange * (after[i] + before[i]);
                rough[i] += weights[k].difference * (after[i] - before[i]);
            }
        }
        for (std::size_t i = 0; i < 3 * count; i += 3, positions += 6) {
            const double rough2 =
                rough[i] * rough[i] + rough[i + 1] * rough[i + 1] + rough[i + 2] * rough[i + 2];
            const bool smooth = rough2 <= roughest_km * roughest_km;
            for (std::size_t axis = 0; axis < 3; ++axis) {
                positions[axis] = nearest[i + axis];
                positions[3 + axis] =
                    smooth ? middle[i + axis] : std::numeric_limits<double>::quiet_NaN();
            }
        }
    }
}

}  // namespace kushare::orbit
