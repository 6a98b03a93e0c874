// Finds the satellites that a link may see in an interval, and what they give at the marks.
// Each lane is one satellite.
#pragma once

#include <limits>
#include <utility>

#include "links/kernels.hpp"
#include "orbit/reception.hpp"

namespace kushare::links {
namespace {

using orbit::WideVector;
using simd::Wide;
using simd::WideFlags;

constexpr double infinite = std::numeric_limits<double>::infinity();
// The doubt of a satellite that must be followed, though it is not in the beam.
constexpr double unknown = std::numeric_limits<double>::max();

// A quantity at the start, the middle and the end of a cell.
struct Triple {
    Wide start, middle, end;

    [[nodiscard]] KUSHARE_INLINE Wide most() const { return max(max(start, middle), end); }
    [[nodiscard]] KUSHARE_INLINE Wide least() const { return min(min(start, middle), end); }
    [[nodiscard]] KUSHARE_INLINE Wide bend() const { return abs(start + end - 2 * middle); }
    // The middle for which the parabola's mean is that of straight lines. Where there is a jump,
    // that mean is unbiased whatever the three values, and the parabola's own is not.
    [[nodiscard]] KUSHARE_INLINE Wide straightened() const {
        return fma(middle, 0.75, (start + end) * 0.125);
    }
    // About the size of a jump, if there is one; and ample for a smooth curve.
    [[nodiscard]] KUSHARE_INLINE Wide roughness() const {
        return fma(abs(end - start), 0.15, bend());
    }
};

KUSHARE_INLINE Triple in_cell(const Wide* at_marks, std::size_t cell) {
    return {at_marks[2 * cell], at_marks[2 * cell + 1], at_marks[2 * cell + 2]};
}

inline double* row_of(Workspace& space, RowKind kind, std::size_t which) {
    return space.rows.data() + (kind * marks + which) * space.row_size;
}

template <class Visit>
KUSHARE_INLINE void for_each_lane(const WideFlags& flags, const Visit& visit) {
    for (std::size_t part = 0; part < simd::registers; ++part) {
        std::size_t lane = part * simd::lanes;
        for (std::uint64_t bits = flags.part[part].mask(); bits != 0; bits >>= 1U, ++lane) {
            if ((bits & 1U) != 0) visit(lane);
        }
    }
}

// Whether a system may change between two marks in ways that they do not show.
inline bool is_abrupt(const orbit::System& system) {
    return orbit::is_uneven(system.source) || orbit::counts_near_beam(system);
}

// How far along the site's up, from the Earth's centre, a satellite must reach to count.
inline double least_height(const orbit::Site& site, const orbit::System& system,
                           double lowest_radius) {
    const double sine = system.source.lowest_sine;
    const double rise = site.radius * sine;
    const double beyond = lowest_radius * lowest_radius - site.radius * site.radius;
    const double lowest_up = sine > 0
                                 ? sine * (std::sqrt(std::max(beyond, 0.0) + rise * rise) - rise)
                                 : system.lowest_up;
    return site.radius + lowest_up - 1;
}

// Where the pattern's flat end starts, and the most that a satellite gives from there, if known.
struct BackLobe {
    double cosine = -1, most_power = infinite;

    BackLobe(const orbit::View& view, const orbit::System& system) {
        const orbit::FlatEnd gain(view.gain);
        if (!gain.exists) return;
        cosine = std::cos(gain.from_radians);
        if (system.selection != orbit::Selection::strongest || is_abrupt(system)) return;
        if (view.site.refracts || system.source.falls_with_range) return;
        double highest_db = -infinite;
        double end = 90;
        const orbit::Curve& level = system.source.level;  // its pieces are straight
        for (std::size_t k = level.size(); k-- > 0; end = level[k].start) {
            const double rise = std::max(level[k].linear * level[k].start, level[k].linear * end);
            highest_db = std::max(highest_db, level[k].constant + rise);
        }
        most_power = gain.ratio * std::exp(highest_db * nepers_per_db);
    }
};

class Survey {
  public:
    Survey(const Interval& interval, const Victim& victim, std::size_t system, Workspace& space)
        : interval_(interval),
          victim_(victim),
          site_(victim.view.site),
          system_(victim.view.systems[system]),
          lowest_radius_(interval.lowest_radii[system]),
          nearby_(interval.nearby_by_system[system]),
          back_lobe_(victim.view, system_),
          space_(space),
          sky_(site_, system_.source),
          gain_(victim.view.gain) {}

    // Fills the rows from `first` on, and returns where they end, padding included.
    std::size_t fill(std::size_t first) {
        const std::size_t end = cull(first);
        if (end - first > Wide::size) put_the_front_first(first, end);
        for (std::size_t i = first; i < end; i += Wide::size) look(i, end);
        return first + (end - first + Wide::size - 1) / Wide::size * Wide::size;
    }

  private:
    struct Sightings {
        WideVector position[marks];
        Wide range[marks], ahead[marks], power[marks], rank[marks];
        Wide off_axis[marks];  // the squared distance from the beam
    };

    std::size_t cull(std::size_t end) {
        const double needed = least_height(site_, system_, lowest_radius_);
        const orbit::Vector& up = site_.east_north_up[2];
        for (std::size_t i = nearby_.first - nearby_.first % Wide::size; i < nearby_.end;
             i += Wide::size) {
            const auto height = [&](std::size_t mark) {
                const orbit::Node& node = interval_.at_marks[mark];
                return orbit::dot(
                    {Wide::load(node[0] + i), Wide::load(node[1] + i), Wide::load(node[2] + i)},
                    {up[0], up[1], up[2]});
            };
            const Wide highest = max(max(height(0), height(cells)), height(marks - 1));
            for_each_lane(highest + Wide::load(interval_.sags + i) >= needed,
                          [&](std::size_t lane) {
                              if (i + lane < nearby_.first || i + lane >= nearby_.end) return;
                              space_.tracks[end].reset();
                              space_.satellites_seen[end++] = i + lane;
                          });
        }
        return end;
    }

    // A vector of satellites that all stay in the back lobe is spared the pattern's formulas.
    void put_the_front_first(std::size_t first, std::size_t end) {
        if (back_lobe_.cosine <= 0) return;
        const orbit::Vector& axis = victim_.view.pointings[0];
        const double squared_cosine = 0.9 * back_lobe_.cosine * back_lobe_.cosine;
        const auto in_front = [&](std::size_t k) {
            bool found = false;
            for (const std::size_t mark : {std::size_t{0}, cells, marks - 1}) {
                const orbit::Node& node = interval_.at_marks[mark];
                const auto [x, y, z] = orbit::from_site(site_, node[0][k], node[1][k], node[2][k]);
                const double ahead = x * axis[0] + y * axis[1] + z * axis[2];
                found |= ahead * std::abs(ahead) > squared_cosine * (x * x + y * y + z * z);
            }
            return found;
        };
        std::size_t* const seen = space_.satellites_seen.data();
        for (std::size_t i = first, front = first; i < end; ++i) {
            const std::size_t moves = in_front(seen[i]) ? 1 : 0;
            std::swap(seen[i], seen[front]);
            front += moves;
        }
    }

    void look(std::size_t first, std::size_t end) {
        const std::size_t count = std::min(Wide::size, end - first);
        const std::size_t* const seen = &space_.satellites_seen[first];
        Sightings sightings;
        // The spare lanes lie by the Earth's centre: out of all sight, but not straight down.
        double gathered[3][Wide::size];
        for (std::size_t axis = 0; axis < 3; ++axis) {
            Wide(100 * site_.east_north_up[0][axis]).store(gathered[axis]);
        }
        for (std::size_t mark = 0; mark < marks; ++mark) {
            const orbit::Node& node = interval_.at_marks[mark];
            for (std::size_t lane = 0; lane < count; ++lane) {
                for (std::size_t axis = 0; axis < 3; ++axis) {
                    gathered[axis][lane] = node[axis][seen[lane]];
                }
            }
            sightings.position[mark] = orbit::from_site(
                site_, Wide::load(gathered[0]), Wide::load(gathered[1]), Wide::load(gathered[2]));
            receive(sightings, mark, first);
        }
        for (std::size_t cell = 0; cell < cells; ++cell) judge(sightings, cell, first);
    }

    KUSHARE_INLINE void receive(Sightings& sightings, std::size_t mark, std::size_t first) {
        const WideVector& position = sightings.position[mark];
        const orbit::Vector& pointing = victim_.view.pointings[0];
        const WideVector axis{pointing[0], pointing[1], pointing[2]};
        const Wide squared = orbit::dot(position, position);
        sightings.ahead[mark] = orbit::dot(position, axis);
        const Wide ahead = max(sightings.ahead[mark], 0);
        sightings.range[mark] = sqrt(squared);
        sightings.off_axis[mark] = squared - ahead * ahead;

        Wide anyway = 0;
        Wide if_serving = 0;
        if (orbit::Arrival arrival; sky_.find(position, arrival)) {
            const Wide toward = gain_.toward(orbit::dot(arrival.direction, axis));
            anyway = arrival.power * toward * orbit::share_of_others(system_, toward);
            if_serving = arrival.power * toward * arrival.eligible;
        }
        sightings.power[mark] = system_.selected_count > 0 ? anyway : max(anyway, if_serving);
        sightings.power[mark].store(row_of(space_, power, mark) + first);
        if (system_.selected_count == 0) return;

        max(if_serving - anyway, 0).store(row_of(space_, extra, mark) + first);
        sightings.rank[mark] = if_serving;
        if (system_.selection == orbit::Selection::highest) {
            sightings.rank[mark] = position[2] / sightings.range[mark] + 2;
        }
        select(if_serving > 0, sightings.rank[mark], 0).store(row_of(space_, rank, mark) + first);
    }

    KUSHARE_INLINE void judge(const Sightings& sightings, std::size_t cell, std::size_t first) {
        const orbit::Source& source = system_.source;
        const Triple range = in_cell(sightings.range, cell);
        const WideVector& from = sightings.position[2 * cell];
        const WideVector& to = sightings.position[2 * cell + 2];
        const Wide& middle_up = sightings.position[2 * cell + 1][2];

        const Triple powers = in_cell(sightings.power, cell);
        Wide doubts = powers.roughness();
        if (is_abrupt(system_)) doubts = fma(powers.most(), 0.3, doubts);

        // A satellite may pass an elevation between the marks, and be under it at all three.
        const auto may_pass = [&](double sine) {
            const Triple over{from[2] - range.start * sine, middle_up - range.middle * sine,
                              to[2] - range.end * sine};
            const Wide turn =
                select(abs(over.end - over.start) < 2.4 * over.bend(), over.bend(), 0);
            const WideFlags may = fma(turn, 0.25, over.most()) >= 0;
            doubts = select(may & (over.most() < 0), unknown, doubts);
            return may;
        };
        const WideFlags may_count = may_pass(source.lowest_sine);
        const bool gated = source.serving_sine > source.lowest_sine;
        const WideFlags may_serve =
            gated ? may_pass(std::min(source.serving_sine, 2.0)) : may_count;

        // And it may cross the whole beam between them, being half a move apart.
        const WideVector move{to[0] - from[0], to[1] - from[1], to[2] - from[2]};
        const Wide near = fma(sqrt(orbit::dot(move, move)), 0.35, range.middle * victim_.near_sine);
        const WideFlags in_beam = in_cell(sightings.off_axis, cell).least() < near * near;
        doubts = select(may_count & in_beam, infinite, doubts);
        doubts.store(row_of(space_, doubt, cell) + first);
        if (system_.selected_count == 0) return;

        const Triple ranks = in_cell(sightings.rank, cell);
        const Wide margin =
            system_.selection == orbit::Selection::highest ? ranks.bend() * 0.25 : ranks.bend();
        const auto eligible = [&](std::size_t mark) {
            return Wide::load(row_of(space_, rank, 2 * cell + mark) + first) > 0;
        };
        Wide most = select(doubts < unknown, ranks.most() + margin, infinite);
        if (back_lobe_.most_power < infinite) {
            const Triple ahead = in_cell(sightings.ahead, cell);
            const Triple in_front{ahead.start - range.start * back_lobe_.cosine,
                                  ahead.middle - range.middle * back_lobe_.cosine,
                                  ahead.end - range.end * back_lobe_.cosine};
            most = select(fma(in_front.bend(), 0.5, in_front.most()) < 0,
                          min(most, back_lobe_.most_power), most);
        }
        select(may_serve, max(most, std::numeric_limits<double>::min()), 0)
            .store(row_of(space_, best, cell) + first);
        select(eligible(0) & eligible(1) & eligible(2), ranks.least() - margin * 0.25, 0)
            .store(row_of(space_, worst, cell) + first);
    }

    const Interval& interval_;
    const Victim& victim_;
    const orbit::Site& site_;
    const orbit::System& system_;
    double lowest_radius_;
    orbit::Span nearby_;
    BackLobe back_lobe_;
    Workspace& space_;
    orbit::Sky sky_;
    orbit::Gain gain_;
};

}  // namespace
}  // namespace kushare::links
