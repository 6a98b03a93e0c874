// Sums up samples of equal weight. All its sums are integers, so order never shows in them.
#pragma once

#include <cstdlib>
#include <map>
#include <memory>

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
    [[nodiscard]] Summary summary() const;
    // The same with no copy of the tail, after which the counter is spent.
    Summary finish();

  private:
    // Sums too large for one word. The shortfall is high · 2^32 + low, with low under 2^32.
    struct Total {
        std::uint64_t count = 0, high = 0, low = 0;

        void add(std::uint64_t word) { add({word >> count_shift, 0, word & shortfall_mask}); }
        void add(const Total& other) {
            count += other.count;
            low += other.low;
            high += other.high + (low >> 32U);
            low &= 0xFFFFFFFFU;
        }
        [[nodiscard]] Sums sums() const {
            const auto weight = static_cast<double>(count);
            const double biased = static_cast<double>(high) * 0x1p32 + static_cast<double>(low);
            return {weight, shortfall_of(weight, biased)};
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
    [[nodiscard]] Summary summary_with(std::vector<double> tail_db) const;
    void take_strong(double level);
    void empty_full_words();

    Kernels kernels_;
    std::unique_ptr<std::uint64_t[], Free> words_;  // from calloc, so unused bins cost no memory
    std::map<std::size_t, Total> spilled_;
    std::vector<Cut> cuts_;
    Tail<double> tail_;
    Extent extent_;
    std::size_t samples_since_look_ = 0;
};

}  // namespace kushare::series
