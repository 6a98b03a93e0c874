// The vector kernels of the constellation simulator, as the driver in simulate.cpp sees them.
#pragma once

#include "orbit/scene.hpp"

namespace kushare::orbit {

// The satellites at one node: a padded row each of east, north and up from the site.
using Node = std::array<double*, 3>;

// Whether what a satellite delivers varies with its azimuth.
static inline bool is_uneven(const Source& source) {
    return source.mask.kind != FiledMask::Kind::none || source.exclusion_deg > 0 ||
           !source.least_elevation.empty();
}

static inline bool counts_near_beam(const System& system) {
    return system.near_beam_gain < std::numeric_limits<double>::infinity();
}

// A place in the selection holds what it is ranked by, and then what its satellite will add.
static inline std::size_t rows_per_place(const System& system) {
    if (system.selection == Selection::strongest) return counts_near_beam(system) ? 2 : 1;
    return system.selection == Selection::highest ? 4 : 5;
}

static inline std::size_t place_rows(const View& view, const System& system) {
    const std::size_t rankings =
        system.selection == Selection::strongest ? view.pointings.size() : 1;
    return rankings * system.selected_count * rows_per_place(system);
}

// Rows of steps, each padded.
struct Rows {
    double* powers;  // one for each pointing
    double* places;  // place_rows() of them
};

struct Kernels {
    // Fills the Keplerian satellites' part of a node, and may overwrite up to `padding` more.
    void (*locate)(const Orbits&, const Site&, double time, const Node&);
    // Finds a system's i/n for each pointing, at each step of the interval in the middle of the
    // nodes. Steps are numbered from the start of the run.
    void (*receive)(const Scene&, const System&, const std::array<Node, stencil>&,
                    std::size_t first_step, const Rows&);
    // Turns a padded row of power ratios into decibels, and returns the sum of the first `count`.
    double (*to_levels)(double* row, std::size_t count);
    // As in simulate.hpp.
    void (*find_arrivals)(const Site&, const Source&, const double* positions, std::size_t count,
                          double* arrivals);
};

// A position in Earth-fixed axes, as seen from the site.
template <class T>
static inline std::array<T, 3> from_site(const Site& site, const T& x, const T& y, const T& z) {
    const auto along = [&](const Vector& axis) { return x * axis[0] + y * axis[1] + z * axis[2]; };
    const auto& [east, north, up] = site.east_north_up;
    return {along(east), along(north), along(up) - site.radius};
}

}  // namespace kushare::orbit
