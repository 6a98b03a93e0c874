#include "series/digest.hpp"

#include <algorithm>
#include <atomic>
#include <functional>
#include <limits>
#include <vector>

#include "constants.hpp"
#include "series/kernels.hpp"
#include "series/tail.hpp"
#include "series/tasks.hpp"
#include "simd/dispatch.hpp"

namespace kushare::series {

void Digest::include(const Digest& other) {
    count += other.count;
    weight += other.weight;
    power += other.power;
    lowest_db = std::min(lowest_db, other.lowest_db);
    highest_db = std::max(highest_db, other.highest_db);
    for (std::size_t k = 0; k < cut_count; ++k) {
        cut_weights[k] += other.cut_weights[k];
        cut_powers[k] += other.cut_powers[k];
    }
}

namespace {

constexpr std::size_t segment_size = 1024;  // this and the next fit the first-level cache
constexpr std::size_t tile_size = 128;
constexpr std::size_t most_in_a_group = 16;
constexpr std::size_t part_size = 1U << 19U;
constexpr std::size_t least_task_size = 1U << 16U;

using Strongest = Tail<WeightedLevel>;

// Reads a group of neighbouring records, a segment at a time, and keeps their strongest samples.
class Reader {
  public:
    Reader(const Records& records, std::size_t group_size, std::size_t tail_size)
        : records_(records),
          kernels_(simd::select<Kernels>()),
          buffers_(2 * group_size * segment_size),
          tails_(group_size, Strongest(tail_size, no_floor)) {}

    // Adds samples [start, end) of each record in [first, last) to its element of `sums`.
    bool add(std::size_t first, std::size_t last, std::size_t start, std::size_t end,
             Digest* sums) {
        const double* levels[most_in_a_group] = {};
        const double* weights[most_in_a_group] = {};
        for (; start < end; start += segment_size) {
            const std::size_t count = std::min(segment_size, end - start);
            const std::size_t offset = first * records_.length + start;
            read(records_.levels, offset, last - first, count, buffers_.data(), levels);
            if (records_.weights != nullptr) {
                double* const second_half = buffers_.data() + buffers_.size() / 2;
                read(*records_.weights, offset, last - first, count, second_half, weights);
            }
            for (std::size_t k = 0; k < last - first; ++k) {
                Skim skim{};
                if (!kernels_.skim(levels[k], weights[k], count, skim)) return false;
                Digest segment{skim.count, skim.weight, skim.power, skim.lowest, skim.highest};
                keep_strong(first + k, levels[k], weights[k], count, segment, tails_[k]);
                sums[k].include(segment);
            }
        }
        return true;
    }

    void take_tails_from(const Reader& other) {
        for (std::size_t k = 0; k < tails_.size(); ++k) tails_[k].merge(other.tails_[k]);
    }

    // Writes the tails out, and is then ready for another group.
    void finish(std::size_t first, std::size_t last, const Digests& out) {
        for (std::size_t record = first; record < last; ++record) {
            Strongest& tail = tails_[record - first];
            ranked_ = tail.strongest();
            std::sort(ranked_.begin(), ranked_.end(), std::greater<>());
            ranked_.resize(out.tail_size, {-HUGE_VAL, 0});
            for (std::size_t k = 0; k < out.tail_size; ++k) {
                out.tail_db[record * out.tail_size + k] = ranked_[k].level;
                out.tail_weights[record * out.tail_size + k] = ranked_[k].weight;
            }
            tail.restart(no_floor);
        }
    }

  private:
    static constexpr WeightedLevel no_floor{std::numeric_limits<double>::lowest(), 0};

    void read(const Strided& array, std::size_t offset, std::size_t rows, std::size_t count,
              double* buffer, const double** found) const {
        if (rows == 1) {
            found[0] = array.read(offset, count, buffer);
            return;
        }
        for (std::size_t done = 0; done < count; done += tile_size) {
            const std::size_t size = std::min(tile_size, count - done);
            for (std::size_t k = 0; k < rows; ++k) {
                double* const to = buffer + k * segment_size + done;
                const double* from = array.read(offset + k * records_.length + done, size, to);
                if (from != to) std::copy_n(from, size, to);
                found[k] = buffer + k * segment_size;
            }
        }
    }

    void keep_strong(std::size_t record, const double* levels, const double* weights,
                     std::size_t count, Digest& segment, Strongest& tail) const {
        const auto weight_of = [weights](std::size_t i) { return weights ? weights[i] : 1.0; };
        const WeightedLevel top{segment.highest_db, weights ? HUGE_VAL : 1.0};
        if (weights == nullptr && tail.capacity() == 1) {
            tail.offer(top);
        } else if (top > tail.floor()) {
            double floor = tail.floor().level;
            for (std::size_t i = 0; i < count; ++i) {
                if (levels[i] < floor || weight_of(i) == 0) continue;
                tail.offer({levels[i], weight_of(i)});
                floor = tail.floor().level;
            }
        }
        for (std::size_t k = 0; records_.cuts_db != nullptr && k < cut_count; ++k) {
            const double cut_db = records_.cuts_db->at(record * cut_count + k);
            for (std::size_t i = 0; i < count && segment.highest_db > cut_db; ++i) {
                if (levels[i] <= cut_db) continue;
                segment.cut_weights[k] += weight_of(i);
                segment.cut_powers[k] += weight_of(i) * std::exp(levels[i] * nepers_per_db);
            }
        }
    }

    const Records& records_;
    Kernels kernels_;
    std::vector<double> buffers_;
    std::vector<Strongest> tails_;
    std::vector<WeightedLevel> ranked_;
};

// Threads share out the records.
bool digest_short(const Records& records, std::size_t group_size, const Digests& out,
                  const Execution& execution) {
    const std::size_t group_samples = group_size * std::max<std::size_t>(records.length, 1);
    const std::size_t per_task = group_size * divide_rounding_up(least_task_size, group_samples);
    const std::size_t tasks = divide_rounding_up(records.count, per_task);
    PerWorker<Reader> readers(execution.workers_for(tasks));
    std::atomic<bool> valid{true};
    for_each_task(tasks, execution, [&](std::size_t task, std::size_t worker) {
        Reader& reader = readers.get(worker, records, group_size, out.tail_size);
        const std::size_t end = std::min((task + 1) * per_task, records.count);
        for (std::size_t first = task * per_task; first < end && valid; first += group_size) {
            const std::size_t last = std::min(first + group_size, end);
            if (!reader.add(first, last, 0, records.length, out.sums + first)) valid = false;
            reader.finish(first, last, out);
        }
    });
    return valid;
}

// Threads share out the parts of one group. The parts are summed apart, and joined in order.
bool digest_long(const Records& records, std::size_t first, std::size_t last, const Digests& out,
                 const Execution& execution) {
    const std::size_t group_size = last - first;
    const Tasks parts(records.length, part_size);
    std::vector<Digest> sums(parts.count() * group_size);
    PerWorker<Reader> readers(execution.workers_for(parts.count()));
    std::atomic<bool> valid{true};
    for_each_task(parts.count(), execution, [&](std::size_t part, std::size_t worker) {
        Reader& reader = readers.get(worker, records, group_size, out.tail_size);
        const auto [start, end] = parts.range(part);
        if (valid && !reader.add(first, last, start, end, &sums[part * group_size])) valid = false;
    });
    for (std::size_t k = 0; k < sums.size(); ++k) out.sums[first + k % group_size].include(sums[k]);
    Reader& total = readers.get(0, records, group_size, out.tail_size);
    readers.for_each([&](const Reader& reader) {
        if (&reader != &total) total.take_tails_from(reader);
    });
    total.finish(first, last, out);
    return valid;
}

}  // namespace

bool digest(const Records& records, const Digests& out, const Execution& execution) {
    std::fill_n(out.sums, records.count, Digest{});
    const std::size_t group_size = records.interleaved ? most_in_a_group : 1;
    if (records.length <= part_size) return digest_short(records, group_size, out, execution);
    for (std::size_t first = 0; first < records.count; first += group_size) {
        const std::size_t last = std::min(first + group_size, records.count);
        if (!digest_long(records, first, last, out, execution)) return false;
    }
    return true;
}

}  // namespace kushare::series
