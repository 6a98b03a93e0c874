#include <algorithm>
#include <cmath>
#include <vector>

#include "checks.hpp"
#include "constants.hpp"
#include "orbit/simulate.hpp"

namespace kushare::checks {
namespace {

// One satellite round the equator, seen from the equator by a receiver that points straight up.
void check_orbit() {
    constexpr double radius = 7500;
    constexpr double earth = 6378;
    constexpr double motion = 1e-3;
    orbit::Scene scene;
    scene.keplerian_count = scene.satellite_count = 1;
    for (auto& row : scene.elements) row.assign(orbit::padding, 0);
    scene.elements[orbit::semi_major_axis].assign(orbit::padding, radius);
    scene.elements[orbit::mean_motion].assign(orbit::padding, motion);
    scene.accelerations.assign(orbit::padding, 0.01);
    scene.site.east_north_up = {{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}};
    scene.site.radius = earth;
    scene.pointings = {{0, 0, 1}};
    scene.gain = {{0, 30, 0, -1, 0}, {3, 29, 0, 0, -25}, {48, -13, 0, 0, 0}};
    orbit::System& system = scene.systems.emplace_back();
    system.satellites[0] = {0, 1};
    system.source.level = {{0, -10, 0.5, 0, 0}, {20, 0, 0, 0, 0}};
    scene.steps_per_interval = 224;

    std::vector<double> levels(20'000);
    std::vector<double> sums(90);
    const orbit::Stretch stretch{0, levels.size(), nullptr, nullptr, sums.data(), levels.data()};
    const auto summaries = orbit::simulate(scene, stretch, {series::Request{}}, four_threads());
    expect_near("steps", static_cast<double>(summaries[0].count), 20'000, 0);
    for (std::size_t step = 7; step < levels.size(); step += 97) {
        const double angle = motion * static_cast<double>(step);
        const double off_axis =
            std::atan2(std::abs(radius * std::sin(angle)), radius * std::cos(angle) - earth) * 180 /
            pi;
        const double side_lobe = off_axis < 48 ? 29 - 25 * std::log10(off_axis) : -13;
        const double gain = off_axis < 3 ? 30 - off_axis * off_axis : side_lobe;
        const double expected = gain + std::min(-10 + 0.5 * (90 - off_axis), 0.0);
        expect_near("pass", levels[step], off_axis > 90 ? -HUGE_VAL : expected, 1e-4);
    }
}

const bool enrolled = enrol(check_orbit);

}  // namespace
}  // namespace kushare::checks
