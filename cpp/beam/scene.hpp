// The beams of one link of a plan, with their antennas and test points. Distances are in km, in
// Earth-fixed axes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace kushare::beam {

using Vector = std::array<double, 3>;

// Pieces that are flat, or that fall as 25·log10 r, need neither a logarithm nor an exponential.
enum class Form : std::uint8_t { flat, side_lobes, other };

// From `start` on, constant + linear·r + quadratic·r² + decades·log10|r - shift|, in dB.
struct Piece {
    double start = 0, constant = 0, linear = 0, quadratic = 0, decades = 0, shift = 0;

    // Scene sets these.
    double amplitude = 0;  // of the constant
    Form form = Form::other;
};

using Curve = std::vector<Piece>;

// Angles from a dish's axis over which neither component changes. Each end is cos·|cos|, which
// falls as the angle rises and needs no root.
struct Plateau {
    double near, far, co, cross;
};

// Levels under the co-polar peak. For a dish r is the angle over `unit_deg`; for a satellite, over
// the width of the beam in that direction.
struct Shape {
    Curve co, cross;
    double unit_deg = 1;
    bool capped = false;  // the cross-polar level is never above the co-polar one
    double beamlet_deg = 0, plateau_db = 0;  // of a fast roll-off, if the beamlet is not 0

    // Scene sets these, by which most paths skip the angle or its root.
    std::vector<Plateau> plateaus{};
    double tail_from = 0;  // the r² beyond which `co` is one power of r
};

// A satellite's elliptical beam, and the earth stations that point at that satellite.
struct Beam {
    double longitude_deg = 0;
    Vector satellite{}, axis{}, major{}, minor{};  // the last three are of unit length
    double major_deg = 1, minor_deg = 1, floor_db = 0;
    double pointing_error_deg = 0, dish_error_deg = 0, station_keeping_deg = 0;
    std::size_t shape = 0, dish = 0, point_count = 0;

    // Scene sets the rest.
    std::size_t first_block = 0;
    double inverse_major = 0, inverse_minor = 0, floor = 0;
    double cross_floor_from = 0;  // the r² beyond which only the floor is left
    double keeping_cosine = 1, keeping_sine = 0;
};

// A satellite's longitude, and how far either way from it some test point still sees the orbit.
struct Arc {
    double longitude_deg, west_deg = 0, east_deg = 0;
};

// For a difference of two longitudes that are each within ±180°.
static inline double wrapped(double degrees) {
    if (degrees > 180) return degrees - 360;
    return degrees < -180 ? degrees + 360 : degrees;
}

struct Point {
    Vector position, up;
};

// As many test points as the widest register holds. A beam's last block repeats its last point.
constexpr std::size_t block_size = 8;

struct alignas(64) Block {
    double position[3][block_size];
    double up[3][block_size];
    double toward[3][block_size];  // its own satellite, of unit length
};

struct Scene {
    // Each beam takes the next `point_count` of the points: at least one, and all in its sight.
    Scene(bool is_uplink, std::vector<Shape> all_shapes, std::vector<Beam> all_beams,
          const std::vector<Point>& points);

    // Whether any station of one beam has the satellite of another above its horizon.
    [[nodiscard]] bool sees(std::size_t stations, std::size_t satellite) const {
        const Arc& arc = arcs[stations];
        const double apart = wrapped(arcs[satellite].longitude_deg - arc.longitude_deg);
        return apart >= arc.west_deg && apart <= arc.east_deg;
    }

    bool uplink;
    bool has_tolerances = false;
    std::vector<Shape> shapes;
    std::vector<Beam> beams;
    std::vector<Arc> arcs;  // one a beam
    std::vector<Block> blocks;
};

}  // namespace kushare::beam
