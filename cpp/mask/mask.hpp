// The power that one raised-cosine carrier puts through the receive filter of another.
#pragma once

#include <vector>

#include "mask/kernels.hpp"
#include "parallel.hpp"
#include "strided.hpp"

namespace kushare::mask {

double evaluate(const Fields<double>& fields, Quantity quantity, double offset);

// `fields` holds one array for each Field, all of the size of `offsets`, as is `out`.
// Returns false, with `out` unfinished, if an offset is not finite.
bool evaluate(const std::vector<Strided>& fields, Quantity quantity, const Strided& offsets,
              double* out, const Execution& execution);

}  // namespace kushare::mask
