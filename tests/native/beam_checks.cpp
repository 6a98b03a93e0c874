#include <cmath>
#include <cstdint>
#include <vector>

#include "beam/link.hpp"
#include "checks.hpp"
#include "constants.hpp"

namespace kushare::checks {
namespace {

// Satellites 2° apart, each with a round beam on the one place under the first of them.
void check_beams() {
    constexpr double orbit = 42164;
    constexpr double earth = 6378;
    constexpr std::size_t count = 9;
    constexpr std::size_t points = 11;
    const beam::Shape sky{{{0, 0, 0, -12}}, {{0, -30}}};
    const beam::Shape dish{{{0, 0}, {1, 0, 0, 0, -25}}, {{0, -40}}};
    std::vector<beam::Beam> beams(count);
    std::vector<beam::Carrier> carriers;
    std::vector<double> angles_deg;
    std::vector<double> ranges;
    for (std::size_t k = 0; k < count; ++k) {
        beam::Beam& one = beams[k];
        one.longitude_deg = 2 * static_cast<double>(k);
        const double x = orbit * std::cos(one.longitude_deg * pi / 180);
        const double y = orbit * std::sin(one.longitude_deg * pi / 180);
        const double range = std::hypot(x - earth, y);
        one.satellite = {x, y, 0};
        one.axis = {(earth - x) / range, -y / range, 0};
        one.major = {one.axis[1], -one.axis[0], 0};
        one.minor = {0, 0, 1};
        one.floor_db = -44;
        one.dish = 1;
        one.point_count = points;
        const auto number = static_cast<std::int32_t>(k);
        carriers.push_back({number, number, 1, -1});
        angles_deg.push_back(std::atan2(y, x - earth) * 180 / pi);
        ranges.push_back(range);
    }
    const beam::Scene scene(false, {sky, dish}, beams,
                            std::vector<beam::Point>(count * points, {{earth, 0, 0}, {1, 0, 0}}));
    std::vector<double> wanted(count * points);
    beam::wanted_gains(scene, wanted.data());

    const std::vector<double> ones(count, 1);
    std::vector<std::int32_t> bands;
    for (std::size_t k = 0; k < count; ++k) bands.insert(bands.end(), {0, 1});
    const beam::Neighbours everyone{0, count, 0};
    std::vector<double> total(wanted.size());
    std::vector<double> strongest(wanted.size());
    std::vector<std::int32_t> ids(wanted.size());
    std::vector<std::int32_t> worst(count);
    const beam::Sums sums{carriers.data(),
                          ones.data(),
                          count,
                          carriers.data(),
                          count,
                          bands.data(),
                          &everyone,
                          ones.data(),
                          1,
                          0,
                          total.data(),
                          strongest.data(),
                          ids.data(),
                          worst.data(),
                          nullptr,
                          nullptr,
                          nullptr};
    beam::add_up(scene, wanted.data(), sums, four_threads());

    for (std::size_t k = 0; k < count; ++k) {
        double expected = 0;
        for (std::size_t other = 0; other < count; ++other) {
            if (other == k) continue;
            const double gain = std::pow(std::abs(angles_deg[other] - angles_deg[k]), -2.5);
            expected += (gain + 1e-7) / (ranges[other] * ranges[other]);
        }
        const std::size_t last = (k + 1) * points - 1;
        expect_near("carrier", wanted[last] * ranges[k] * ranges[k], 1 + 1e-7, 1e-10);
        expect_near("interference", total[last] / expected, 1, 1e-7);
    }
}

const bool enrolled = enrol(check_beams);

}  // namespace
}  // namespace kushare::checks
