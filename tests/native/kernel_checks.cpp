// Sets each kernel, on every instruction set and with several threads, beside plain arithmetic.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <random>
#include <vector>

#include "constants.hpp"
#include "mask/mask.hpp"
#include "orbit/simulate.hpp"
#include "series/series.hpp"
#include "simd/dispatch.hpp"

namespace {

using namespace kushare;

int passed = 0;
int failed = 0;
const Execution& four_threads() {
    static const Execution execution{4};
    return execution;
}

void expect_near(const char* what, double got, double expected, double tolerance) {
    if (got == expected || std::abs(got - expected) <= tolerance) {
        ++passed;
        return;
    }
    ++failed;
    std::printf("%s on %s: %.15g, not %.15g\n", what, simd::active_name().c_str(), got, expected);
}

template <class T>
Strided view(const std::vector<T>& values) {
    return {values.data(), sizeof(T) == sizeof(float), {{values.size(), sizeof(T)}}};
}

double raised_cosine(double frequency, double rate, double roll_off) {
    const double beyond = std::abs(frequency) - rate * (1 - roll_off) / 2;
    if (beyond <= 0) return 1;
    return beyond >= rate * roll_off ? 0
                                     : std::pow(std::cos(pi / 2 * beyond / (rate * roll_off)), 2);
}

double mask_by_midpoint_rule(const mask::Fields<double>& f, double offset) {
    constexpr int points = 20000;
    const double width = f[0] * (1 + f[1]) / points;
    const double gains[] = {1, std::pow(10, (f[4] - f[6]) / 10), std::pow(10, (f[5] - f[6]) / 10)};
    double sum = 0;
    for (int k = 0; k < points; ++k) {
        const double frequency = (k + 0.5 - points / 2.0) * width;
        for (int lobe = 0; lobe < 3; ++lobe) {
            sum += gains[lobe] * raised_cosine(frequency, f[0], f[1]) *
                   raised_cosine(frequency - std::abs(offset) + lobe * f[2], f[2], f[3]);
        }
    }
    return 10 * std::log10(sum * width / f[2] / (1 - f[1] / 4));
}

void check_mask() {
    const mask::Fields<double> example{27.5, 0.35, 27.5, 0.35, -17, -27.5, 12};
    const auto level = mask::Quantity::interference_db;
    expect_near("worked example", mask::evaluate(example, level, 38.36), -30.53858040414757, 1e-10);
    expect_near("skirts that touch", mask::evaluate(example, level, 92.1), -179.8611160, 1e-7);

    const mask::Fields<double> pair{33, 0.2, 22, 0.45, -17, -27.5, 12};
    std::vector<double> offsets(100'003);
    for (std::size_t k = 0; k < offsets.size(); ++k)
        offsets[k] = -85 + 0.0017 * static_cast<double>(k);
    std::shuffle(offsets.begin() + 50'000, offsets.end(), std::mt19937(1));
    std::vector<std::vector<double>> columns;
    std::vector<Strided> repeated;
    std::vector<Strided> written_out;
    for (const double& field : pair) {
        repeated.push_back({&field, false, {{offsets.size(), 0}}});
        written_out.push_back(view(columns.emplace_back(offsets.size(), field)));
    }
    for (const auto& fields : {repeated, written_out}) {
        std::vector<double> out(offsets.size());
        mask::evaluate(fields, level, view(offsets), out.data(), four_threads());
        for (std::size_t k = 2; k < out.size(); k += 4000) {
            expect_near("sweep", out[k], mask_by_midpoint_rule(pair, offsets[k]), 1e-6);
        }
    }
}

template <class T>
void check_series() {
    std::mt19937 random(2);
    std::normal_distribution<T> normal(-20, 8);
    std::vector<T> levels(1'200'001);
    std::generate(levels.begin(), levels.end(), [&] { return normal(random); });
    const std::vector<double> halves(levels.size(), 0.5);
    const series::Request request{100, -HUGE_VAL, {}};
    const auto plain = series::summarise(view(levels), request, four_threads());
    const auto weighted = series::summarise(view(levels), view(halves), request, four_threads());

    double power = 0;
    for (const double level : levels) power += std::exp(level * nepers_per_db);
    std::nth_element(levels.begin(), levels.end() - 100, levels.end());
    for (const auto& [summary, weight] : {std::pair(plain, 1.0), std::pair(weighted, 0.5)}) {
        const series::Summary sums = summary.value_or(series::Summary{});
        const double total = std::accumulate(sums.powers.begin(), sums.powers.end(), 0.0);
        expect_near("power", total / (weight * power), 1, 1e-10);
        expect_near("count", static_cast<double>(sums.count), static_cast<double>(levels.size()),
                    0);
        expect_near("tail", std::accumulate(sums.tail_db.begin(), sums.tail_db.end(), 0.0),
                    std::accumulate(levels.end() - 100, levels.end(), 0.0), 1e-9);
    }
    levels[77] = NAN;
    expect_near("NaN", series::summarise(view(levels), request, four_threads()) ? 1 : 0, 0, 0);
}

// One satellite round the equator, seen from the equator by a receiver that points straight up.
void check_orbit() {
    constexpr double radius = 7500;
    constexpr double earth = 6378;
    constexpr double motion = 1e-3;
    orbit::Scene scene;
    scene.keplerian_count = scene.satellite_count = 1;
    for (auto& row : scene.elements) row.assign(orbit::padding, 0);
    scene.elements[orbit::semi_major_axis].assign(orbit::padding, radius);
    scene.elements[orbit::mean_motion].assign(orbit::padding, motion);
    scene.accelerations.assign(orbit::padding, 0.01);
    scene.east_north_up = {{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}};
    scene.site_radius = earth;
    scene.pointings = {{0, 0, 1}};
    scene.gain = {{0, 30, 0, -1, 0}, {3, 29, 0, 0, -25}, {48, -13, 0, 0, 0}};
    scene.level = {{0, -10, 0.5, 0, 0}, {20, 0, 0, 0, 0}};
    scene.steps_per_interval = 224;

    std::vector<double> levels(20'000);
    std::vector<double> sums(90);
    const orbit::Stretch stretch{0, levels.size(), nullptr, nullptr, sums.data(), levels.data()};
    const auto summaries = orbit::simulate(scene, stretch, {series::Request{}}, four_threads());
    expect_near("steps", static_cast<double>(summaries[0].count), 20'000, 0);
    for (std::size_t step = 7; step < levels.size(); step += 97) {
        const double angle = motion * static_cast<double>(step);
        const double off_axis =
            std::atan2(std::abs(radius * std::sin(angle)), radius * std::cos(angle) - earth) * 180 /
            pi;
        const double side_lobe = off_axis < 48 ? 29 - 25 * std::log10(off_axis) : -13;
        const double gain = off_axis < 3 ? 30 - off_axis * off_axis : side_lobe;
        const double expected = gain + std::min(-10 + 0.5 * (90 - off_axis), 0.0);
        expect_near("pass", levels[step], off_axis > 90 ? -HUGE_VAL : expected, 1e-4);
    }
}

}  // namespace

int main() try {
    for (const std::string& target : kushare::simd::available_names()) {
        kushare::simd::activate(target);
        std::printf("checking %s\n", target.c_str());
        check_mask();
        check_series<double>();
        check_series<float>();
        check_orbit();
    }
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
