// Finds, once for all the links of a region, the satellites that they may see in an interval.
//
// It keeps every satellite that a link's own survey would, and in the same order, so that no link's
// figures depend on the others.
#pragma once

#include <algorithm>

#include "links/survey.hpp"

namespace kushare::links {
namespace {

using Weights = std::array<double, orbit::stencil>;

// What each node counts for at a mark.
inline Weights weights_at(std::size_t mark) {
    const Wide time = static_cast<double>(mark) / (marks - 1) - 0.5;
    Weights weights{};
    for (std::size_t j = 0; j < orbit::stencil; ++j) {
        weights[j] = polynomial(time, orbit::lagrange[j]).first();
    }
    return weights;
}

// As in orbit::may_be_in_view, a path strays no more than A·T²/8 from its chord.
inline double sag_per_acceleration(const Interval& interval) {
    const double half = interval.duration / 2;
    return half * half / 8;
}

// For each satellite: its least squared radius, and a bound on its reach along any site's up.
inline void measure(const Region& region, const Interval& interval, double* squared_radii,
                    double* reaches) {
    const Weights weights = weights_at(cells);
    const WideVector axis{region.axis[0], region.axis[1], region.axis[2]};
    for (std::size_t i = 0; i < interval.satellite_count; i += Wide::size) {
        WideVector places[3];
        for (std::size_t k = 0; k < 3; ++k) {
            Wide middle = 0;
            for (std::size_t j = 0; j < orbit::stencil; ++j) {
                middle = fma(Wide::load(interval.nodes[j][k] + i), weights[j], middle);
            }
            places[0][k] = Wide::load(interval.nodes[orbit::nodes_before][k] + i);
            places[1][k] = middle;
            places[2][k] = Wide::load(interval.nodes[orbit::nodes_before + 1][k] + i);
        }
        Wide least = infinite;
        Wide reach = -infinite;
        for (const WideVector& place : places) {
            const Wide squared = orbit::dot(place, place);
            const Wide along = orbit::dot(place, axis);
            const Wide across = sqrt(max(squared - along * along, 0));
            const Wide at_the_rim = fma(along, region.cosine, across * region.sine);
            const WideFlags in_the_cone = along * region.sine >= across * region.cosine;
            reach = max(reach, select(in_the_cone, infinite, at_the_rim));
            least = min(least, squared);
        }
        least.store(squared_radii + i);
        fma(Wide::load(interval.accelerations + i), sag_per_acceleration(interval), reach)
            .store(reaches + i);
    }
}

inline void choose_nearby(const Region& region, const double* squared_radii, const double* reaches,
                          Interval& interval) {
    // The radius has its turning points half an orbit apart, and is flat there.
    constexpr double to_spare = 0.999;
    const std::vector<orbit::System>& systems = region.victims.front()->view.systems;
    interval.lowest_radii.clear();
    interval.nearby.clear();
    interval.nearby_by_system.clear();
    for (std::size_t s = 0; s < systems.size(); ++s) {
        double least = infinite;
        for (const orbit::Span& span : systems[s].satellites) {
            for (std::size_t k = span.first; k < span.end; ++k) {
                least = std::min(least, squared_radii[k]);
            }
        }
        const double radius = interval.lowest_radii.emplace_back(to_spare * std::sqrt(least));
        double needed = infinite;
        for (const Victim* victim : region.victims) {
            const orbit::View& view = victim->view;
            needed = std::min(needed, least_height(view.site, view.systems[s], radius) - 1);
        }
        const std::size_t first = interval.nearby.size();
        std::size_t number = 0;
        for (const orbit::Span& span : systems[s].satellites) {
            for (std::size_t k = span.first; k < span.end; ++k, ++number) {
                if (reaches[k] >= needed) interval.nearby.push_back({k, number});
            }
        }
        interval.nearby_by_system.push_back({first, interval.nearby.size()});
    }
}

inline void place_at_marks(Interval& interval) {
    std::array<Weights, marks> weights{};
    for (std::size_t mark = 0; mark < marks; ++mark) weights[mark] = weights_at(mark);
    double gathered[orbit::stencil][Wide::size] = {};
    for (std::size_t i = 0; i < interval.nearby.size(); i += Wide::size) {
        const std::size_t count = std::min(Wide::size, interval.nearby.size() - i);
        for (std::size_t axis = 0; axis < 3; ++axis) {
            for (std::size_t j = 0; j < orbit::stencil; ++j) {
                for (std::size_t lane = 0; lane < count; ++lane) {
                    gathered[j][lane] =
                        interval.nodes[j][axis][interval.nearby[i + lane].satellite];
                }
            }
            for (std::size_t mark = 0; mark < marks; ++mark) {
                Wide sum = 0;
                for (std::size_t j = 0; j < orbit::stencil; ++j) {
                    sum = fma(Wide::load(gathered[j]), weights[mark][j], sum);
                }
                sum.store(interval.at_marks[mark][axis] + i);
            }
        }
    }
}

inline void spread(const Region& region, Interval& interval, Workspace& space) {
    // No link is using the rows just now.
    double* const squared_radii = row_of(space, power, 0);
    double* const reaches = row_of(space, power, 1);
    measure(region, interval, squared_radii, reaches);
    choose_nearby(region, squared_radii, reaches, interval);
    place_at_marks(interval);
    for (std::size_t k = 0; k < interval.nearby.size(); ++k) {
        const double acceleration = interval.accelerations[interval.nearby[k].satellite];
        interval.sags[k] = acceleration * sag_per_acceleration(interval);
        space.shared_tracks[k].reset();
    }
}

}  // namespace
}  // namespace kushare::links
