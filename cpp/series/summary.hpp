// What one pass over an I/N record is asked for, and what it yields.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "series/kernels.hpp"

namespace kushare::series {

struct Request {
    std::size_t tail_capacity = 1;
    double tail_floor_db = -HUGE_VAL;  // weaker samples are known not to belong in the tail
    std::vector<double> cuts_db;       // levels inside a bin, at which its sums are split
};

// A set of samples within one bin: their weight, and Σ weight · (1 - power / the bin's top power).
struct Sums {
    double weight = 0, shortfall = 0;

    Sums& operator+=(const Sums& other) {
        weight += other.weight;
        shortfall += other.shortfall;
        return *this;
    }
};

struct Summary {
    std::uint64_t count = 0;  // samples whose weight is above 0
    double lowest_db = HUGE_VAL, highest_db = -HUGE_VAL;
    // The bins in use, ascending, with Σ weight and Σ weight · i/n for each.
    std::vector<std::int32_t> bins;
    std::vector<double> weights, powers;
    // The same sums for the part of each cut's bin that lies above the cut.
    std::vector<double> cut_weights, cut_powers;
    // The strongest samples, in no order: the capacity that was asked for, or up to twice that.
    // Samples of equal weight have no tail_weights.
    std::vector<double> tail_db, tail_weights;

    void reserve(std::size_t bins_in_use);
    void add_bin(std::size_t bin, const Sums& sums);
    void add_cut(std::size_t bin, const Sums& sums);
};

// The bin of a level; one above highest_db gets the last bin.
std::size_t bin_of(double level_db);

// Turns the low bits of `count` words, summed, back into shares of the bin's top power.
inline double shortfall_of(double count, double biased_sum) {
    return (biased_sum - count * shortfall_bias) / shortfall_scale;
}

}  // namespace kushare::series
