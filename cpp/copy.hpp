// Copies an array and finds its range in one pass over memory.
#pragma once

#include "parallel.hpp"
#include "strided.hpp"

namespace kushare {

struct Range {
    double lowest, highest;  // both NaN if any value is
};

Range copy_with_range(const Strided& values, double* out, const Execution& execution);

// What the driver needs of each instruction set.
struct CopyKernels {
    Range (*copy)(const double* values, std::size_t count, double* out);
};

}  // namespace kushare
