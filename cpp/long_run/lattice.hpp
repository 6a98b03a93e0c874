// Bounds the sum over a shell's satellites at any one time.
//
// Evenly spaced satellites cannot crowd together. If the turns of the node and of the argument of
// latitude are cut into cells, each holding at most so many, then the sum is at most that many
// times the sum of each cell's highest value. The cuts may start anywhere, so the beam is given the
// middle of a cell, once for the way north and once for the way south.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "constants.hpp"
#include "long_run/shell.hpp"

namespace kushare::long_run {

class Lattice {
  public:
    Lattice(const Shell& shell, double beam_argument, double beam_longitude)
        : shell_(shell),
          beam_argument_(beam_argument),
          beam_longitude_(beam_longitude),
          beam_lead_(lead(beam_argument)),
          highest_(2 * (shell.slot_cells + 2) * shell.node_cells) {}

    // Takes the values at some longitudes of one parallel.
    void add(double argument, const double* longitudes, const double* values, std::size_t count) {
        const auto slots = static_cast<double>(shell_.slot_cells);
        const auto nodes = static_cast<double>(shell_.node_cells);
        const auto slot = static_cast<std::size_t>(
            std::lround((argument - beam_argument_) / (2 * pi) * slots + std::ceil(slots / 2)));
        const double ahead = lead(argument) - beam_lead_;
        for (std::size_t way = 0; way < 2; ++way) {
            double* const cells = &highest_[(2 * slot + way) * shell_.node_cells];
            const double origin = beam_longitude_ + (way == 0 ? ahead : -ahead);
            for (std::size_t k = 0; k < count; ++k) {
                const double turns = (longitudes[k] - origin) / (2 * pi) + 2 + 0.5 / nodes;
                const double part = turns - static_cast<double>(static_cast<int>(turns));
                double& cell = cells[static_cast<int>(part * nodes)];
                cell = std::max(cell, values[k]);
            }
        }
    }

    [[nodiscard]] double strongest() const {
        return *std::max_element(highest_.begin(), highest_.end());
    }

    [[nodiscard]] double bound() const {
        return std::min(shell_.crowding * std::accumulate(highest_.begin(), highest_.end(), 0.0),
                        std::max(shell_.count, shell_.crowding) * strongest());
    }

  private:
    // How far east of its node a satellite is on the way north.
    [[nodiscard]] double lead(double argument) const {
        return std::atan2(std::cos(shell_.inclination) * std::sin(argument), std::cos(argument));
    }

    const Shell& shell_;
    double beam_argument_, beam_longitude_, beam_lead_;
    std::vector<double> highest_;
};

}  // namespace kushare::long_run
