// Takes many links through one stretch of the same orbits.
#pragma once

#include <vector>

#include "links/kernels.hpp"
#include "orbit/simulate.hpp"

namespace kushare::links {

// Of the scene only the orbits and the length of an interval are used; it has one step an interval,
// and its site is the Earth's centre. The stretch's `power_sums` get Σ i/n, [link][interval]. What
// a link receives depends neither on the other links nor on the threads.
void fly(const orbit::Scene&, const orbit::Stretch&, std::vector<Victim>&, const Execution&);

}  // namespace kushare::links
