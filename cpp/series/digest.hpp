// Sums up many I/N records with no histogram. The number of threads does not change a bit.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "parallel.hpp"
#include "strided.hpp"

namespace kushare::series {

// Records of `length` samples each, one after another in the arrays' row-major order.
struct Records {
    const Strided& levels;
    const Strided* weights;  // null if every sample weighs 1
    const Strided* cuts_db;  // null, or `cut_count` levels for each record
    std::size_t count, length;
    bool interleaved;  // neighbouring records share cache lines, so they are read together
};

constexpr std::size_t cut_count = 2;

// Power means Σ weight · i/n. A sample of weight 0 counts for nothing.
struct Digest {
    double count = 0, weight = 0, power = 0;
    double lowest_db = HUGE_VAL, highest_db = -HUGE_VAL;
    double cut_weights[cut_count] = {}, cut_powers[cut_count] = {};  // of the samples above each

    void include(const Digest& other);
};

// Room for each record's digest, and for its `tail_size` strongest samples. Those are written
// strongest first, and padded with -inf of weight 0.
struct Digests {
    Digest* sums;
    double* tail_db;
    double* tail_weights;
    std::size_t tail_size;
};

// Returns false if a level is NaN or above highest_db, or a weight is out of range.
bool digest(const Records&, const Digests&, const Execution&);

}  // namespace kushare::series
