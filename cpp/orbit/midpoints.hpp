// Positions half way between evenly spaced ones, which cost far less than SGP4's own.
#pragma once

#include <cstddef>

namespace kushare::orbit {

constexpr std::size_t midpoint_reach = 16;  // how many positions on each side make a midpoint

// Takes `pairs + 2 * midpoint_reach - 1` positions of one satellite. Writes `pairs` times a given
// position and the midpoint that follows it, which is NaN where the path is not smooth enough.
// A midpoint depends only on the positions within reach, so how a run is cut changes no bit.
void add_midpoints(const double* given, std::size_t pairs, double* positions);

}  // namespace kushare::orbit
