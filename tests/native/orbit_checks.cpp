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

// From the equator, a satellite due north or south at elevation e is 90° - e from the arc.
void check_filed_mask() {
    orbit::Site site;
    site.east_north_up = {{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}};
    site.radius = 6378;
    site.arc_radius = 42164;
    site.arc_half_span = 1.4;
    const std::int64_t table_starts[] = {0, 3}, row_starts[] = {0, 2, 4, 6}, axis_starts[3] = {};
    const double b[] = {-60, 0, 30}, c[] = {-10, 10}, levels[] = {-7, -5, -31, -29, -16, -14};
    orbit::Source source;
    source.level = {{0, 0, 0, 0, 0}};
    source.exclusion_deg = 20.25;
    source.mask = {orbit::FiledMask::Kind::alpha_longitude,
                   {},
                   table_starts,
                   row_starts,
                   axis_starts,
                   b,
                   c,
                   levels};

    constexpr std::size_t count = 161;
    std::vector<double> positions(3 * count), arrivals(orbit::arrival_rows * count);
    for (std::size_t k = 0; k < count; ++k) {
        const double south = (static_cast<double>(k) - 80) * pi / 180;
        positions[count + k] = -1000 * std::sin(south);
        positions[2 * count + k] = 1000 * std::cos(south);
    }
    for (const std::size_t shared_rows : {0, 3}) {
        source.mask.b_count = shared_rows;
        source.mask.c_count = 2;
        orbit::find_arrivals(site, source, positions.data(), count, arrivals.data());
        for (std::size_t k = 0; k < count; ++k) {
            const double alpha = static_cast<double>(k) - 80;
            const double expected =
                -30 + (alpha < 0 ? 0.4 * std::min(-alpha, 60.0) : 0.5 * std::min(alpha, 30.0));
            expect_near("mask", 10 * std::log10(arrivals[3 * count + k]), expected, 1e-4);
            expect_near("eligible", arrivals[4 * count + k], std::abs(alpha) > 20.25 ? 1 : 0, 0);
        }
    }
}

const bool enrolled = enrol(check_orbit) && enrol(check_filed_mask);

}  // namespace
}  // namespace kushare::checks
