#include "series/series.hpp"

#include <limits>
#include <utility>

#include "series/counter.hpp"
#include "series/tasks.hpp"
#include "simd/dispatch.hpp"

namespace kushare::series {
namespace {

bool count_range(const Strided& levels, std::size_t start, std::size_t end, Counter& counter) {
    if (const auto* floats = levels.contiguous<float>()) {
        return counter.add(floats + start, end - start);
    }
    if (const auto* doubles = levels.contiguous<double>()) {
        return counter.add(doubles + start, end - start);
    }
    constexpr std::size_t part = run_size / 2;
    alignas(64) double buffer[part];
    for (; start < end; start += part) {
        const std::size_t count = std::min(part, end - start);
        if (!counter.add(levels.read(start, count, buffer), count)) return false;
    }
    return true;
}

// The sums of weighted samples. They are rounded, so their order has to be fixed.
struct WeightedSums {
    std::vector<Sums> bins;  // empty until it is needed: a short record needs only one set
    std::vector<Sums> cuts;
    Extent extent;
    std::uint64_t count = 0;
    bool valid = true;

    explicit WeightedSums(const Request& request) : cuts(request.cuts_db.size()) {}

    void take_from(WeightedSums& other) {
        if (bins.empty()) {
            bins.swap(other.bins);
        } else {
            for (std::size_t bin = other.extent.first_bin; bin <= other.extent.last_bin; ++bin) {
                bins[bin] += std::exchange(other.bins[bin], {});
            }
        }
        for (std::size_t k = 0; k < cuts.size(); ++k) cuts[k] += std::exchange(other.cuts[k], {});
        extent.include(std::exchange(other.extent, {}));
        count += std::exchange(other.count, 0);
        valid = valid && other.valid;
    }
};

class Weigher {
  public:
    Weigher(const Strided& levels, const Strided& weights, const Request& request)
        : levels_(levels),
          weights_(weights),
          cuts_db_(request.cuts_db),
          sums_(request),
          tail_(request.tail_capacity, {request.tail_floor_db, 0}) {
        for (const double level : cuts_db_) cut_bins_.push_back(bin_of(level));
    }

    void add(std::size_t start, std::size_t end) {
        const auto kernels = simd::select<Kernels>();
        alignas(64) double buffers[2][block_size];
        Block block;
        sums_.bins.resize(bin_count);
        for (; start < end && sums_.valid; start += block_size) {
            const std::size_t count = std::min(block_size, end - start);
            const double* levels = levels_.read(start, count, buffers[0]);
            sums_.valid = kernels.bin_block(levels, count, block) &&
                          add_block(block, levels, weights_.read(start, count, buffers[1]), count);
        }
    }

    WeightedSums& sums() { return sums_; }
    Tail<WeightedLevel>& tail() { return tail_; }

  private:
    bool add_block(const Block& block, const double* levels, const double* weights,
                   std::size_t count) {
        const auto sample = [&](std::size_t i) {
            const auto biased = static_cast<std::int64_t>(block.words[i] & shortfall_mask);
            return Sums{weights[i], weights[i] * shortfall_of(1, static_cast<double>(biased))};
        };
        Extent extent{HUGE_VAL, -HUGE_VAL, block.extent.first_bin, block.extent.last_bin};
        Sums* const bins = sums_.bins.data();
        const double floor = std::max(tail_.floor().level, -std::numeric_limits<double>::max());
        std::size_t weightless = 0;
        for (std::size_t i = 0; i < count; ++i) {
            if (!(weights[i] > 0 && weights[i] <= highest_weight)) {
                if (weights[i] != 0) return false;
                ++weightless;  // it lasts no time, so it is not even a maximum
                continue;
            }
            extent.lowest = std::min(extent.lowest, levels[i]);
            extent.highest = std::max(extent.highest, levels[i]);
            bins[block.bins[i]] += sample(i);
            if (levels[i] >= floor) tail_.offer({levels[i], weights[i]});
        }
        sums_.count += count - weightless;
        sums_.extent.include(extent);
        for (std::size_t k = 0; k < cuts_db_.size(); ++k) {
            if (block.extent.highest <= cuts_db_[k]) continue;
            for (std::size_t i = 0; i < count; ++i) {
                if (block.bins[i] == cut_bins_[k] && levels[i] > cuts_db_[k])
                    sums_.cuts[k] += sample(i);
            }
        }
        return true;
    }

    const Strided& levels_;
    const Strided& weights_;
    std::vector<double> cuts_db_;
    std::vector<std::size_t> cut_bins_;
    WeightedSums sums_;
    Tail<WeightedLevel> tail_;
};

// Returns a level that, judged by a few samples, a little more than the tail's capacity exceed.
// Finding the floor by raising it would pass five times as many through the tail.
double likely_floor_db(const Strided& levels, std::size_t capacity) {
    // Of the few, `expected` belong in the tail, and the guess is too high once in 1,000 records.
    // A long record is looked at more thinly: each look costs a cache miss.
    const bool is_long = levels.size() / capacity > 256;
    const std::size_t expected = is_long ? 8 : 32;
    const std::size_t rank = is_long ? 20 : 52;
    const std::size_t stride = capacity / expected;
    if (stride < 64 || levels.size() < 2 * capacity) return -HUGE_VAL;
    Tail<double> strongest(rank, -HUGE_VAL);
    constexpr std::size_t batch = 64;  // read together, so that their cache misses overlap
    std::size_t places[batch];
    double few[batch];
    const auto* const doubles = levels.contiguous<double>();
    double phase = 0;  // keeps out of step with a periodic record
    const std::size_t total = levels.size() / stride;
    for (std::size_t first = 0; first < total; first += batch) {
        const std::size_t count = std::min(batch, total - first);
        for (std::size_t k = 0; k < count; ++k) {
            phase += golden_fraction - (phase + golden_fraction >= 1 ? 1 : 0);
            const auto within = static_cast<std::size_t>(phase * static_cast<double>(stride - 1));
            places[k] = (total - 1 - first - k) * stride + within;
        }
        for (std::size_t k = 0; k < count; ++k) {
            few[k] = doubles != nullptr ? doubles[places[k]] : levels.at(places[k]);
        }
        for (std::size_t k = 0; k < count; ++k) strongest.offer(few[k]);
    }
    strongest.strongest();
    return std::nextafter(strongest.floor(), -HUGE_VAL);
}

std::optional<Summary> count_all(const Strided& levels, const Request& request,
                                 const Execution& execution) {
    const Tasks tasks(levels.size(), 1U << 16U);
    PerWorker<Counter> counters(execution.workers_for(tasks.count()));
    std::atomic<bool> valid{true};
    for_each_task(tasks.count(), execution, [&](std::size_t task, std::size_t worker) {
        const auto [start, end] = tasks.range(task);
        if (valid && !count_range(levels, start, end, counters.get(worker, request))) valid = false;
    });
    if (!valid) return std::nullopt;
    Counter& total = counters.get(0, request);
    counters.for_each([&](Counter& counter) {
        if (&counter != &total) total.merge(counter);
    });
    return total.finish();
}

}  // namespace

std::optional<Summary> summarise(const Strided& levels, const Request& request,
                                 const Execution& execution) {
    if (request.tail_floor_db == -HUGE_VAL) {
        Request hopeful = request;
        hopeful.tail_floor_db = likely_floor_db(levels, request.tail_capacity);
        auto summary = count_all(levels, hopeful, execution);
        const bool no_guess = hopeful.tail_floor_db == -HUGE_VAL;
        if (no_guess || !summary || summary->tail_db.size() >= request.tail_capacity)
            return summary;
    }
    return count_all(levels, request, execution);
}

std::optional<Summary> summarise(const Strided& levels, const Strided& weights,
                                 const Request& request, const Execution& execution) {
    // Each task is summed apart and joins the total in task order, a wave of tasks at a time. The
    // two levels of summing also hold the rounding of 1e10 samples to 1e-10.
    const Tasks tasks(levels.size(), 1U << 19U);
    const std::size_t wave_size = execution.workers_for(tasks.count());
    PerWorker<Weigher> weighers(wave_size);
    WeightedSums total(request);
    for (std::size_t first = 0; first < tasks.count() && total.valid; first += wave_size) {
        const std::size_t wave = std::min(wave_size, tasks.count() - first);
        for_each_task(wave, execution, [&](std::size_t slot, std::size_t) {
            const auto [start, end] = tasks.range(first + slot);
            weighers.get(slot, levels, weights, request).add(start, end);
        });
        weighers.for_each([&](Weigher& weigher) { total.take_from(weigher.sums()); });
    }
    if (!total.valid) return std::nullopt;

    Summary summary;
    summary.count = total.count;
    summary.lowest_db = total.extent.lowest;
    summary.highest_db = total.extent.highest;
    for (std::size_t bin = total.extent.first_bin; bin <= total.extent.last_bin; ++bin) {
        summary.add_bin(bin, total.bins[bin]);
    }
    for (std::size_t k = 0; k < total.cuts.size(); ++k) {
        summary.add_cut(bin_of(request.cuts_db[k]), total.cuts[k]);
    }
    Tail<WeightedLevel> tail(request.tail_capacity, {});
    weighers.for_each([&](Weigher& weigher) { tail.merge(weigher.tail()); });
    for (const WeightedLevel& sample : tail.strongest()) {
        summary.tail_db.push_back(sample.level);
        summary.tail_weights.push_back(sample.weight);
    }
    return summary;
}

}  // namespace kushare::series
