// A zeroed array of doubles that starts on a cache line, so that no vector straddles two.
#pragma once

#include <cstddef>
#include <vector>

namespace kushare {

class AlignedDoubles {
  public:
    explicit AlignedDoubles(std::size_t count) : lines_(count / per_line + 1) {}

    double* data() { return reinterpret_cast<double*>(lines_.data()); }

  private:
    static constexpr std::size_t per_line = 8;
    struct alignas(64) Line {
        double values[per_line];
    };
    std::vector<Line> lines_;
};

}  // namespace kushare
