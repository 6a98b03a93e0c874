// What the constellation kernel simulates. Lengths are in km, times in seconds, orbits in radians.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace kushare::orbit {

// Positions are found at nodes a whole number of steps apart. Between two nodes, an interval, each
// satellite follows the polynomial through the `stencil` nearest nodes.
constexpr std::size_t stencil = 10;
constexpr std::size_t nodes_before = stencil / 2 - 1;

// Every row of satellites or of steps is padded to a multiple of this, so kernels need no
// remainder.
constexpr std::size_t padding = 32;
constexpr std::size_t padded(std::size_t count) {
    return (count + padding - 1) / padding * padding;
}

// A Keplerian orbit whose angles advance steadily from time 0.
enum Element : std::uint8_t {
    semi_major_axis,
    eccentricity,
    inclination,
    ascending_node,  // as a longitude, so its rate includes the Earth's rotation
    perigee,
    mean_anomaly,
    node_rate,
    perigee_rate,
    mean_motion,
    element_count
};

// From `start` degrees to the next piece: constant + linear·x + quadratic·x² + decades·log10(x) dB.
struct CurvePiece {
    double start, constant, linear, quadratic, decades;
};
using Curve = std::vector<CurvePiece>;

using Vector = std::array<double, 3>;

enum class Selection : std::uint8_t { all, highest, strongest };

struct Scene {
    // The first `keplerian_count` satellites have elements; the others' positions are given.
    std::size_t keplerian_count = 0, satellite_count = 0;
    std::array<std::vector<double>, element_count> elements;
    // A bound on each satellite's acceleration as seen from the turning Earth.
    std::vector<double> accelerations;

    std::array<Vector, 3> east_north_up{};  // in Earth-fixed axes
    double site_radius = 0;
    std::vector<Vector> pointings;  // east, north, up
    Curve gain;                     // against the angle off axis

    Curve level;                    // against elevation: I/N from one satellite into 0 dBi
    bool falls_with_range = false;  // if so, `level` is for a range of 1 km
    double lowest_elevation_sine = 0;
    Selection selection = Selection::all;
    std::size_t selected_count = 0;

    double step = 1;
    std::size_t steps_per_interval = 1;
};

}  // namespace kushare::orbit
