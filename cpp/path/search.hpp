// Finds, for each station, the edge point that allows it the least e.i.r.p.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "parallel.hpp"
#include "path/beam.hpp"
#include "path/edge.hpp"
#include "path/grid.hpp"
#include "path/loss.hpp"

namespace kushare::path {

// Each stretch of the edge is this many times the spacing, and is split into as many parts.
constexpr std::size_t parts = 8;

struct Study {
    Edge edge;
    Map map;
    Pieces discrimination;  // D against the satellite's elevation; it never falls
    double spacing;
    std::optional<double> coast_distance;  // one dc for every path
};

// A point's level is D + A - the gain toward it: the e.i.r.p. that it allows, but for a constant.
struct Station {
    Coordinates place;
    Transmitter transmitter;
    const Pieces* pattern;
    Aim aim;
};

enum class Outcome : std::uint8_t {
    found,        // the worst point
    under_d_min,  // the nearest point
    no_path,      // the nearest point; none that sees the satellite is within its path's d_max
    gap,          // a point that may be the worst, but whose path leaves the map
};

struct Finding {
    Outcome outcome = Outcome::no_path;
    EdgePoint point{};
    double azimuth = 0, distance = 0;
    Beam::Reading beam{};
    Runs runs;
};

// With an infinite `bar` it finds each worst point. With a finite one it stops at the first point
// that is under d_min or whose level is under the bar; then only the outcome counts, or a gap.
std::vector<Finding> search(const Study& study, const std::vector<Station>& stations, double bar,
                            const Execution& execution);

}  // namespace kushare::path
