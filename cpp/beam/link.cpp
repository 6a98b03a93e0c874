#include "beam/link.hpp"

#include <algorithm>

#include "aligned.hpp"
#include "beam/kernels.hpp"
#include "beam/terms.hpp"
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

// Where each beam's test points start, and each victim's values.
struct Layout {
    Layout(const Scene& scene, const Sums& sums) : sources(scene, sums) {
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
    }

    Sources sources;
    std::vector<std::size_t> first_point, first_value, task_starts;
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
          rows_(2 * layout.widest * layout.sources.beams.size()),
          totals_(3 * layout.widest),
          pairs_(layout.sources.beams.size()),
          terms_(sums, layout.sources) {}

    void run(std::size_t task) {
        const std::size_t first = layout_.task_starts[task];
        const Rows rows = fill_rows(sums_.victims[first].beam);
        for (std::size_t victim = first; victim < layout_.task_starts[task + 1]; ++victim) {
            const std::vector<Run>& runs = terms_.runs_of(victim, filled_);
            const std::size_t place = total(victim, rows, runs);
            if (sums_.rank_count > 0) rank(victim, {rows.values + place, rows.width}, runs);
        }
    }

  private:
    // Beams out of sight lie mostly in long stretches, which are passed over. Short ones get zeros.
    Rows fill_rows(std::size_t beam) {
        constexpr std::int32_t shortest_gap = 64;
        const Request request = request_for(scene_, beam);
        const auto start_of = [&](std::int32_t row) { return rows_.data() + row * request.width; };
        std::size_t count = 0;
        std::int32_t row = 0;
        filled_.clear();
        for (const std::size_t source : layout_.sources.beams) {
            const Pair pair = pair_of(scene_, beam, source, start_of(row));
            if (scene_.sees(pair.stations, pair.satellite)) {
                if (filled_.empty() || row >= filled_.back().last + shortest_gap) {
                    filled_.push_back({row, row});
                }
                std::fill(start_of(filled_.back().last), pair.rows, 0.0);
                filled_.back().last = row + 2;
                pairs_[count++] = pair;
            }
            row += 2;
        }
        kernels_.couple(scene_, pairs_.data(), count, request);
        return {rows_.data(), request.width};
    }

    // Returns the place in a row of the test point with the lowest C/I.
    std::size_t total(std::size_t victim, const Rows& rows, const std::vector<Run>& runs) {
        const std::size_t beam = sums_.victims[victim].beam;
        const std::size_t values = value_count(scene_, beam);
        double* const first = totals_.data();
        const Totals totals{first, first + rows.width, first + 2 * rows.width};
        kernels_.add_up(rows, runs.data(), runs.data() + runs.size(), values, totals);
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

    struct Ranked {
        double power = 0;
        const Term* term = nullptr;
    };

    // The rows start at the victim's worst test point.
    void rank(std::size_t victim, Rows rows, const std::vector<Run>& runs) {
        const auto gain_of = [rows](const Term* term) {
            return rows.values[term->row * rows.width];
        };
        std::int32_t* const counts = sums_.kind_counts + victim * sums_.kind_count;
        std::fill_n(counts, sums_.kind_count, 0);
        ranked_.assign(sums_.rank_count, {});
        double weakest = 0;
        for (const auto& [first, last, weight, kind] : runs) {
            if (kind == Run::group) {
                Ranked highest;
                for (const Term* term = first; term != last; ++term) {
                    const double power = gain_of(term) * term->power;
                    if (power > 0) ++counts[terms_.kind_of(victim, term->source)];
                    if (power > highest.power) highest = {power, term};
                }
                if (highest.power > weakest) weakest = enter(highest);
                continue;
            }
            std::int32_t seen = 0;
            for (const Term* term = first; term != last; ++term) {
                const double power = gain_of(term) * (weight * term->power);
                seen += power > 0 ? 1 : 0;
                if (power > weakest) weakest = enter({power, term});
            }
            counts[kind] += seen;
        }
        std::size_t out = victim * sums_.rank_count;
        for (const auto& [power, term] : ranked_) {
            const bool exists = term != nullptr;
            sums_.ranked_ids[out] = exists ? sums_.sources[term->source].id : -1;
            sums_.ranked_powers[out++] =
                exists ? gain_of(term) * sums_.source_powers[term->source] : 0;
        }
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
    std::vector<Pair> pairs_;
    std::vector<RowRange> filled_;
    TermList terms_;
    std::vector<Ranked> ranked_;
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
