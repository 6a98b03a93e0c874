#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "checks.hpp"
#include "constants.hpp"
#include "mask/mask.hpp"

namespace kushare::checks {
namespace {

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

const bool enrolled = enrol(check_mask);

}  // namespace
}  // namespace kushare::checks
