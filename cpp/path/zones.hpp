// The radio-climatic zones of Appendix 30, Annex 3, §3.1, as bits of a set.
#pragma once

#include <cstdint>
#include <vector>

namespace kushare::path {

using Zones = std::uint8_t;

constexpr Zones coastal = 1, inland = 2, cold_sea = 4, warm_sea = 8;  // A1, A2, B and C
constexpr Zones unknown = 16;                                         // a map has no data there
constexpr Zones land = coastal | inland;
constexpr Zones sea = cold_sea | warm_sea;
constexpr Zones anything = Zones{land | sea} | unknown;

constexpr bool is_one(Zones zones) { return (zones & (zones - 1U)) == 0; }
constexpr bool is_within(Zones zones, Zones set) { return (zones | set) == set; }

// A path is its runs, from the transmitter on.
struct Run {
    Zones zone;
    double length;
};
using Runs = std::vector<Run>;

}  // namespace kushare::path
