// The 0.01 dB bins of an I/N record, and the vector kernels that sort samples into them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace kushare::series {

// Bin k holds the levels in (top(k - 1), top(k)], where top(k) = (k - zero_db_bin) / 100 dB.
// Bin 0 holds all below, which counts as no power.
constexpr double bins_per_db = 100;
constexpr double highest_db = 300;
constexpr std::size_t zero_db_bin = 30000;
constexpr std::size_t bin_count = 2 * zero_db_bin + 1;
// In bins. It keeps a level such as 0.07, which no double holds exactly, on its own edge.
constexpr double edge_tolerance = 1e-7;

// A sample is held as one integer word, so that a single exact addition updates its bin's count
// and power alike, and sums depend neither on order nor on threads. The low bits hold the share by
// which the sample's power falls short of the bin's top; one bit above them counts the sample.
constexpr double shortfall_scale = 0x1p36;  // rounds each power by at most 7.3e-12 of itself
constexpr double shortfall_bias = 32;       // keeps the edge tolerance from going negative
constexpr unsigned count_shift = 45;
constexpr std::uint64_t shortfall_mask = (std::uint64_t{1} << count_shift) - 1;

constexpr std::size_t block_size = 256;

struct Block {
    alignas(64) std::uint64_t bins[block_size];
    alignas(64) std::uint64_t words[block_size];
    double lowest, highest;
    std::size_t lowest_bin, highest_bin;
};

struct Kernels {
    // Each takes 1 to block_size levels, and returns false if one is NaN or above highest_db.
    bool (*bin_doubles)(const double* levels, std::size_t count, Block& block);
    bool (*bin_floats)(const float* levels, std::size_t count, Block& block);
    // Each copies the levels above `floor` to `out`, and returns their number.
    std::size_t (*doubles_above)(const double* levels, std::size_t count, double floor,
                                 double* out);
    std::size_t (*floats_above)(const float* levels, std::size_t count, double floor, double* out);
};

}  // namespace kushare::series
