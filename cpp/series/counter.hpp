// Sums up samples of equal weight. All its sums are integers, so order never shows in them.
#pragma once

#include <cstdlib>
#include <memory>
#include <unordered_map>

#include "series/summary.hpp"
#include "series/tail.hpp"

namespace kushare::series {

class Counter {
  public:
    explicit Counter(const Request& request);

    // Each returns false, leaving the counter unfinished, at a level that is NaN or too high.
    bool add(const double* levels, std::size_t count);
    bool add(const float* levels, std::size_t count);
    // `other` must have had the same request.
    void merge(Counter& other);
    Summary summary();

  private:
    // Sums too large for one word.
    struct Total {
        std::uint64_t count = 0, shortfall = 0;

        void add(std::uint64_t word) {
            count += word >> count_shift;
            shortfall += word & shortfall_mask;
        }
        void add(const Total& other) {
            count += other.count;
            shortfall += other.shortfall;
        }
        [[nodiscard]] Sums sums() const {
            return {static_cast<double>(count), shortfall_of(count, shortfall)};
        }
    };
    struct Cut {
        double level_db;
        std::size_t bin;
        Total above;
    };
    struct Free {
        void operator()(void* memory) const { std::free(memory); }
    };

    template <class T>
    bool add_runs(const T* levels, std::size_t count, CountRun<T> count_run);
    void take_strong(double level);
    void empty_full_words();

    Kernels kernels_;
    std::unique_ptr<std::uint64_t[], Free> words_;  // from calloc, so unused bins cost no memory
    std::unordered_map<std::size_t, Total> spilled_;
    std::vector<Cut> cuts_;
    Tail<double> tail_;
    Extent extent_;
    std::size_t samples_since_look_ = 0;
};

}  // namespace kushare::series
