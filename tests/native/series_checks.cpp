#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <vector>

#include "checks.hpp"
#include "constants.hpp"
#include "series/series.hpp"

namespace kushare::checks {
namespace {

template <class T>
void check_series() {
    std::mt19937 random(2);
    std::normal_distribution<T> normal(-20, 8);
    std::vector<T> levels(1'200'001);
    std::generate(levels.begin(), levels.end(), [&] { return normal(random); });
    const std::vector<double> halves(levels.size(), 0.5);
    const series::Request request{100, -HUGE_VAL, {}};
    const auto plain = series::summarise(view(levels), request, four_threads());
    const auto weighted = series::summarise(view(levels), view(halves), request, four_threads());

    double power = 0;
    for (const double level : levels) power += std::exp(level * nepers_per_db);
    std::nth_element(levels.begin(), levels.end() - 100, levels.end());
    for (const auto& [summary, weight] : {std::pair(plain, 1.0), std::pair(weighted, 0.5)}) {
        const series::Summary sums = summary.value_or(series::Summary{});
        const double total = std::accumulate(sums.powers.begin(), sums.powers.end(), 0.0);
        expect_near("power", total / (weight * power), 1, 1e-10);
        expect_near("count", static_cast<double>(sums.count), static_cast<double>(levels.size()),
                    0);
        expect_near("tail", std::accumulate(sums.tail_db.begin(), sums.tail_db.end(), 0.0),
                    std::accumulate(levels.end() - 100, levels.end(), 0.0), 1e-9);
    }
    levels[77] = NAN;
    expect_near("NaN", series::summarise(view(levels), request, four_threads()) ? 1 : 0, 0, 0);
}

const bool enrolled = enrol(check_series<double>) && enrol(check_series<float>);

}  // namespace
}  // namespace kushare::checks
