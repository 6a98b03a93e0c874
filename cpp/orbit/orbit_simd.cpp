// Each lane is one time step of one satellite, so the steps of a pass share their branches.
#include "orbit/curve.hpp"
#include "orbit/kernels.hpp"
#include "orbit/motion.hpp"

namespace kushare::orbit {
namespace {

// What a satellite delivers: the unit vector toward it, and its i/n into 0 dBi.
struct Arrival {
    WideVector direction;
    Wide power;
};

class Reception {
  public:
    Reception(const Scene& scene, const Rows& rows)
        : scene_(scene),
          rows_(rows),
          row_size_(padded(scene.steps_per_interval)),
          gain_end_(scene.gain),
          level_end_(scene.level),
          flat_gain_cosine_(gain_end_.exists ? std::cos(gain_end_.from_radians) : -2),
          flat_level_sine_(level_end_.exists ? std::sin(level_end_.from_radians) : 2) {
        std::fill_n(rows.powers, scene.pointings.size() * row_size_, 0.0);
        std::fill_n(rows.places, place_rows(scene) * row_size_, 0.0);
        for (std::size_t lane = 0; lane < Wide::size; ++lane) {
            lane_numbers_[lane] = static_cast<double>(lane);
        }
    }

    void add(const Track& track) {
        const auto steps = static_cast<double>(scene_.steps_per_interval);
        for (std::size_t step = 0; step < scene_.steps_per_interval; step += Wide::size) {
            const Wide number =
                min(Wide::load(lane_numbers_) + static_cast<double>(step), steps - 1);
            const Wide time = fma(number, 1 / steps, -0.5);
            const Wide up = polynomial(time, track[2]);
            if (!any(up >= 0)) continue;
            const WideVector position{polynomial(time, track[0]), polynomial(time, track[1]), up};
            const Wide inverse_range = 1 / sqrt(dot(position, position));
            const Wide sine = up * inverse_range;
            const auto in_view = sine >= scene_.lowest_elevation_sine;
            if (!any(in_view)) continue;

            Wide power = all(sine > flat_level_sine_)
                             ? level_end_.ratio
                             : ratio_at(scene_.level, 90 - simd::arccosine_deg(sine));
            if (scene_.falls_with_range) power = power * inverse_range * inverse_range;
            take({{position[0] * inverse_range, position[1] * inverse_range, sine},
                  select(in_view, power, 0)},
                 step);
        }
    }

    // Adds up the satellites that kept their places.
    void finish() {
        for (std::size_t place = 0; place < scene_.selected_count; ++place) {
            for (std::size_t step = 0; step < scene_.steps_per_interval; step += Wide::size) {
                if (scene_.selection == Selection::highest) {
                    const Arrival held = held_at(place, step);
                    if (any(held.power > 0)) receive(held, step);
                    continue;
                }
                for (std::size_t k = 0; k < scene_.pointings.size(); ++k) {
                    add_power(k, step, Wide::load(strongest_at(k, place, step)));
                }
            }
        }
    }

  private:
    KUSHARE_INLINE void take(const Arrival& arrival, std::size_t step) {
        switch (scene_.selection) {
            case Selection::all:
                return receive(arrival, step);
            case Selection::highest:
                return rank_by_elevation(arrival, step);
            case Selection::strongest:
                return rank_by_power(arrival, step);
        }
    }

    [[nodiscard]] KUSHARE_INLINE Wide received(const Arrival& arrival, std::size_t pointing) const {
        const Vector& axis = scene_.pointings[pointing];
        const Wide cosine = dot(arrival.direction, {axis[0], axis[1], axis[2]});
        if (all(cosine < flat_gain_cosine_)) return arrival.power * gain_end_.ratio;
        return arrival.power * ratio_at(scene_.gain, simd::arccosine_deg(cosine));
    }

    KUSHARE_INLINE void receive(const Arrival& arrival, std::size_t step) {
        for (std::size_t k = 0; k < scene_.pointings.size(); ++k) {
            add_power(k, step, received(arrival, k));
        }
    }

    KUSHARE_INLINE void add_power(std::size_t pointing, std::size_t step, const Wide& power) {
        double* const sum = rows_.powers + pointing * row_size_ + step;
        (Wide::load(sum) + power).store(sum);
    }

    // An insertion sort in each lane: the loser at one place goes on to the next.
    void rank_by_power(const Arrival& arrival, std::size_t step) {
        for (std::size_t k = 0; k < scene_.pointings.size(); ++k) {
            Wide power = received(arrival, k);
            if (!any(power > Wide::load(strongest_at(k, scene_.selected_count - 1, step))))
                continue;
            for (std::size_t place = 0; place < scene_.selected_count && any(power > 0); ++place) {
                double* const slot = strongest_at(k, place, step);
                const Wide held = Wide::load(slot);
                max(held, power).store(slot);
                power = min(held, power);
            }
        }
    }

    void rank_by_elevation(Arrival arrival, std::size_t step) {
        // An empty place has an elevation of 0; so has a satellite out of view.
        arrival.direction[2] = select(arrival.power > 0, max(arrival.direction[2], 1e-100), 0);
        const double* const lowest_kept = highest_at(scene_.selected_count - 1, 2, step);
        if (!any(arrival.direction[2] > Wide::load(lowest_kept))) return;
        for (std::size_t place = 0; place < scene_.selected_count && any(arrival.power > 0);
             ++place) {
            const auto higher = arrival.direction[2] > Wide::load(highest_at(place, 2, step));
            for (std::size_t row = 0; row < rows_per_place; ++row) {
                Wide& value = row < 3 ? arrival.direction[row] : arrival.power;
                const Wide held = Wide::load(highest_at(place, row, step));
                select(higher, value, held).store(highest_at(place, row, step));
                value = select(higher, held, value);
            }
        }
    }

    [[nodiscard]] KUSHARE_INLINE Arrival held_at(std::size_t place, std::size_t step) const {
        const auto row = [&](std::size_t which) {
            return Wide::load(highest_at(place, which, step));
        };
        return {{row(0), row(1), row(2)}, row(3)};
    }

    [[nodiscard]] double* highest_at(std::size_t place, std::size_t row, std::size_t step) const {
        return rows_.places + (place * rows_per_place + row) * row_size_ + step;
    }

    [[nodiscard]] double* strongest_at(std::size_t pointing, std::size_t place,
                                       std::size_t step) const {
        return rows_.places + (pointing * scene_.selected_count + place) * row_size_ + step;
    }

    const Scene& scene_;
    Rows rows_;
    std::size_t row_size_;
    FlatEnd gain_end_, level_end_;
    double flat_gain_cosine_, flat_level_sine_;
    double lane_numbers_[Wide::size];
};

void receive(const Scene& scene, const std::array<Node, stencil>& nodes, const Rows& rows) {
    Reception reception(scene, rows);
    for (std::size_t first = 0; first < scene.satellite_count; first += Wide::size) {
        const auto candidates =
            may_be_in_view(scene, nodes[nodes_before], nodes[nodes_before + 1], first);
        if (!any(candidates)) continue;
        double flags[Wide::size];
        select(candidates, 1, 0).store(flags);
        for (std::size_t lane = 0; lane < Wide::size && first + lane < scene.satellite_count;
             ++lane) {
            if (flags[lane] != 0) reception.add(track_of(nodes, first + lane));
        }
    }
    reception.finish();
}

double to_levels(double* row, std::size_t count) {
    std::fill(row + count, row + padded(count), 0.0);
    Wide sums = 0;
    for (std::size_t i = 0; i < count; i += Wide::size) {
        const Wide power = Wide::load(row + i);
        sums = sums + power;
        simd::to_decibels(power).store(row + i);
    }
    return total(sums);
}

}  // namespace
}  // namespace kushare::orbit

template <>
kushare::orbit::Kernels
kushare::simd::compiled<kushare::orbit::Kernels, kushare::simd::this_target>() {
    return {orbit::locate, orbit::receive, orbit::to_levels};
}
