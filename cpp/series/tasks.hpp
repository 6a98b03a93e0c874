// The order in which the parts of a long record are visited.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>

#include "parallel.hpp"

namespace kushare::series {

constexpr double golden_fraction = 0.6180339887498949;

// The tasks of a record, visited from the last in golden-ratio leaps. Taken in order, a rising
// record would push every sample through the tail.
class Tasks {
  public:
    Tasks(std::size_t samples, std::size_t task_size)
        : samples_(samples), size_(task_size), count_(divide_rounding_up(samples, task_size)) {
        leap_ = static_cast<std::size_t>(golden_fraction *
                                         static_cast<double>(std::min(count_, longest_leap)));
        while (count_ > 0 && std::gcd(leap_, count_) != 1) ++leap_;
    }

    [[nodiscard]] std::size_t count() const { return count_; }

    [[nodiscard]] std::pair<std::size_t, std::size_t> range(std::size_t task) const {
        const std::size_t start = (count_ - 1 - task * leap_ % count_) * size_;
        return {start, std::min(start + size_, samples_)};
    }

  private:
    static constexpr std::size_t longest_leap = 1U << 16U;  // keeps task · leap from overflowing
    std::size_t samples_, size_, count_, leap_;
};

}  // namespace kushare::series
