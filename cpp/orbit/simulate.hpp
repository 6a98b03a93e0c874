// Takes a stretch of time from orbits to the summary of I/N for each pointing.
#pragma once

#include <vector>

#include "orbit/scene.hpp"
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

    double* power_sums = nullptr;  // out: Σ i/n, [pointing][interval]
    double* levels = nullptr;      // out, unless null: I/N in dB, [pointing][step]

    [[nodiscard]] std::size_t interval_count(const Scene& scene) const {
        return divide_rounding_up(step_count, scene.steps_per_interval);
    }
    [[nodiscard]] std::size_t node_count(const Scene& scene) const {
        return interval_count(scene) + stencil - 1;
    }
};

// There is one request for each pointing. A step's level depends neither on the threads nor on how
// time is cut into stretches. Throws std::range_error for a level above series::highest_db.
std::vector<series::Summary> simulate(const Scene&, const Stretch&,
                                      const std::vector<series::Request>&, const Execution&);

}  // namespace kushare::orbit
