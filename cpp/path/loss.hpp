// The loss of Appendix 30, Annex 3, §3.1, whose equations are those of Appendix 7 and
// Rec. ITU-R P.620-4, mode 1. Frequencies are in GHz, lengths in km and losses in dB.
#pragma once

#include <array>

#include "path/zones.hpp"

namespace kushare::path {

constexpr double mobile_correction_distance = 375;  // Note 1: C2 is held from there on
// No loss grows more slowly with distance than the first, nor faster than the second.
constexpr double gentlest_db_a_km = 0.06, steepest_db_a_km = 0.5;

// d_max of a path through these zones.
constexpr double max_distance(Zones zones) {
    if ((zones & Zones{warm_sea | unknown}) != 0) return 1200;
    if ((zones & cold_sea) != 0) return 900;
    return (zones & coastal) != 0 ? 500 : 375;
}

struct Distances {
    double length = 0;          // d
    double land = 0;            // dt
    double longest_land = 0;    // dtm
    double longest_inland = 0;  // dlm
    double early_inland = 0;    // dlm of the first 375 km
    double coast = 0;           // dc; infinite with no sea on the path
    double maximum = 0;         // d_max
};

// Where a run may be any of several zones, each distance is the one that favours propagation.
Distances distances_of(const Runs& runs, double correction_distance = mobile_correction_distance);

struct Transmitter {
    double frequency;
    bool mobile;
    double shielding, horizon, time_percent;  // Ah, εh and p
};

class Loss {
  public:
    static constexpr std::array term_names{"loss_db",
                                           "duct_db",
                                           "troposcatter_db",
                                           "min_distance_km",
                                           "coastal_coupling_db",
                                           "duct_fixed_db",
                                           "gas_db_km",
                                           "duct_db_km",
                                           "beta_p_percent",
                                           "tau",
                                           "mu1",
                                           "sigma",
                                           "mu2",
                                           "mu4",
                                           "beta_percent",
                                           "gamma1",
                                           "refractivity",
                                           "frequency_loss_db",
                                           "troposcatter_fixed_db",
                                           "mobile_correction_db"};
    using Terms = std::array<double, term_names.size()>;

    explicit Loss(const Transmitter& transmitter);

    [[nodiscard]] double min_distance(double latitude) const;
    [[nodiscard]] double over(const Distances& path, double latitude) const;
    // No path loses less if it is as long, has as much of each land, and ends in these latitudes.
    [[nodiscard]] double floor(const Distances& path, double south, double north) const;
    [[nodiscard]] Terms terms(const Distances& path, double latitude) const;

  private:
    struct Ducting;
    struct Troposcatter;
    [[nodiscard]] Ducting ducting(const Distances& path, double log_d, double latitude) const;
    [[nodiscard]] Troposcatter troposcatter(double d, double log_d, double latitude) const;
    [[nodiscard]] double mobile_correction(const Distances& path, double latitude) const;

    Transmitter transmitter_;
    double log_f_, log_p_, gamma_o_, gamma_d_, gamma_land_, gamma_sea_, gamma_scatter_;
    double frequency_loss_, scatter_in_time_;
};

}  // namespace kushare::path
