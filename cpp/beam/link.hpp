// What the beams of one link deliver to one another, and the sums over a plan's carriers.
//
// A victim has one value for each of its test points on a downlink. On an uplink it has one in
// all, since each interferer stands at its most harmful point wherever the wanted station is.
#pragma once

#include <cstdint>

#include "beam/scene.hpp"
#include "parallel.hpp"

namespace kushare::beam {

std::size_t value_count(const Scene& scene, std::size_t victim);

// Fills `out` with the gain of each wanted path, test point by test point.
void wanted_gains(const Scene& scene, double* out);

// Fills `out`, of shape (sources, 3, values of the victim), with the rows of kernels.hpp.
void couplings(const Scene& scene, std::size_t victim, const std::vector<std::size_t>& sources,
               double* out);

// The members are in the order of the columns that the binding takes.
struct Carrier {
    std::int32_t id, beam;
    std::int32_t hand;   // +1, -1, or 0 for linear
    std::int32_t group;  // -1 for none
};

// The interferers from `first` to `last` share a band, and are sorted by beam.
struct Neighbours {
    std::int32_t first, last, kind;
};

struct Sums {
    const Carrier* sources;  // each id at most once
    const double* source_powers;
    std::size_t source_count;

    const Carrier* victims;  // those of one beam come together
    std::size_t victim_count;
    const std::int32_t* neighbour_ranges;  // two for each victim
    const Neighbours* neighbours;
    const double* weights;  // one for each of the neighbours
    std::size_t kind_count, rank_count;

    // For each value of each victim: all its interference, the strongest part, and that one's id.
    double *total, *strongest;
    std::int32_t* strongest_id;
    // For each victim, at the test point of its lowest C/I: that point, the ids of the strongest
    // `rank_count` (-1 for none) with their powers before the weight, and the count of each kind.
    std::int32_t *worst_point, *ranked_ids;
    double* ranked_powers;
    std::int32_t* kind_counts;
};

// `wanted` is what wanted_gains gave.
void add_up(const Scene& scene, const double* wanted, const Sums& sums, const Execution& execution);

}  // namespace kushare::beam
