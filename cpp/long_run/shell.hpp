// Satellites as a density, and what they give a site in the long run. Lengths are in km, and
// angles in radians.
#pragma once

#include <cstddef>
#include <vector>

namespace kushare::long_run {

// Satellites on circular orbits of one size and inclination, each of them as likely to be at any
// argument of latitude, and at any longitude, as at any other.
struct Shell {
    double radius, inclination, count;
    // Cut the turn of the nodes and that of the argument of latitude into this many equal parts:
    // no cell, wherever the cuts start, ever holds more than `crowding` satellites. Where nothing
    // is known of their spacing, there is one cell, which holds them all.
    std::size_t node_cells, slot_cells;
    double crowding;
};
using Shells = std::vector<Shell>;

// Figures of i/n. Under a cap the mean lies between the least and the most; else they are equal.
struct Figures {
    double most_mean = 0, least_mean = 0;
    double sure_peak = 0;   // what one satellite is bound to cause, given time
    double peak_bound = 0;  // what all of them together never pass

    void join(const Figures& other) {
        most_mean += other.most_mean;
        least_mean += other.least_mean;
        sure_peak = sure_peak > other.sure_peak ? sure_peak : other.sure_peak;
        peak_bound += other.peak_bound;
    }
};

}  // namespace kushare::long_run
