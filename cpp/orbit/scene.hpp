// What the constellation kernel simulates. Lengths are in km, times in seconds, orbits in radians.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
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

// A place on the ground, with the air above it.
struct Site {
    std::array<Vector, 3> east_north_up{};  // in Earth-fixed axes
    double radius = 0;

    // Refraction lifts an elevation x by 1 / (d0 + d1·x + d2·x²) degrees, and any under
    // `refraction_floor` as much as that.
    bool refracts = false;
    Vector refraction{};
    double refraction_floor = 0;
    // Gases take `gas_db` / (1 + `gas_fall`·x) dB at an apparent elevation x.
    double gas_db = 0, gas_fall = 0;

    // The geostationary arc, and how far in longitude it is visible each way.
    double arc_radius = 1, arc_half_span = 0;
};

// A pfd mask of Rec. ITU-R S.1503: tables by latitude, of rows by b, of levels by c, in degrees
// and dB. The arrays are borrowed.
struct FiledMask {
    enum class Kind : std::uint8_t { none, alpha_longitude, azimuth_elevation };
    Kind kind = Kind::none;
    std::vector<double> border_sines;            // of the latitudes midway between two tables
    const std::int64_t* table_starts = nullptr;  // each table's first row, then the number of rows
    const std::int64_t* row_starts = nullptr;    // each row's first level, then their number
    const std::int64_t* axis_starts = nullptr;   // each row's first c
    const double *b = nullptr, *c = nullptr, *levels = nullptr;
    // If all tables share one axis of b, and all rows one of c, their lengths; else 0.
    std::size_t b_count = 0, c_count = 0;
};

// What each satellite of a system delivers to a site, and whether it may serve there.
struct Source {
    // I/N into 0 dBi, against the apparent elevation; it keeps its level under 0°. A filed mask
    // adds to it.
    Curve level;
    bool falls_with_range = false;  // if so, `level` is for a range of 1 km
    FiledMask mask;

    // These elevations and angles are those of the straight line to the satellite.
    double lowest_sine = 0;    // no lower satellite counts at all
    double serving_sine = -1;  // no lower one may serve
    Curve least_elevation;     // nor one under this, in degrees against azimuth; it may be empty
    double exclusion_deg = 0;  // nor one nearer than this to the arc
};

enum class Selection : std::uint8_t { all, highest, strongest, random };

struct Span {
    std::size_t first = 0, end = 0;
};

struct System {
    Source source;
    std::array<Span, 2> satellites{};  // those with elements, and the others
    double lowest_up = 0;              // the least "up" of any that counts; not above 0

    // Which of the eligible satellites serve.
    Selection selection = Selection::all;
    std::size_t selected_count = 0;
    std::uint64_t seed = 0;
    // The rest count at this share of their power, or whole where the gain is above the next.
    double others_ratio = 0;
    double near_beam_gain = std::numeric_limits<double>::infinity();
};

struct Orbits {
    // The first `keplerian_count` satellites have elements; the others' positions are given.
    std::size_t keplerian_count = 0, satellite_count = 0;
    std::array<std::vector<double>, element_count> elements;
    // A bound on each satellite's acceleration as seen from the turning Earth.
    std::vector<double> accelerations;
};

// A receiver, and the systems as it sees them.
struct View {
    std::vector<System> systems;
    Site site;
    std::vector<Vector> pointings;  // east, north, up
    Curve gain;                     // against the angle off axis
};

struct Scene : Orbits, View {
    double step = 1;
    std::size_t steps_per_interval = 1;
};

}  // namespace kushare::orbit
