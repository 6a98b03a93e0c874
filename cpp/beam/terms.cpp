#include "beam/terms.hpp"

#include <algorithm>

namespace kushare::beam {
namespace {

// The terms of a band rise by beam, so those on the filled rows lie together.
template <class Visit>
void for_each_filled(const Term* first, const Term* last, const std::vector<RowRange>& filled,
                     const Visit& visit) {
    const auto from_row = [last](const Term* from, std::int32_t row) {
        return std::partition_point(from, last, [row](const Term& term) { return term.row < row; });
    };
    for (auto range = filled.begin(); first != last; ++range) {
        range = std::partition_point(
            range, filled.end(), [first](const RowRange& rows) { return rows.last <= first->row; });
        if (range == filled.end()) return;
        const Term* const start = from_row(first, range->first);
        first = from_row(start, range->last);
        if (start != first) visit(start, first);
    }
}

}  // namespace

Sources::Sources(const Scene& scene, const Sums& sums) {
    std::vector<std::int32_t> row_of(scene.beams.size(), -1);
    for (std::size_t k = 0; k < sums.source_count; ++k) row_of[sums.sources[k].beam] = 0;
    for (std::size_t beam = 0; beam < row_of.size(); ++beam) {
        if (row_of[beam] < 0) continue;
        row_of[beam] = static_cast<std::int32_t>(2 * beams.size());
        beams.push_back(beam);
    }
    for (std::size_t k = 0; k < sums.source_count; ++k) {
        const Carrier& source = sums.sources[k];
        singles_before.push_back(static_cast<std::int32_t>(single[0].size()));
        if (const auto id = static_cast<std::size_t>(source.id); source.group < 0) {
            single_by_id.resize(std::max(single_by_id.size(), id + 1), -1);
            single_by_id[id] = singles_before.back();
        }
        for (std::int32_t hand = -1; hand <= 1; ++hand) {
            const Row row = hand * source.hand < 0 ? opposite_hands : same_hand;
            (source.group < 0 ? single : grouped)[hand + 1].push_back(
                {sums.source_powers[k], row_of[source.beam] + row, static_cast<std::int32_t>(k)});
        }
    }
    singles_before.push_back(static_cast<std::int32_t>(single[0].size()));
}

const std::vector<Run>& TermList::runs_of(std::size_t victim, const std::vector<RowRange>& filled) {
    const Carrier own = sums_.victims[victim];
    const Term* const single = sources_.single[own.hand + 1].data();
    const Term* const grouped = sources_.grouped[own.hand + 1].data();
    const auto id = static_cast<std::size_t>(own.id);
    const std::int32_t itself = id < sources_.single_by_id.size() ? sources_.single_by_id[id] : -1;
    const std::int32_t* const range = sums_.neighbour_ranges + 2 * victim;
    runs_.clear();
    members_.clear();
    for (std::int32_t n = range[0]; n < range[1]; ++n) {
        const Neighbours band = sums_.neighbours[n];
        const double weight = sums_.weights[n];
        const auto add_singles = [&](const Term* first, const Term* last) {
            runs_.push_back({first, last, weight, band.kind});
        };
        const auto add_members = [&](const Term* first, const Term* last) {
            for (const Term* term = first; term != last; ++term) {
                const Carrier& source = sums_.sources[term->source];
                if (source.group == own.group || source.id == own.id) continue;
                members_.push_back({weight * term->power, term->row, term->source});
            }
        };
        const std::int32_t first = sources_.singles_before[band.first];
        const std::int32_t last = sources_.singles_before[band.last];
        const bool holds_itself = itself >= first && itself < last;
        for_each_filled(single + first, single + (holds_itself ? itself : last), filled,
                        add_singles);
        if (holds_itself) for_each_filled(single + itself + 1, single + last, filled, add_singles);
        for_each_filled(grouped + (band.first - first), grouped + (band.last - last), filled,
                        add_members);
    }
    add_groups();
    return runs_;
}

void TermList::add_groups() {
    const auto group_of = [this](const Term& term) { return sums_.sources[term.source].group; };
    std::stable_sort(members_.begin(), members_.end(),
                     [&](const Term& a, const Term& b) { return group_of(a) < group_of(b); });
    const Term* const end = members_.data() + members_.size();
    for (const Term* first = members_.data(); first != end; first = runs_.back().last) {
        const auto is_other = [&](const Term& term) { return group_of(term) != group_of(*first); };
        runs_.push_back({first, std::find_if(first, end, is_other), 1, Run::group});
    }
}

std::int32_t TermList::kind_of(std::size_t victim, std::int32_t source) const {
    const std::int32_t* const range = sums_.neighbour_ranges + 2 * victim;
    const auto is_before = [source](const Neighbours& band) { return band.last <= source; };
    return std::partition_point(sums_.neighbours + range[0], sums_.neighbours + range[1], is_before)
        ->kind;
}

}  // namespace kushare::beam
