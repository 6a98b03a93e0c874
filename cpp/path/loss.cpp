// The names follow the text's symbols. Products of powers are worked as sums of logarithms.
#include "path/loss.hpp"

#include <algorithm>
#include <cmath>

#include "path/earth.hpp"

namespace kushare::path {
namespace {

constexpr double ln_10 = 10 * nepers_per_db;

double lg(double x) { return std::log(x) * (1 / ln_10); }
double ten_to(double x) { return std::exp(x * ln_10); }
double square(double x) { return x * x; }

double zeta_r(double latitude) { return std::max(std::abs(latitude) - 1.8, 0.0); }

double log_beta_p(double latitude) {
    return zeta_r(latitude) <= 70 ? 1.67 - 0.015 * zeta_r(latitude) : lg(4.17);
}

double gamma_w(double f, double rho) {
    return (0.05 + 0.0021 * rho + 3.6 / (square(f - 22.2) + 8.5)) * f * f * rho * 1e-4;
}

double tau_of(double longest_inland) {
    if (longest_inland <= 0) return 0;
    if (longest_inland > 120) return 1;  // to the last bit
    return 1 - std::exp(-4.12e-4 * ten_to(2.41 * lg(longest_inland)));
}

}  // namespace

Distances distances_of(const Runs& runs, double correction_distance) {
    Distances path;
    double unbroken_land = 0, unbroken_inland = 0, to_the_sea = HUGE_VAL;
    Zones crossed = 0;
    for (const Run& run : runs) {
        const bool on_land = is_within(run.zone, land);
        if (!on_land) to_the_sea = std::min(to_the_sea, path.length);
        path.length += run.length;
        // The air is drier over land, so a doubt counts as land here and as sea elsewhere.
        if (!is_within(run.zone, sea)) path.land += run.length;
        unbroken_land = on_land ? unbroken_land + run.length : 0;
        unbroken_inland = run.zone == inland ? unbroken_inland + run.length : 0;
        path.longest_land = std::max(path.longest_land, unbroken_land);
        path.longest_inland = std::max(path.longest_inland, unbroken_inland);
        const double beyond = std::max(path.length - correction_distance, 0.0);
        path.early_inland = std::max(path.early_inland, unbroken_inland - beyond);
        crossed |= run.zone;
    }
    path.coast = is_within(crossed, land) ? HUGE_VAL : std::min(to_the_sea, unbroken_land);
    path.maximum = max_distance(crossed);
    return path;
}

struct Loss::Ducting {
    double loss, a_c, a_1, gamma_g, tau, log_mu_1, sigma, log_mu_2, log_mu_4, log_beta, gamma_1;
};

struct Loss::Troposcatter {
    double loss, n_0, a_2;
};

Loss::Loss(const Transmitter& transmitter) : transmitter_(transmitter) {
    const double f = transmitter.frequency;
    log_f_ = lg(f);
    log_p_ = lg(transmitter.time_percent);
    gamma_o_ = (7.19e-3 + 6.09 / (f * f + 0.227) + 4.81 / (square(f - 57) + 1.5)) * f * f * 1e-3;
    gamma_d_ = 0.05 * std::cbrt(f);
    gamma_land_ = gamma_w(f, 7.5);
    gamma_sea_ = gamma_w(f, 10);
    gamma_scatter_ = gamma_w(f, 3);
    frequency_loss_ = 25 * log_f_ - 2.5 * square(lg(f / 2));
    scatter_in_time_ = 10.1 * std::pow(lg(50 / transmitter.time_percent), 0.7);
}

double Loss::min_distance(double latitude) const {
    return 100 + (ten_to(log_beta_p(latitude)) - transmitter_.frequency) / 2;
}

Loss::Ducting Loss::ducting(const Distances& path, double log_d, double latitude) const {
    const double d = path.length;
    Ducting t{};
    t.a_c = 0 - 6 / (1 + path.coast);
    t.a_1 = 122.43 + 16.5 * log_f_ + transmitter_.shielding + t.a_c;
    t.gamma_g = gamma_o_ + gamma_sea_ + (gamma_land_ - gamma_sea_) * (path.land / d);
    t.tau = tau_of(path.longest_inland);
    t.log_mu_1 = std::min(0.0, 0.2 * lg(ten_to(-path.longest_land / (16 - 6.6 * t.tau)) +
                                        ten_to(-5 * (0.496 + 0.354 * t.tau))));
    t.sigma = t.tau > 0 ? std::max(-3.4, -0.6 - 8.5e-9 * ten_to(3.1 * log_d) * t.tau) : -0.6;
    t.log_mu_2 = std::min(0.0, t.sigma * (lg(2.48e-4) + 2 * log_d));
    t.log_mu_4 = t.log_mu_1 * (zeta_r(latitude) <= 70 ? -0.935 + 0.0176 * zeta_r(latitude) : 0.3);
    t.log_beta = log_beta_p(latitude) + t.log_mu_1 + t.log_mu_2 + t.log_mu_4;
    const double decay =
        (9.51 - 4.8 * t.log_beta + 0.198 * square(t.log_beta)) * 1e-6 * ten_to(1.13 * log_d);
    t.gamma_1 = 1.076 * std::exp(-1.012 * std::log(2.0058 - t.log_beta) - decay);
    const double log_ratio = log_p_ - t.log_beta;
    const double in_time = (1.2 + 3.7e-3 * d) * log_ratio + 12 * ten_to(log_ratio * t.gamma_1);
    t.loss = t.a_1 + (t.gamma_g + gamma_d_) * d + in_time;
    return t;
}

Loss::Troposcatter Loss::troposcatter(double d, double log_d, double latitude) const {
    Troposcatter t{};
    t.n_0 = 330 + 62.6 * std::exp(-square((latitude - 2) * (1 / 32.7)));
    t.a_2 = 187.36 + 10 * transmitter_.horizon + frequency_loss_ - 0.15 * t.n_0 - scatter_in_time_;
    const double db_a_km = 5.73e-4 * (112 - 15 * std::cos(2 * degree * latitude));
    t.loss = t.a_2 + 20 * log_d + (db_a_km + gamma_o_ + gamma_scatter_) * d;
    return t;
}

double Loss::mobile_correction(const Distances& path, double latitude) const {
    if (!transmitter_.mobile) return 0;
    const double d_min = min_distance(latitude);
    const double d = std::clamp(path.length, d_min, mobile_correction_distance);
    const double x = -21.6475 * (log_f_ - 1.7781);
    return x / (mobile_correction_distance - d_min) * (d - d_min) * tau_of(path.early_inland);
}

double Loss::over(const Distances& path, double latitude) const {
    const double log_d = lg(path.length);
    const double duct = ducting(path, log_d, latitude).loss;
    const double scatter = troposcatter(path.length, log_d, latitude).loss;
    return std::min(duct, scatter) + mobile_correction(path, latitude);
}

double Loss::floor(const Distances& path, double south, double north) const {
    // Both losses grow away from the equator, but for the peak of N0 at 2° N.
    const double before_peak = std::max(std::min(north, 2.0) - std::max(south, 0.0), 0.0);
    return over(path, std::clamp(0.0, south, north)) - 0.04 * before_peak;
}

Loss::Terms Loss::terms(const Distances& path, double latitude) const {
    const Ducting duct = ducting(path, lg(path.length), latitude);
    const Troposcatter scatter = troposcatter(path.length, lg(path.length), latitude);
    const double c_2 = mobile_correction(path, latitude);
    return {std::min(duct.loss, scatter.loss) + c_2,
            duct.loss + c_2,
            scatter.loss + c_2,
            min_distance(latitude),
            duct.a_c,
            duct.a_1,
            duct.gamma_g,
            gamma_d_,
            ten_to(log_beta_p(latitude)),
            duct.tau,
            ten_to(duct.log_mu_1),
            duct.sigma,
            ten_to(duct.log_mu_2),
            ten_to(duct.log_mu_4),
            ten_to(duct.log_beta),
            duct.gamma_1,
            scatter.n_0,
            frequency_loss_,
            scatter.a_2,
            c_2};
}

}  // namespace kushare::path
