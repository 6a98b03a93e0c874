#include "beam/link.hpp"

#include <algorithm>

#include "aligned.hpp"
#include "beam/kernels.hpp"
#include "simd/dispatch.hpp"

namespace kushare::beam {
namespace {

std::size_t whole_blocks(std::size_t count) {
    return divide_rounding_up(count, block_size) * block_size;
}

Request request_for(const Scene& scene, std::size_t victim) {
    Request request{whole_blocks(value_count(scene, victim))};
    request.most_harmful = scene.uplink;
    return request;
}

Pair pair_of(const Scene& scene, std::size_t victim, std::size_t source, double* rows) {
    return scene.uplink ? Pair{source, victim, rows} : Pair{victim, source, rows};
}

// Where each beam's test points start, and each victim's values; and the beams that interfere.
struct Layout {
    Layout(const Scene& scene, const Sums& sums) : is_source(scene.beams.size()) {
        std::size_t points = 0;
        for (const Beam& beam : scene.beams) {
            first_point.push_back(points);
            points += beam.point_count;
        }
        std::size_t values = 0;
        for (std::size_t k = 0; k < sums.victim_count; ++k) {
            const std::int32_t beam = sums.victims[k].beam;
            if (k == 0 || sums.victims[k - 1].beam != beam) task_starts.push_back(k);
            first_value.push_back(values);
            values += value_count(scene, beam);
            widest = std::max(widest, request_for(scene, beam).width);
        }
        task_starts.push_back(sums.victim_count);
        for (std::size_t k = 0; k < sums.source_count; ++k) is_source[sums.sources[k].beam] = true;
        for (std::size_t beam = 0; beam < scene.beams.size(); ++beam) {
            if (is_source[beam]) source_beams.push_back(beam);
        }
    }

    std::vector<std::size_t> first_point, first_value, task_starts, source_beams;
    std::vector<bool> is_source;
    std::size_t widest = 0;
};

// Sums the interference into the carriers of one beam after another.
class Adder {
  public:
    Adder(const Scene& scene, const double* wanted, const Sums& sums, const Layout& layout)
        : scene_(scene),
          wanted_(wanted),
          sums_(sums),
          layout_(layout),
          kernels_(simd::select<Kernels>()),
          rows_(2 * layout.widest * layout.source_beams.size()),
          totals_(3 * layout.widest),
          rows_of_(scene.beams.size()),
          next_seen_(scene.beams.size()),
          pairs_(layout.source_beams.size()),
          terms_(sums.source_count) {}

    void run(std::size_t task) {
        const std::size_t first = layout_.task_starts[task];
        const std::size_t beam = sums_.victims[first].beam;
        const Request request = request_for(scene_, beam);
        std::size_t count = 0;
        for (const std::size_t source : layout_.source_beams) {
            Pair& pair = pairs_[count];
            pair.stations = scene_.uplink ? source : beam;
            pair.satellite = scene_.uplink ? beam : source;
            pair.rows = rows_.data() + 2 * request.width * count;
            const bool in_sight = scene_.sees(pair.stations, pair.satellite);
            rows_of_[source] = in_sight ? pair.rows : nullptr;
            count += in_sight ? 1 : 0;
        }
        auto seen = static_cast<std::int32_t>(rows_of_.size());
        for (std::int32_t other = seen; other-- > 0;) {
            if (rows_of_[other] != nullptr) seen = other;
            next_seen_[other] = seen;
        }
        kernels_.couple(scene_, pairs_.data(), count, request);
        for (std::size_t victim = first; victim < layout_.task_starts[task + 1]; ++victim) {
            list_terms(victim, request.width);
            rank(victim, total(victim, request.width));
        }
    }

  private:
    void list_terms(std::size_t victim, std::size_t width) {
        const Carrier own = sums_.victims[victim];
        const Carrier* const sources = sums_.sources;
        const double* const powers = sums_.source_powers;
        const double* const* const rows_of = rows_of_.data();
        const std::int32_t* const range = sums_.neighbour_ranges + 2 * victim;
        Term* next = terms_.data();
        grouped_.clear();
        runs_.clear();
        kind_counts_.assign(sums_.kind_count, 0);
        for (std::int32_t n = range[0]; n < range[1]; ++n) {
            const Neighbours band = sums_.neighbours[n];
            const double weight = sums_.weights[n];
            const auto listed = [&] {
                return next - terms_.data() + (grouped_.end() - grouped_.begin());
            };
            const auto before = listed();
            for (std::int32_t k = band.first; k < band.last; ++k) {
                const double* const rows = rows_of[sources[k].beam];
                if (rows == nullptr) k = last_hidden(k, band.last);
                if (rows == nullptr || sources[k].id == own.id) continue;
                const auto is_opposite = static_cast<std::size_t>(sources[k].hand * own.hand < 0);
                const std::int32_t group = sources[k].group;
                *next = {rows + is_opposite * width, weight * powers[k], k, group};
                if (group < 0) {
                    ++next;
                } else if (group != own.group) {
                    grouped_.push_back(*next);
                }
            }
            kind_counts_[band.kind] += static_cast<std::int32_t>(listed() - before);
            runs_.push_back({next, band.kind});
        }
        std::stable_sort(grouped_.begin(), grouped_.end(),
                         [](const Term& a, const Term& b) { return a.group < b.group; });
        single_ = static_cast<std::size_t>(next - terms_.data());
        count_ = single_ + grouped_.size();
        std::copy(grouped_.begin(), grouped_.end(), next);
    }

    // The sources of a band rise by beam, and the beams out of sight lie in long runs.
    [[nodiscard]] std::int32_t last_hidden(std::int32_t from, std::int32_t end) const {
        const Carrier* const sources = sums_.sources;
        const std::int32_t seen = next_seen_[sources[from].beam];
        constexpr std::int32_t stride = 16;
        while (from + stride < end && sources[from + stride].beam < seen) from += stride;
        return from;
    }

    // Returns the place in a row of the test point with the lowest C/I.
    std::size_t total(std::size_t victim, std::size_t width) {
        const std::size_t beam = sums_.victims[victim].beam;
        const std::size_t values = value_count(scene_, beam);
        const Totals totals{totals_.data(), totals_.data() + width, totals_.data() + 2 * width};
        kernels_.add_up(terms_.data(), single_, count_, values, totals);
        for (std::size_t k = 0, out = layout_.first_value[victim]; k < values; ++k, ++out) {
            sums_.total[out] = totals.sum[k];
            sums_.strongest[out] = totals.strongest[k];
            const auto source = static_cast<std::ptrdiff_t>(totals.source[k]);
            sums_.strongest_id[out] = source < 0 ? -1 : sums_.sources[source].id;
        }
        const double* const wanted = wanted_ + layout_.first_point[beam];
        const auto place = [this](std::size_t point) { return scene_.uplink ? 0 : point; };
        std::size_t worst = 0;
        for (std::size_t k = 1; k < scene_.beams[beam].point_count; ++k) {
            if (totals.sum[place(k)] * wanted[worst] > totals.sum[place(worst)] * wanted[k]) {
                worst = k;
            }
        }
        sums_.worst_point[victim] = static_cast<std::int32_t>(worst);
        return place(worst);
    }

    // The ungrouped terms of one band.
    struct Run {
        const Term* end;
        std::int32_t kind;
    };

    struct Ranked {
        double power = 0;
        const Term* term = nullptr;
    };

    void rank(std::size_t victim, std::size_t place) {
        if (sums_.rank_count == 0) return;
        ranked_.assign(sums_.rank_count, {});
        const Term* const grouped = terms_.data() + single_;
        const Term* const end = terms_.data() + count_;
        double weakest = 0;
        const Term* single = terms_.data();
        for (const Run& run : runs_) {
            std::int32_t hidden = 0;
            for (; single != run.end; ++single) {
                const double power = single->row[place] * single->weight;
                hidden += power > 0 ? 0 : 1;
                if (power > weakest) weakest = enter({power, single});
            }
            kind_counts_[run.kind] -= hidden;
        }
        Ranked highest;
        for (const Term* term = grouped; term != end; ++term) {
            const double power = term->row[place] * term->weight;
            if (power == 0) --kind_counts_[kind_of(victim, *term)];
            if (power > highest.power) highest = {power, term};
            if (term + 1 != end && term[1].group == term->group) continue;
            if (highest.power > weakest) weakest = enter(highest);
            highest = {};
        }
        std::copy(kind_counts_.begin(), kind_counts_.end(),
                  sums_.kind_counts + victim * sums_.kind_count);
        std::size_t out = victim * sums_.rank_count;
        for (const auto& [power, term] : ranked_) {
            const bool exists = term != nullptr;
            sums_.ranked_ids[out] = exists ? sums_.sources[term->source].id : -1;
            sums_.ranked_powers[out++] =
                exists ? term->row[place] * sums_.source_powers[term->source] : 0;
        }
    }

    [[nodiscard]] std::size_t kind_of(std::size_t victim, const Term& term) const {
        const std::int32_t* const range = sums_.neighbour_ranges + 2 * victim;
        const auto is_before = [&term](const Neighbours& band) { return band.last <= term.source; };
        return std::partition_point(sums_.neighbours + range[0], sums_.neighbours + range[1],
                                    is_before)
            ->kind;
    }

    // Returns the power of the last of the ranks.
    double enter(const Ranked& found) {
        std::size_t k = ranked_.size() - 1;
        for (; k > 0 && found.power > ranked_[k - 1].power; --k) ranked_[k] = ranked_[k - 1];
        ranked_[k] = found;
        return ranked_.back().power;
    }

    const Scene& scene_;
    const double* wanted_;
    const Sums& sums_;
    const Layout& layout_;
    Kernels kernels_;
    AlignedDoubles rows_, totals_;
    std::vector<const double*> rows_of_;  // by beam; null for one out of sight
    std::vector<std::int32_t> next_seen_;
    std::vector<Pair> pairs_;
    std::vector<Term> terms_, grouped_;
    std::vector<Run> runs_;
    std::vector<Ranked> ranked_;
    std::vector<std::int32_t> kind_counts_;
    std::size_t single_ = 0, count_ = 0;
};

}  // namespace

std::size_t value_count(const Scene& scene, std::size_t victim) {
    return scene.uplink ? 1 : scene.beams[victim].point_count;
}

void wanted_gains(const Scene& scene, double* out) {
    const auto kernels = simd::select<Kernels>();
    std::vector<double> rows;
    for (std::size_t beam = 0; beam < scene.beams.size(); ++beam) {
        const std::size_t count = scene.beams[beam].point_count;
        Request request{whole_blocks(count)};
        request.wanted = true;
        rows.resize(2 * request.width);
        const Pair pair{beam, beam, rows.data()};
        kernels.couple(scene, &pair, 1, request);
        out = std::copy_n(rows.data(), count, out);
    }
}

void couplings(const Scene& scene, std::size_t victim, const std::vector<std::size_t>& sources,
               double* out) {
    Request request = request_for(scene, victim);
    request.with_satellite_alone = true;
    std::vector<double> rows(3 * request.width * sources.size());
    std::vector<Pair> pairs;
    for (std::size_t k = 0; k < sources.size(); ++k) {
        const Pair pair = pair_of(scene, victim, sources[k], &rows[3 * request.width * k]);
        if (scene.sees(pair.stations, pair.satellite)) pairs.push_back(pair);
    }
    simd::select<Kernels>().couple(scene, pairs.data(), pairs.size(), request);
    for (std::size_t row = 0; row < 3 * sources.size(); ++row) {
        out = std::copy_n(&rows[row * request.width], value_count(scene, victim), out);
    }
}

void add_up(const Scene& scene, const double* wanted, const Sums& sums,
            const Execution& execution) {
    const Layout layout(scene, sums);
    const std::size_t tasks = layout.task_starts.size() - 1;
    PerWorker<Adder> adders(execution.workers_for(tasks));
    for_each_task(tasks, execution, [&](std::size_t task, std::size_t worker) {
        adders.get(worker, scene, wanted, sums, layout).run(task);
    });
}

}  // namespace kushare::beam
