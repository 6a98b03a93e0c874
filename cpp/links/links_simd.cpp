// Decides, cell by cell, how closely a link's satellites must be followed.
#include <stdexcept>

#include "links/region.hpp"
#include "links/share.hpp"

namespace kushare::links {
namespace {

// A jump of doubt d at a random time costs Simpson's rule 0.145·d, so over n cells a doubt of this
// times √n of the level leaves FDP a standard error under 0.2 %.
constexpr double doubt_for_the_mean = 0.012;
constexpr double most_doubt = 0.5;
// The maximum may be off by twice this share, which is 0.07 dB.
constexpr double doubt_for_the_peak = 0.008;
constexpr double worst_of_a_doubt = 1.5;
// Away from the beam, this many samples of a cell serve for the mean as well as all its steps.
constexpr std::size_t samples = orbit::padding;

class Follower {
  public:
    Follower(const Interval& interval, Victim& victim, Workspace& space)
        : interval_(interval),
          victim_(victim),
          sums_(space.steps.data()),
          rows_{sums_ + most_steps_at_a_time, sums_ + 2 * most_steps_at_a_time} {
        std::size_t first = 0;
        shares_.reserve(victim.view.systems.size());
        for (std::size_t k = 0; k < victim.view.systems.size(); ++k) {
            const std::size_t end = Survey(interval, victim, k, space).fill(first);
            shares_.emplace_back(interval, victim.view, victim.view.systems[k],
                                 orbit::Span{first, end}, space);
            first = end;
        }
        const double duration = static_cast<double>(victim.step_count) * victim.step;
        const double cell_count = duration / interval.duration * cells;
        share_in_doubt_ = std::min(doubt_for_the_mean * std::sqrt(cell_count), most_doubt);
        for (std::size_t lane = 0; lane < Wide::size; ++lane) {
            lane_numbers_[lane] = static_cast<double>(lane);
        }
    }

    double through(std::size_t cell, const orbit::Kernels& orbits) {
        const std::size_t in_run = interval_.number * cells + cell;
        std::size_t first = steps_before(victim_, interval_.duration, in_run);
        const std::size_t end = steps_before(victim_, interval_.duration, in_run + 1);
        if (first == end) return 0;
        double floor = 0;
        double jump = 0;
        for (Share& share : shares_) {
            share.move_to(cell);
            floor += share.floor();
            jump = std::max(jump, share.largest_jump());
        }
        const bool far_from_the_peak = floor + jump < victim_.sure_peak;
        const double least_mean = victim_.power_sum / static_cast<double>(victim_.step_count);
        const double stride = victim_.step / interval_.duration;
        double sum = 0;
        for (; first < end; first += most_steps_at_a_time) {
            const double start =
                static_cast<double>(first) * stride - static_cast<double>(interval_.number) - 0.5;
            const orbit::Steps steps{first, std::min(most_steps_at_a_time, end - first), start,
                                     stride};
            const bool sampled = far_from_the_peak && 2 * steps.count > 3 * samples;
            settle(cell, steps, share_in_doubt_ * std::max(floor, least_mean), sampled ? jump : 0);
            sum += orbits.to_levels(sums_, steps.count);
            if (!victim_.counter.add(sums_, steps.count)) {
                throw std::range_error("I/N is out of range");
            }
        }
        victim_.power_sum += sum;
        return sum;
    }

  private:
    // Where the maximum of the run may lie, the doubt that the mean allows is too much. If `jump`
    // is above 0, the steps are first only sampled, which may miss a brief peak of that size.
    void settle(std::size_t cell, const orbit::Steps& steps, double allowed, double jump) {
        while (true) {
            double limit = allowed;
            double left = doubt_at(limit);
            while (left > allowed) {
                limit *= 0.6;
                left = doubt_at(limit);
            }
            Parabola rest{};
            const bool sampled = follow(steps, limit, jump > 0, rest);
            const double peak = add_parabola(cell, steps, rest);
            const double error = worst_of_a_doubt * left;
            victim_.sure_peak = std::max(victim_.sure_peak, peak - error - (sampled ? jump : 0));
            const double known = victim_.sure_peak * (1 + doubt_for_the_peak);
            const double harmless = std::max(known - peak, doubt_for_the_peak * peak);
            if (error + (sampled ? jump : 0) <= harmless) return;
            if (error > harmless) allowed = std::min(left / 2, harmless / worst_of_a_doubt);
            if (jump > harmless || error <= harmless) jump = 0;
        }
    }

    [[nodiscard]] double doubt_at(double limit) const {
        double sum = 0;
        for (const Share& share : shares_) sum += share.squared_doubt(limit);
        return std::sqrt(sum);
    }

    // Sums the followed satellites at each step. Tells whether that was from samples.
    bool follow(const orbit::Steps& steps, double limit, bool by_samples, Parabola& rest) {
        const double apart = static_cast<double>(steps.count - 1) / (samples - 1);
        const orbit::Steps taken =
            by_samples ? orbit::Steps{steps.first, samples, steps.start, steps.stride * apart}
                       : steps;
        std::fill_n(sums_, orbit::padded(steps.count), 0.0);
        bool any_followed = false;
        for (const Share& share : shares_)
            any_followed |= share.add(limit, taken, rows_, sums_, rest);
        if (!by_samples || !any_followed) return false;

        double values[samples + 1] = {};
        std::copy_n(sums_, samples, values);
        const double samples_a_step = 1 / apart;
        for (int step = 0; step < static_cast<int>(steps.count); ++step) {
            const double place = std::min(step * samples_a_step, samples - 1.0);
            const int before = static_cast<int>(place);
            sums_[step] = values[before] + (place - before) * (values[before + 1] - values[before]);
        }
        return true;
    }

    // Returns the highest of the sums.
    double add_parabola(std::size_t cell, const orbit::Steps& steps, const Parabola& rest) {
        // In a time that runs from -1 to 1 over the cell.
        const std::array<double, 3> curve{rest[1], (rest[2] - rest[0]) / 2,
                                          (rest[0] + rest[2]) / 2 - rest[1]};
        const double start = (steps.start + 0.5) * (2 * cells) - static_cast<double>(2 * cell + 1);
        Wide highest = 0;
        for (std::size_t step = 0; step < steps.count; step += Wide::size) {
            const Wide number = Wide::load(lane_numbers_) + static_cast<double>(step);
            const Wide smooth = polynomial(fma(number, steps.stride * (2 * cells), start), curve);
            const Wide sum = Wide::load(sums_ + step) + max(smooth, 0);
            highest = max(highest, select(number < static_cast<double>(steps.count), sum, 0));
            sum.store(sums_ + step);
        }
        return highest_of(highest);
    }

    const Interval& interval_;
    Victim& victim_;
    double* sums_;
    orbit::Rows rows_;
    std::vector<Share> shares_;
    double share_in_doubt_ = 0;
    double lane_numbers_[Wide::size];
};

double follow(const Interval& interval, const orbit::Kernels& orbits, Victim& victim,
              Workspace& space) {
    Follower follower(interval, victim, space);
    double sum = 0;
    for (std::size_t cell = 0; cell < cells; ++cell) sum += follower.through(cell, orbits);
    return sum;
}

}  // namespace
}  // namespace kushare::links

template <>
kushare::links::Kernels
kushare::simd::compiled<kushare::links::Kernels, kushare::simd::this_target>() {
    return {links::spread, links::follow};
}
