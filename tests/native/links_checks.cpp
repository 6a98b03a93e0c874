#include <cmath>
#include <numeric>
#include <vector>

#include "checks.hpp"
#include "constants.hpp"
#include "links/flight.hpp"
#include "long_run/integral.hpp"

namespace kushare::checks {
namespace {

// A ring of satellites round the equator, seen from the equator by receivers that point east.
constexpr double radius = 7500;
constexpr double earth = 6378;
constexpr double motion = 1e-3;
constexpr std::size_t satellites = 12;

orbit::View view_at(double elevation) {
    orbit::View view;
    view.site.east_north_up = {{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}};
    view.site.radius = earth;
    view.pointings = {{std::cos(elevation), 0, std::sin(elevation)}};
    view.gain = {{0, 30, 0, -1, 0}, {3, 29, 0, 0, -25}, {48, -13, 0, 0, 0}};
    orbit::System& system = view.systems.emplace_back();
    system.satellites[0] = {0, satellites};
    system.source.level = {{0, -10, 0, 0, 0}};
    return view;
}

double plain_mean(double elevation) {
    constexpr int points = 100'000;
    double sum = 0;
    for (int k = 0; k < points; ++k) {
        const double angle = 2 * pi * (k + 0.5) / points;
        const double seen = std::atan2(radius * std::cos(angle) - earth, radius * std::sin(angle));
        const double off_axis = std::abs(seen - elevation) * 180 / pi;
        const double side_lobe = off_axis < 48 ? 29 - 25 * std::log10(off_axis) : -13;
        const double gain = off_axis < 3 ? 30 - off_axis * off_axis : side_lobe;
        if (seen >= 0) sum += std::pow(10, (gain - 10) / 10);
    }
    return satellites * sum / points;
}

void check_long_run() {
    const long_run::Shells shells{{radius, 0, satellites, 1, satellites, 1}};
    orbit::View view = view_at(0.1);
    view.pointings.resize(5, view.pointings[0]);
    for (const auto& one :
         long_run::integrate(view, {&shells}, {0.1, 0.03, 0.002, true}, four_threads())) {
        expect_near("long-run mean", one.most_mean / plain_mean(0.1), 1, 0.01);
        expect_near("sure peak", one.sure_peak, 100, 2);
    }
}

void check_flight() {
    constexpr std::size_t intervals = 126;
    constexpr std::size_t steps = 62'832;  // five orbits
    orbit::Scene scene;
    scene.keplerian_count = scene.satellite_count = satellites;
    for (auto& row : scene.elements) row.assign(orbit::padding, 0);
    scene.elements[orbit::semi_major_axis].assign(orbit::padding, radius);
    scene.elements[orbit::mean_motion].assign(orbit::padding, motion);
    for (std::size_t k = 0; k < satellites; ++k) {
        scene.elements[orbit::mean_anomaly][k] = 2 * pi * static_cast<double>(k) / satellites;
    }
    scene.accelerations.assign(orbit::padding, 0.01);
    scene.site.east_north_up = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    scene.step = 250;

    const std::vector<double> elevations{0, 0.05, 0.2, 0.7, 1.5};
    std::vector<links::Victim> victims;
    victims.reserve(elevations.size());
    for (const double elevation : elevations) {
        victims.push_back({view_at(elevation), 0.5, steps, 0.03, series::Counter({})});
    }
    std::vector<double> sums(victims.size() * intervals);
    links::fly(scene, {0, intervals, nullptr, nullptr, sums.data()}, victims, four_threads());
    for (std::size_t k = 0; k < victims.size(); ++k) {
        const double* const own = sums.data() + k * intervals;
        const double mean = std::accumulate(own, own + intervals, 0.0) / steps;
        const series::Summary summary = victims[k].counter.summary();
        expect_near("a link's steps", static_cast<double>(summary.count), steps, 0);
        expect_near("a link's mean", mean / plain_mean(elevations[k]), 1, 0.01);
        expect_near("a link's peak", summary.highest_db, 20, 0.05);
    }
}

const bool enrolled = enrol(check_long_run) && enrol(check_flight);

}  // namespace
}  // namespace kushare::checks
