// The vector kernels of the constellation simulator.
#include "orbit/kernels.hpp"
#include "orbit/reception.hpp"

namespace kushare::orbit {
namespace {

void receive(const Scene& scene, const System& system, const std::array<Node, stencil>& nodes,
             std::size_t first_step, const Rows& rows) {
    const std::size_t count = scene.steps_per_interval;
    Reception reception(scene, system, {first_step, count, -0.5, 1 / static_cast<double>(count)},
                        rows);
    std::size_t earlier = 0;
    for (const Span& span : system.satellites) {
        const std::size_t aligned = span.first - span.first % Wide::size;
        for (std::size_t first = aligned; first < span.end; first += Wide::size) {
            const auto candidates =
                may_be_in_view(scene, system, nodes[nodes_before], nodes[nodes_before + 1], first);
            if (!any(candidates)) continue;
            double flags[Wide::size];
            select(candidates, 1, 0).store(flags);
            const std::size_t end = std::min(first + Wide::size, span.end);
            for (std::size_t k = std::max(first, span.first); k < end; ++k) {
                if (flags[k - first] != 0)
                    reception.add(track_of(nodes, k), earlier + k - span.first);
            }
        }
        earlier += span.end - span.first;
    }
    reception.finish();
}

double to_levels(double* row, std::size_t count) {
    std::fill(row + count, row + padded(count), 0.0);
    Wide sums = 0;
    for (std::size_t i = 0; i < count; i += Wide::size) {
        const Wide power = Wide::load(row + i);
        sums = sums + power;
        simd::to_decibels(power).store(row + i);
    }
    return total(sums);
}

void find_arrivals(const Site& site, const Source& source, const double* positions,
                   std::size_t count, double* arrivals) {
    Sky sky(site, source);
    for (std::size_t i = 0; i < count; i += Wide::size) {
        const auto row = [&](std::size_t k) {
            return Wide::load(positions + k * count + i, count - i);
        };
        Arrival arrival{{0, 0, -1}, 0, 0};
        sky.find({row(0), row(1), row(2)}, arrival);
        const auto& [east, north, up] = arrival.direction;
        const Wide rows[] = {east, north, up, arrival.power,
                             select(arrival.power > 0, arrival.eligible, 0)};
        for (std::size_t k = 0; k < std::size(rows); ++k)
            rows[k].store(arrivals + k * count + i, count - i);
    }
}

}  // namespace
}  // namespace kushare::orbit

template <>
kushare::orbit::Kernels
kushare::simd::compiled<kushare::orbit::Kernels, kushare::simd::this_target>() {
    return {orbit::locate, orbit::receive, orbit::to_levels, orbit::find_arrivals};
}
