// One system's part of a link's i/n through a cell.
//
// A limit parts its satellites: those whose doubt is over it are followed step by step, and the
// rest make one parabola. Under a cap, the sum of the selected is one more such item; if that is
// followed, so is every satellite that may be selected.
#pragma once

#include <algorithm>
#include <optional>

#include "links/survey.hpp"

namespace kushare::links {
namespace {

using Parabola = std::array<double, 3>;  // its values at the marks of a cell

KUSHARE_INLINE double highest_of(const Wide& values) {
    const auto& [a, b, c, d] = values.part;
    return xsimd::reduce_max(xsimd::max(xsimd::max(a, b), xsimd::max(c, d)));
}

class Share {
  public:
    Share(const Interval& interval, const orbit::View& view, const orbit::System& system,
          orbit::Span seen, Workspace& space)
        : interval_(interval), view_(view), system_(system), seen_(seen), space_(space) {}

    void move_to(std::size_t cell) {
        cell_ = cell;
        if (system_.selected_count == 0) return;
        // An abrupt change may put some of the surest out of the running.
        const std::size_t places = system_.selected_count + (is_abrupt(system_) ? 2 : 0);
        const bool by_lot = system_.selection == orbit::Selection::random;
        least_selected_ = by_lot ? 0 : nth_highest(row(worst, cell), places, 0);
        selection_doubt_ = unknown;
        if (by_lot || is_abrupt(system_)) return;
        if (has_a_floor() && system_.others_ratio == 0) forget_the_outranked();
        // A satellite that is followed in any case may have to be ranked against the others.
        Wide most = 0;
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            most = max(most, select(Wide::load(row(best, cell) + i) > 0, doubts(i), 0));
        }
        serving_doubt_ = highest_of(most);
        if (serving_doubt_ < unknown) weigh_selection();
    }

    // What the satellites give at the least, leaving out those near the beam.
    [[nodiscard]] double floor() const {
        Wide sum = 0;
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            sum = sum + select(doubts(i) < unknown, triple(power, i).least(), 0);
        }
        const bool weighed = system_.selected_count > 0 && selection_doubt_ < unknown;
        return total(sum) + (weighed ? *std::min_element(selected_.begin(), selected_.end()) : 0);
    }

    // The most that one satellite gives at a mark. It is infinite if the sum may change faster
    // than by such jumps: in the beam, or by a draw at each step.
    [[nodiscard]] double largest_jump() const {
        if (system_.selection == orbit::Selection::random) return infinite;
        Wide largest = 0;
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            if (any(doubts(i) > unknown)) return infinite;
            const Wide selected = system_.selected_count > 0 ? triple(extra, i).most() : 0;
            largest = max(largest, triple(power, i).most() + selected);
        }
        return highest_of(largest);
    }

    // The errors of the satellites are independent, so their squares add.
    [[nodiscard]] double squared_doubt(double limit) const {
        Wide sum = 0;
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            const Wide own = select(doubts(i) <= limit, doubts(i), 0);
            sum = fma(own, own, sum);
        }
        return total(sum) + (selection_is_smooth(limit) ? selection_doubt_ * selection_doubt_ : 0);
    }

    // Adds the followed satellites to `sums`, and the others to `rest`. Tells if any is followed.
    bool add(double limit, const orbit::Steps& steps, const orbit::Rows& rows, double* sums,
             Parabola& rest) const {
        const bool ranked = system_.selected_count > 0 && !selection_is_smooth(limit);
        const double least = least_contender();
        std::optional<orbit::Reception> reception;
        if (ranked && has_a_floor()) {
            reception.emplace(view_, system_, steps, rows);
            std::fill_n(rows.places, system_.selected_count * orbit::padded(steps.count),
                        least_selected_ * std::max(1 - system_.others_ratio, 0.0));
        }
        Triple smooth{0, 0, 0};
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            Wide own = doubts(i);
            if (ranked) own = select(Wide::load(row(best, cell_) + i) >= least, infinite, own);
            const WideFlags followed = own > limit;
            const Triple powers = triple(power, i);
            const Wide middle =
                select(2 * powers.bend() > powers.most(), powers.straightened(), powers.middle);
            smooth = {smooth.start + select(followed, 0, powers.start),
                      smooth.middle + select(followed, 0, middle),
                      smooth.end + select(followed, 0, powers.end)};
            for_each_lane(followed, [&](std::size_t lane) {
                if (!reception) reception.emplace(view_, system_, steps, rows);
                const Nearby& one = interval_.nearby[space_.satellites_seen[i + lane]];
                reception->add(track_of(i + lane), one.number_in_system);
            });
        }
        const Parabola own{total(smooth.start), total(smooth.middle), total(smooth.end)};
        for (std::size_t k = 0; k < rest.size(); ++k) {
            rest[k] += own[k] + (selection_is_smooth(limit) ? selected_[k] : 0);
        }
        if (!reception) return false;
        reception->finish();
        for (std::size_t step = 0; step < steps.count; step += Wide::size) {
            (Wide::load(sums + step) + Wide::load(rows.powers + step)).store(sums + step);
        }
        return true;
    }

  private:
    // Of the strongest, it is enough to know that each place holds `least_selected_` or more. The
    // many that tie at that level, in the flat end of a pattern, then need not be followed.
    [[nodiscard]] bool has_a_floor() const {
        return system_.selection == orbit::Selection::strongest && !is_abrupt(system_) &&
               least_selected_ > 0;
    }

    [[nodiscard]] double least_contender() const {
        constexpr double above_a_tie = 1 + 1e-7;
        return has_a_floor() ? least_selected_ * above_a_tie
                             : std::max(least_selected_, std::numeric_limits<double>::min());
    }

    // Where the others are silent, a satellite that cannot pass the floor leaves no doubt.
    void forget_the_outranked() {
        const double least = least_contender();
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            select(Wide::load(row(best, cell_) + i) >= least, doubts(i), 0)
                .store(row_of(space_, doubt, cell_) + i);
        }
    }

    [[nodiscard]] bool selection_is_smooth(double limit) const {
        return system_.selected_count > 0 && std::max(selection_doubt_, serving_doubt_) <= limit;
    }

    void weigh_selection() {
        Parabola last{};  // the rank of the last satellite selected
        for (std::size_t k = 0; k < last.size(); ++k) {
            const double* const ranks = row(rank, 2 * cell_ + k);
            last[k] = nth_highest(ranks, system_.selected_count, least_selected_);
            selected_[k] = sum_of_selected(ranks, row(extra, 2 * cell_ + k), last[k]);
        }
        selected_[1] = Triple{selected_[0], selected_[1], selected_[2]}.straightened().first();
        Wide sum = 0;
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            const Triple ranks = triple(rank, i);
            const Triple extras = triple(extra, i);
            // When two of the strongest change places, the sum does not jump.
            const Triple counted =
                system_.selection == orbit::Selection::strongest
                    ? Triple{max(ranks.start, least_selected_), max(ranks.middle, least_selected_),
                             max(ranks.end, least_selected_)}
                    : Triple{select(ranks.start >= last[0], extras.start, 0),
                             select(ranks.middle >= last[1], extras.middle, 0),
                             select(ranks.end >= last[2], extras.end, 0)};
            sum = fma(counted.roughness(), counted.roughness(), sum);
        }
        selection_doubt_ = std::sqrt(total(sum));
    }

    // Those that tie for the last places share them.
    [[nodiscard]] double sum_of_selected(const double* ranks, const double* extras,
                                         double last) const {
        Wide above = 0;
        Wide count_above = 0;
        Wide tied = 0;
        Wide count_tied = 0;
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            const Wide own = Wide::load(ranks + i);
            const WideFlags ties = (own >= last) & (own <= last);
            above = above + select(own > last, Wide::load(extras + i), 0);
            count_above = count_above + select(own > last, 1, 0);
            tied = tied + select(ties, Wide::load(extras + i), 0);
            count_tied = count_tied + select(ties, 1, 0);
        }
        const double places = static_cast<double>(system_.selected_count) - total(count_above);
        return total(above) + total(tied) * places / std::max(total(count_tied), 1.0);
    }

    // `least` if fewer than n are above that.
    [[nodiscard]] double nth_highest(const double* values, std::size_t n, double least) const {
        if (n > seen_.end - seen_.first) return least;
        double* const kept = space_.ranks.data();  // the highest so far, falling
        std::fill_n(kept, n, least);
        for (std::size_t i = seen_.first; i < seen_.end; i += Wide::size) {
            for_each_lane(Wide::load(values + i) > kept[n - 1], [&](std::size_t lane) {
                const double value = values[i + lane];
                if (value <= kept[n - 1]) return;
                std::size_t place = n - 1;
                for (; place > 0 && kept[place - 1] < value; --place) kept[place] = kept[place - 1];
                kept[place] = value;
            });
        }
        return kept[n - 1];
    }

    [[nodiscard]] const orbit::Track& track_of(std::size_t place) const {
        auto& known = space_.tracks[place];
        if (known) return *known;
        const std::size_t nearby = space_.satellites_seen[place];
        auto& shared = space_.shared_tracks[nearby];
        if (!shared) shared = orbit::track_of(interval_.nodes, interval_.nearby[nearby].satellite);
        orbit::Track& track = known.emplace(*shared);
        for (std::size_t k = 0; k < orbit::stencil; ++k) {
            const auto seen = orbit::from_site(view_.site, track[0][k], track[1][k], track[2][k]);
            track[0][k] = seen[0];
            track[1][k] = seen[1];
            track[2][k] = seen[2] + (k > 0 ? view_.site.radius : 0);  // only the constant moves
        }
        return track;
    }

    [[nodiscard]] const double* row(RowKind kind, std::size_t which) const {
        return row_of(space_, kind, which);
    }
    [[nodiscard]] KUSHARE_INLINE Wide doubts(std::size_t i) const {
        return Wide::load(row(doubt, cell_) + i);
    }
    [[nodiscard]] KUSHARE_INLINE Triple triple(RowKind kind, std::size_t i) const {
        return {Wide::load(row(kind, 2 * cell_) + i), Wide::load(row(kind, 2 * cell_ + 1) + i),
                Wide::load(row(kind, 2 * cell_ + 2) + i)};
    }

    const Interval& interval_;
    const orbit::View& view_;
    const orbit::System& system_;
    orbit::Span seen_;
    Workspace& space_;

    std::size_t cell_ = 0;
    double least_selected_ = 0;  // no satellite that ranks under this is selected in the cell
    double selection_doubt_ = 0, serving_doubt_ = 0;
    Parabola selected_{};
};

}  // namespace
}  // namespace kushare::links
