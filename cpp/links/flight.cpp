#include "links/flight.hpp"

#include <algorithm>
#include <cmath>

#include "simd/dispatch.hpp"

namespace kushare::links {
namespace {

std::size_t most_place_rows(const std::vector<Victim>& victims) {
    std::size_t most = 0;
    for (const Victim& victim : victims) {
        for (const orbit::System& system : victim.view.systems) {
            most = std::max(most, orbit::place_rows(victim.view, system));
        }
    }
    return most;
}

Region region_of(const std::vector<Victim>& victims, std::size_t group, std::size_t groups) {
    Region region;
    orbit::Vector sum{};
    for (std::size_t k = group; k < victims.size(); k += groups) {
        region.victims.push_back(&victims[k]);
        for (std::size_t i = 0; i < 3; ++i) sum[i] += victims[k].view.site.east_north_up[2][i];
    }
    // Sites all round the Earth have no middle, and any axis serves.
    const double length = std::hypot(sum[0], sum[1], sum[2]);
    region.axis = length > 1e-6 ? orbit::Vector{sum[0] / length, sum[1] / length, sum[2] / length}
                                : orbit::Vector{0, 0, 1};
    for (const Victim* victim : region.victims) {
        const auto& [x, y, z] = victim->view.site.east_north_up[2];
        const double cosine = x * region.axis[0] + y * region.axis[1] + z * region.axis[2];
        region.cosine = std::clamp(cosine, -1.0, region.cosine);
    }
    region.sine = std::sqrt(1 - region.cosine * region.cosine);
    return region;
}

}  // namespace

void fly(const orbit::Scene& scene, const orbit::Stretch& stretch, std::vector<Victim>& victims,
         const Execution& execution) {
    const auto kernels = simd::select<Kernels>();
    const auto orbits = simd::select<orbit::Kernels>();
    const std::vector<orbit::System>& systems = victims.front().view.systems;
    const std::size_t intervals = stretch.interval_count(scene);
    const std::size_t row_size = orbit::padded(scene.satellite_count);
    // Each group finds the orbits for itself, which keeps them in its own cache.
    const std::size_t groups = execution.workers_for(victims.size());
    for_each_task(groups, execution, [&](std::size_t group, std::size_t) {
        Workspace space(scene.satellite_count, systems.size(), most_place_rows(victims));
        const Region region = region_of(victims, group, groups);
        AlignedDoubles positions(((orbit::stencil + marks) * 3 + 1) * row_size);
        Interval interval;
        interval.duration = scene.step;
        interval.satellite_count = scene.satellite_count;
        interval.accelerations = scene.accelerations.data();
        double* next = positions.data();
        const auto lay_out = [&](auto& nodes) {
            for (orbit::Node& node : nodes) {
                node = {next, next + row_size, next + 2 * row_size};
                next += 3 * row_size;
            }
        };
        lay_out(interval.nodes);
        lay_out(interval.at_marks);
        interval.sags = next;

        for (std::size_t node = 0; node < stretch.node_count(scene); ++node) {
            std::rotate(interval.nodes.begin(), interval.nodes.begin() + 1, interval.nodes.end());
            orbit::locate_node(scene, stretch, orbits, node, interval.nodes.back());
            if (node + 1 < orbit::stencil) continue;
            const std::size_t done = node + 1 - orbit::stencil;
            interval.number = stretch.first_interval + done;
            kernels.spread(region, interval, space);
            for (std::size_t k = group; k < victims.size(); k += groups) {
                stretch.power_sums[k * intervals + done] =
                    kernels.follow(interval, orbits, victims[k], space);
            }
        }
    });
}

}  // namespace kushare::links
