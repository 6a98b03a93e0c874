// The vector kernels of a register of links, as the driver in flight.cpp sees them.
//
// All links share the satellites' positions at a few marks in each interval. Three marks make a
// cell, through which most satellites' power is a parabola. Only those for which that would be
// unsafe go through the simulator's own reception, at the link's own steps.
#pragma once

#include <optional>
#include <vector>

#include "aligned.hpp"
#include "orbit/kernels.hpp"
#include "series/counter.hpp"

namespace kushare::links {

constexpr std::size_t cells = 4;
constexpr std::size_t marks = 2 * cells + 1;
constexpr std::size_t most_steps_at_a_time = 1024;

// One link, and what it has received so far.
struct Victim {
    orbit::View view;  // with one pointing
    double step;
    std::size_t step_count;
    double near_sine;  // of the angle off the axis within which the gain may change abruptly

    series::Counter counter;
    double power_sum = 0;
    double sure_peak = 0;  // the true maximum so far is at least this
};

// Some links, and a cone from the Earth's centre that holds their sites.
struct Region {
    std::vector<const Victim*> victims;
    orbit::Vector axis{};
    double cosine = 1, sine = 0;  // of its half angle
};

// A satellite that some site of the region may see.
struct Nearby {
    std::size_t satellite, number_in_system;
};

// One interval of the orbits, in Earth-fixed axes.
struct Interval {
    std::size_t number = 0;
    double duration = 0;
    std::size_t satellite_count = 0;
    const double* accelerations = nullptr;
    std::array<orbit::Node, orbit::stencil> nodes{};
    std::vector<double> lowest_radii;  // of each system's satellites

    // The rest is by a satellite's place among the nearby.
    std::vector<Nearby> nearby;
    std::vector<orbit::Span> nearby_by_system;
    std::array<orbit::Node, marks> at_marks{};
    double* sags = nullptr;  // how far a path may stray from its chord in half the interval
};

// The rows that a link needs for the satellites that it may see.
enum RowKind : std::uint8_t {
    power,  // at each mark: i/n, less what depends on being selected
    extra,  // at each mark: what being selected would add
    rank,   // at each mark: what the selection goes by, or 0
    doubt,  // in each cell: how far the parabola may be off; infinite in the beam
    best,   // in each cell: bounds on the rank
    worst,
    row_kinds
};

struct Workspace {
    Workspace(std::size_t satellites, std::size_t systems, std::size_t place_rows)
        : row_size(orbit::padded(satellites) + systems * orbit::padding),
          rows(row_kinds * marks * row_size),
          steps((2 + place_rows) * most_steps_at_a_time),
          satellites_seen(row_size),
          ranks(row_size),
          tracks(row_size),
          shared_tracks(row_size) {}

    std::size_t row_size;
    AlignedDoubles rows, steps;
    std::vector<std::size_t> satellites_seen;  // places among the nearby
    std::vector<double> ranks;
    // As the link sees them, and Earth-fixed for all links; each is found when first needed.
    std::vector<std::optional<std::array<std::array<double, orbit::stencil>, 3>>> tracks,
        shared_tracks;
};

struct Kernels {
    // Fills the rest of the interval from its nodes.
    void (*spread)(const Region&, Interval&, Workspace&);
    // Takes a link through the interval, and returns the Σ i/n of its steps there.
    double (*follow)(const Interval&, const orbit::Kernels&, Victim&, Workspace&);
};

// How many of a link's steps come before the start of a cell, counted from the start of the run.
static inline std::size_t steps_before(const Victim& victim, double interval_duration,
                                       std::size_t cell) {
    const double time = interval_duration * (static_cast<double>(cell) / cells);
    const auto steps = static_cast<std::size_t>(std::ceil(time / victim.step));
    return steps < victim.step_count ? steps : victim.step_count;
}

}  // namespace kushare::links
