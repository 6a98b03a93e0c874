// One pass over an I/N record. The result is the same, bit for bit, for any number of threads.
#pragma once

#include <optional>

#include "parallel.hpp"
#include "series/summary.hpp"
#include "strided.hpp"

namespace kushare::series {

// Each returns nothing if a level is NaN or above highest_db, or a weight is out of range.
std::optional<Summary> summarise(const Strided& levels, const Request&, const Execution&);
std::optional<Summary> summarise(const Strided& levels, const Strided& weights, const Request&,
                                 const Execution&);

}  // namespace kushare::series
