// The vector kernels of a plan of beams, as the driver in link.cpp sees them.
#pragma once

#include <cstdint>

#include "beam/scene.hpp"

namespace kushare::beam {

// The paths between the stations of one beam and the satellite of another.
struct Pair {
    std::size_t stations, satellite;
    double* rows;
};

// What is found along a path, per km² of its length: the gain under both peaks for the same hand of
// polarization, that for opposite hands, and the satellite's co-polar gain alone.
enum Row : std::uint8_t { same_hand, opposite_hands, satellite_alone };

struct Request {
    std::size_t width;  // of a row: whole blocks
    bool with_satellite_alone = false;
    bool wanted = false;        // tolerances then lower the gain
    bool most_harmful = false;  // each row then holds, all along, its highest over the stations
};

// One interferer's part in a sum: its power times a row.
struct Term {
    double power;
    std::int32_t row, source;
};

// The terms of one band, which all count, or of one group, whose highest counts.
struct Run {
    static constexpr std::int32_t group = -1;

    const Term *first, *last;
    double weight;
    std::int32_t kind;  // of the band, or `group`
};

struct Rows {
    const double* values;
    std::size_t width;
};

// Rows of whole blocks. `source` is that of the strongest term, or -1.
struct Totals {
    double *sum, *strongest, *source;
};

struct Kernels {
    void (*couple)(const Scene&, const Pair* pairs, std::size_t count, const Request&);
    void (*add_up)(const Rows&, const Run* first, const Run* last, std::size_t points,
                   const Totals&);
};

}  // namespace kushare::beam
