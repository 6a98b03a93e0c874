// The 0.01 dB bins of an I/N record, and the vector kernels that sort samples into them.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

namespace kushare::series {

// Bin k holds the levels in (top(k - 1), top(k)], where top(k) = (k - zero_db_bin) / 100 dB.
// Bin 0 holds all below, which counts as no power.
constexpr double bins_per_db = 100;
constexpr double highest_db = 300;
constexpr double highest_weight = 1e100;
constexpr std::size_t zero_db_bin = 30000;
constexpr std::size_t bin_count = 2 * zero_db_bin + 1;
// In bins. It keeps a level such as 0.07, which no double holds exactly, on its own edge.
constexpr double edge_tolerance = 1e-7;

// A sample is held as one integer word, so that a single exact addition updates its bin's count
// and power alike, and sums depend neither on order nor on threads. The low bits hold the share by
// which the sample's power falls short of the bin's top; one bit above them counts the sample.
constexpr double shortfall_scale = 0x1p36;  // rounds each power by at most 7.3e-12 of itself
constexpr double shortfall_bias = 32;       // keeps the edge tolerance from going negative
constexpr unsigned count_shift = 46;
constexpr std::uint64_t shortfall_mask = (std::uint64_t{1} << count_shift) - 1;

// The extremes of some samples, and their bins.
struct Extent {
    double lowest = HUGE_VAL, highest = -HUGE_VAL;
    std::size_t first_bin = bin_count, last_bin = 0;

    void include(const Extent& other) {
        lowest = other.lowest < lowest ? other.lowest : lowest;
        highest = other.highest > highest ? other.highest : highest;
        first_bin = other.first_bin < first_bin ? other.first_bin : first_bin;
        last_bin = other.last_bin > last_bin ? other.last_bin : last_bin;
    }
};

// The bin and the word of each sample.
constexpr std::size_t block_size = 256;
struct Block {
    alignas(64) std::uint64_t bins[block_size];
    alignas(64) std::uint64_t words[block_size];
    Extent extent;
};

// What counting a run of samples leaves for the caller.
constexpr std::size_t run_size = 4096;
struct Run {
    double strong[run_size];  // the levels above the floor
    std::size_t strong_count;
    Extent extent;
};

// Adds the words of 1 to run_size levels to their bins. The floor is at most highest_db.
template <class T>
using CountRun = bool (*)(const T* levels, std::size_t count, double floor, std::uint64_t* words,
                          Run&);

// The extremes and sums of the samples that weigh more than 0. Power is Σ weight · i/n, within
// 1e-13 + 1.2e-16 · count of itself; without weights it does not depend on the samples' order.
constexpr std::size_t longest_skim = 1U << 14U;
struct Skim {
    double count, weight, power, lowest, highest;
};

// Each returns false if a level is NaN or above highest_db, or a weight is out of range.
struct Kernels {
    bool (*bin_block)(const double* levels, std::size_t count, Block&);  // 1 to block_size levels
    CountRun<double> count_doubles;
    CountRun<float> count_floats;
    // 1 to longest_skim levels; the weights may be null.
    bool (*skim)(const double* levels, const double* weights, std::size_t count, Skim&);
};

}  // namespace kushare::series
