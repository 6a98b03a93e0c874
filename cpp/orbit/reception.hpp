// Adds up one system's satellites through a run of steps, choosing those that serve the site.
//
// Each lane is one time step of one satellite, so the steps of a pass share their branches. Every
// satellite first counts as one that does not serve; those that do then add the rest of their
// power.
#pragma once

#include "orbit/arrival.hpp"
#include "orbit/kernels.hpp"
#include "orbit/motion.hpp"

namespace kushare::orbit {
namespace {

// The nth number of SplitMix64 from a seed. Any one can be had without those before it, so a draw
// depends neither on the threads nor on how time is cut.
constexpr std::uint64_t split_mix(std::uint64_t seed, std::uint64_t n) {
    std::uint64_t bits = seed + (n + 1) * 0x9E3779B97F4A7C15;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EB;
    return bits ^ (bits >> 31U);
}

// Steps of a run: the number of the first, and when they fall in the time of a track.
struct Steps {
    std::size_t first, count;
    double start, stride;
};

class Reception {
  public:
    Reception(const View& view, const System& system, const Steps& steps, const Rows& rows)
        : view_(view),
          system_(system),
          rows_(rows),
          row_size_(padded(steps.count)),
          steps_(steps),
          sky_(view.site, system.source),
          gain_(view.gain),
          near_beam_counts_(counts_near_beam(system)),
          others_count_(near_beam_counts_ || system.others_ratio > 0),
          silent_cosine_(silent_cosine(view, system)) {
        std::fill_n(rows.powers, view.pointings.size() * row_size_, 0.0);
        std::fill_n(rows.places, place_rows(view, system) * row_size_, 0.0);
        for (std::size_t lane = 0; lane < Wide::size; ++lane) {
            lane_numbers_[lane] = static_cast<double>(lane);
        }
    }

    // `satellite` counts from the first of the system.
    void add(const Track& track, std::size_t satellite) {
        const auto last = static_cast<double>(steps_.count - 1);
        for (std::size_t step = 0; step < steps_.count; step += Wide::size) {
            const Wide number = min(Wide::load(lane_numbers_) + static_cast<double>(step), last);
            const Wide time = fma(number, steps_.stride, steps_.start);
            const Wide up = polynomial(time, track[2]);
            if (!any(up >= system_.lowest_up)) continue;
            const WideVector position{polynomial(time, track[0]), polynomial(time, track[1]), up};
            if (silent_cosine_ > -1 && is_silent(position)) continue;
            Arrival arrival;
            if (!sky_.find(position, arrival)) continue;
            if (others_count_) {
                take_with_others(arrival, satellite, step);
            } else {
                take(arrival.direction, arrival.power * arrival.eligible, satellite, step);
            }
        }
    }

    // Adds up the satellites that kept their places.
    void finish() {
        const std::size_t rows = rows_per_place(system_);
        for (std::size_t place = 0; place < system_.selected_count; ++place) {
            for (std::size_t step = 0; step < steps_.count; step += Wide::size) {
                if (system_.selection == Selection::strongest) {
                    add_strongest(place, rows, step);
                } else {
                    add_held(place, rows, step);
                }
            }
        }
    }

  private:
    // Added to the sine of the elevation, it puts every satellite above an empty place.
    static constexpr double above_empty = 2;

    // Where others count only near the beam, the cosine of the angle off axis past which none does.
    static double silent_cosine(const View& view, const System& system) {
        if (!counts_near_beam(system) || system.others_ratio > 0) return -1;
        constexpr double most_refraction_deg = 3;
        const double angle = last_above_deg(view.gain, 10 * std::log10(system.near_beam_gain)) +
                             (view.site.refracts ? most_refraction_deg : 1e-3);
        return angle < 180 ? std::cos(angle * pi / 180) : -1;
    }

    // Too low to serve and too far from every beam, as most satellites in view are.
    [[nodiscard]] KUSHARE_INLINE bool is_silent(const WideVector& position) const {
        const Wide range2 = dot(position, position);
        const Wide range = range2 * inverse_root(range2);
        if (any(position[2] >= range * (system_.source.serving_sine - 1e-12))) return false;
        for (const Vector& axis : view_.pointings) {
            if (any(dot(position, {axis[0], axis[1], axis[2]}) > range * silent_cosine_))
                return false;
        }
        return true;
    }

    KUSHARE_INLINE void take(const WideVector& direction, const Wide& power, std::size_t satellite,
                             std::size_t step) {
        switch (system_.selection) {
            case Selection::all:
                for (std::size_t k = 0; k < view_.pointings.size(); ++k) {
                    add_power(k, step, power * gain(direction, k));
                }
                return;
            case Selection::strongest:
                for (std::size_t k = 0; k < view_.pointings.size(); ++k) {
                    rank<1>({power * gain(direction, k)}, k, step);
                }
                return;
            case Selection::highest:
            case Selection::random:
                return hold(direction, power, satellite, step);
        }
    }

    void take_with_others(Arrival arrival, std::size_t satellite, std::size_t step) {
        const bool any_eligible = any(arrival.eligible > 0);
        for (std::size_t k = 0; k < view_.pointings.size(); ++k) {
            const Wide toward = gain(arrival.direction, k);
            const Wide power = arrival.power * toward;
            const Wide anyway = power * share_of_others(system_, toward);
            const Wide rest = (power - anyway) * arrival.eligible;
            add_power(k, step, system_.selection == Selection::all ? anyway + rest : anyway);
            if (system_.selection != Selection::strongest || !any_eligible) continue;
            if (near_beam_counts_) {
                rank<2>({power * arrival.eligible, rest}, k, step);
            } else {
                rank<1>({rest}, k, step);
            }
        }
        if (any_eligible &&
            (system_.selection == Selection::highest || system_.selection == Selection::random)) {
            hold(arrival.direction, arrival.power * arrival.eligible, satellite, step);
        }
    }

    // For the selections that do not depend on the pointing.
    void hold(WideVector direction, Wide power, std::size_t satellite, std::size_t step) {
        const auto& [east, north, up] = direction;
        if (system_.selection == Selection::highest) {
            return rank<4>({select(power > 0, up + above_empty, 0), east, north, power}, 0, step);
        }
        const std::uint64_t own_seed = split_mix(system_.seed, satellite);
        double lots[Wide::size];
        for (std::size_t lane = 0; lane < Wide::size; ++lane) {
            const std::uint64_t bits = split_mix(own_seed, steps_.first + step + lane);
            lots[lane] = static_cast<double>(static_cast<std::int64_t>(bits >> 12U) + 1);
        }
        rank<5>({select(power > 0, Wide::load(lots), 0), east, north, power, up}, 0, step);
    }

    // An insertion sort by entry[0] in each lane: the loser at one place goes on to the next.
    template <std::size_t rows>
    KUSHARE_INLINE void rank(std::array<Wide, rows> entry, std::size_t ranking, std::size_t step) {
        const std::size_t places = system_.selected_count;
        if (!any(entry[0] > Wide::load(place_at(ranking, places - 1, rows, step)))) return;
        for (std::size_t place = 0; place < places && any(entry[0] > 0); ++place) {
            double* const slot = place_at(ranking, place, rows, step);
            const Wide held_rank = Wide::load(slot);
            for (std::size_t row = 1; row < rows; ++row) {
                const Wide held = Wide::load(slot + row * row_size_);
                select(entry[0] > held_rank, entry[row], held).store(slot + row * row_size_);
                entry[row] = select(entry[0] > held_rank, held, entry[row]);
            }
            max(held_rank, entry[0]).store(slot);
            entry[0] = min(held_rank, entry[0]);
        }
    }

    void add_strongest(std::size_t place, std::size_t rows, std::size_t step) {
        for (std::size_t k = 0; k < view_.pointings.size(); ++k) {
            add_power(k, step, Wide::load(place_at(k, place, rows, step) + (rows - 1) * row_size_));
        }
    }

    void add_held(std::size_t place, std::size_t rows, std::size_t step) {
        const auto row = [&](std::size_t which) {
            return Wide::load(place_at(0, place, rows, step) + which * row_size_);
        };
        const Wide power = row(3);
        if (!any(power > 0)) return;
        const bool by_height = system_.selection == Selection::highest;
        const WideVector direction{row(1), row(2), by_height ? row(0) - above_empty : row(4)};
        for (std::size_t k = 0; k < view_.pointings.size(); ++k) {
            const Wide toward = gain(direction, k);
            add_power(k, step, power * toward * (1 - share_of_others(system_, toward)));
        }
    }

    [[nodiscard]] KUSHARE_INLINE Wide gain(const WideVector& direction, std::size_t k) const {
        const Vector& axis = view_.pointings[k];
        return gain_.toward(dot(direction, {axis[0], axis[1], axis[2]}));
    }

    KUSHARE_INLINE void add_power(std::size_t pointing, std::size_t step, const Wide& power) {
        double* const sum = rows_.powers + pointing * row_size_ + step;
        (Wide::load(sum) + power).store(sum);
    }

    [[nodiscard]] double* place_at(std::size_t ranking, std::size_t place, std::size_t rows,
                                   std::size_t step) const {
        return rows_.places + (ranking * system_.selected_count + place) * rows * row_size_ + step;
    }

    const View& view_;
    const System& system_;
    Rows rows_;
    std::size_t row_size_;
    Steps steps_;
    Sky sky_;
    Gain gain_;
    bool near_beam_counts_, others_count_;
    double silent_cosine_;
    double lane_numbers_[Wide::size];
};

}  // namespace
}  // namespace kushare::orbit
