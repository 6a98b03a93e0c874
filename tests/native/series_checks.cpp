#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <random>
#include <vector>

#include "checks.hpp"
#include "constants.hpp"
#include "series/digest.hpp"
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
        series::Summary sums = summary.value_or(series::Summary{});
        const double total = std::accumulate(sums.powers.begin(), sums.powers.end(), 0.0);
        expect_near("power", total / (weight * power), 1, 1e-10);
        expect_near("count", static_cast<double>(sums.count), static_cast<double>(levels.size()),
                    0);
        std::sort(sums.tail_db.begin(), sums.tail_db.end(), std::greater<>());
        sums.tail_db.resize(100);
        expect_near("tail", std::accumulate(sums.tail_db.begin(), sums.tail_db.end(), 0.0),
                    std::accumulate(levels.end() - 100, levels.end(), 0.0), 1e-9);
    }
    levels[77] = NAN;
    expect_near("NaN", series::summarise(view(levels), request, four_threads()) ? 1 : 0, 0, 0);
}

// Many short records, and two that are shared out in parts; by rows and by columns.
void check_digests() {
    std::mt19937 random(3);
    std::normal_distribution<double> normal(-20, 8);
    std::vector<double> levels(1'200'002);
    std::generate(levels.begin(), levels.end(), [&] { return normal(random); });
    for (const std::size_t count : {2, 37}) {
        for (const bool by_columns : {false, true}) {
            const std::size_t length = levels.size() / count;
            const std::size_t between = by_columns ? 1 : length;
            const std::size_t along = by_columns ? count : 1;
            const Strided array(levels.data(), false,
                                {{count, static_cast<std::ptrdiff_t>(between * sizeof(double))},
                                 {length, static_cast<std::ptrdiff_t>(along * sizeof(double))}});
            std::vector<series::Digest> sums(count);
            std::vector<double> tails(3 * count);
            std::vector<double> weights(3 * count);
            series::digest({array, nullptr, nullptr, count, length, by_columns},
                           {sums.data(), tails.data(), weights.data(), 3}, four_threads());

            std::vector<double> last(length);
            double power = 0;
            for (std::size_t k = 0; k < length; ++k) {
                last[k] = levels[(count - 1) * between + k * along];
                power += std::exp(last[k] * nepers_per_db);
            }
            std::nth_element(last.begin(), last.begin() + 2, last.end(), std::greater<>());
            expect_near("digest's power", sums.back().power / power, 1, 1e-10);
            expect_near("digest's tail", tails.back(), last[2], 0);
        }
    }
}

const bool enrolled =
    enrol(check_series<double>) && enrol(check_series<float>) && enrol(check_digests);

}  // namespace
}  // namespace kushare::checks
