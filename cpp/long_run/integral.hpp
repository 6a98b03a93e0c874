// The mean i/n that a constellation gives in the long run, and bounds on its peak.
#pragma once

#include <vector>

#include "long_run/shell.hpp"
#include "orbit/scene.hpp"
#include "parallel.hpp"

namespace kushare::long_run {

struct Request {
    double beam_elevation = 0, beam_half_width = 0;  // as in Outlook
    // The mesh is refined until that moves each mean by less than this share.
    double tolerance = 0;
    bool with_peaks = false;
};

// Takes the shells of each of the view's systems, and gives the figures of each of its pointings.
std::vector<Figures> integrate(const orbit::View&, const std::vector<const Shells*>&,
                               const Request&, const Execution&);

}  // namespace kushare::long_run
