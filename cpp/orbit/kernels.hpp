// The vector kernels of the constellation simulator, as the driver in simulate.cpp sees them.
#pragma once

#include "orbit/scene.hpp"

namespace kushare::orbit {

// The satellites at one node: a padded row each of east, north and up from the site.
using Node = std::array<double*, 3>;

// The rows that one place in the selection needs, when it keeps the highest satellites.
constexpr std::size_t rows_per_place = 4;

static inline std::size_t place_rows(const Scene& scene) {
    const bool by_power = scene.selection == Selection::strongest;
    return scene.selected_count * (by_power ? scene.pointings.size() : rows_per_place);
}

// Rows of padded(steps_per_interval) values.
struct Rows {
    double* powers;  // one for each pointing
    double* places;  // place_rows() of them
};

struct Kernels {
    // Fills the Keplerian satellites' part of a node, and may overwrite up to `padding` more.
    void (*locate)(const Scene&, double time, const Node&);
    // Finds i/n for each pointing, at each step of the interval in the middle of the nodes.
    void (*receive)(const Scene&, const std::array<Node, stencil>&, const Rows&);
    // Turns a padded row of power ratios into decibels, and returns the sum of the first `count`.
    double (*to_levels)(double* row, std::size_t count);
};

// A position in Earth-fixed axes, as seen from the site.
template <class T>
static inline std::array<T, 3> from_site(const Scene& scene, const T& x, const T& y, const T& z) {
    const auto along = [&](const Vector& axis) { return x * axis[0] + y * axis[1] + z * axis[2]; };
    const auto& [east, north, up] = scene.east_north_up;
    return {along(east), along(north), along(up) - scene.site_radius};
}

}  // namespace kushare::orbit
