// Takes a stretch of time from orbits to the summary of I/N for each pointing.
#pragma once

#include <vector>

#include "orbit/kernels.hpp"
#include "parallel.hpp"
#include "series/summary.hpp"

namespace kushare::orbit {

struct Stretch {
    std::size_t first_interval = 0, step_count = 0;

    // For the satellites without elements, at each of node_count() nodes, the first being
    // `nodes_before` ahead of the stretch: inertial positions [satellite][node][3], and the angle
    // through which the Earth has turned in those axes.
    const double* positions = nullptr;
    const double* earth_angles = nullptr;

    double* power_sums = nullptr;   // out: Σ i/n, [pointing][interval]
    double* levels = nullptr;       // out, unless null: I/N in dB, [pointing][step]
    double* system_sums = nullptr;  // out, for several systems: Σ i/n, [system][pointing][interval]

    [[nodiscard]] std::size_t interval_count(const Scene& scene) const {
        return divide_rounding_up(step_count, scene.steps_per_interval);
    }
    [[nodiscard]] std::size_t node_count(const Scene& scene) const {
        return interval_count(scene) + stencil - 1;
    }
};

// Finds every satellite, as seen from the scene's site, at one of a stretch's nodes.
void locate_node(const Scene&, const Stretch&, const Kernels&, std::size_t index, const Node&);

// There is one request for each pointing. A step's level depends neither on the threads nor on how
// time is cut into stretches. Throws std::range_error for a level above series::highest_db.
std::vector<series::Summary> simulate(const Scene&, const Stretch&,
                                      const std::vector<series::Request>&, const Execution&);

// What satellites at `count` places deliver. `positions` holds a row each of east, north and up;
// `arrivals` gets the three rows of the apparent direction, i/n into 0 dBi, and 1 if eligible.
constexpr std::size_t arrival_rows = 5;
void find_arrivals(const Site&, const Source&, const double* positions, std::size_t count,
                   double* arrivals);

}  // namespace kushare::orbit
