// The vector kernel of the long-run integral, as the driver in integral.cpp sees it.
#pragma once

#include "orbit/scene.hpp"

namespace kushare::long_run {

// Points of a shell, in padded rows.
struct Points {
    std::size_t count;
    // In: km from the Earth's axis and north of the equator, and radians east of the site.
    const double *from_axis, *northing, *longitude;
    // Out: the i/n of a satellite there if it serves wherever it may, and if it never serves.
    double *serving, *idle;
};

struct Kernels {
    void (*receive)(const orbit::View&, const orbit::System&, const orbit::Vector& pointing,
                    const Points&);
};

}  // namespace kushare::long_run
