#include "series/counter.hpp"

#include <algorithm>
#include <functional>
#include <new>
#include <utility>

#include "simd/dispatch.hpp"

namespace kushare::series {
namespace {

// A shortfall is under 2^28, so a word holds 2^18 samples. Words are looked at after every 2^17
// samples and emptied if half full, which keeps any test out of the counting loop.
constexpr std::size_t samples_between_looks = (1U << 17U) - run_size;
constexpr std::uint64_t half_full = std::uint64_t{1} << (count_shift + 17);
static_assert(bin_count <= 1U << 16U);

// Leaves just the strongest `capacity` samples in the tail. The bins tell nearly where those end,
// so only the few thereabouts are ranked; if they are not few, the tail is left as it is.
void trim_tail(Summary& summary, std::size_t capacity) {
    std::vector<double>& tail = summary.tail_db;
    if (tail.size() <= capacity) return;
    std::size_t last = summary.bins.size();
    for (double above = 0; last > 0 && above < static_cast<double>(capacity);) {
        above += summary.weights[--last];
    }
    constexpr double most_to_rank = 1000;
    if (summary.weights[last] > most_to_rank) return;
    const double middle =
        (summary.bins[last] - static_cast<double>(zero_db_bin) - 0.5) / bins_per_db;
    const double reach = 0.51 / bins_per_db;
    if (summary.bins[last] == 0) return;  // it has no lower edge

    std::size_t kept = 0;
    const double low = middle - reach;
    for (const double level : tail) {  // with no branch, which could not be predicted
        tail[kept] = level;
        kept += static_cast<std::size_t>(level >= low);
    }
    tail.resize(kept);
    const auto near = std::partition(
        tail.begin(), tail.end(), [high = middle + reach](double level) { return level > high; });
    std::sort(near, tail.end(), std::greater<>());
    tail.resize(std::min(kept, capacity));
}

// The cleared words of the last counter that this thread finished. Fresh ones would cost a record
// of a million samples a tenth of its time, in page faults and in clearing the bins not in use.
template <class Words>
Words& spare_words() {
    thread_local Words words;
    return words;
}

}  // namespace

Counter::Counter(const Request& request)
    : kernels_(simd::select<Kernels>()),
      words_(std::move(spare_words<decltype(words_)>())),
      tail_(request.tail_capacity, request.tail_floor_db) {
    if (!words_)
        words_.reset(static_cast<std::uint64_t*>(std::calloc(bin_count, sizeof(std::uint64_t))));
    if (!words_) throw std::bad_alloc();
    for (const double level : request.cuts_db) cuts_.push_back({level, bin_of(level), {}});
}

void Counter::empty_full_words() {
    samples_since_look_ = 0;
    const std::size_t end = extent_.last_bin + 1;
    std::uint64_t all_bits = 0;  // a loop with no branch, which the compiler vectorises
    for (std::size_t bin = extent_.first_bin; bin < end; ++bin) all_bits |= words_[bin];
    for (std::size_t bin = extent_.first_bin; bin < end && all_bits >= half_full; ++bin) {
        if (words_[bin] >= half_full) spilled_[bin].add(std::exchange(words_[bin], 0));
    }
}

void Counter::take_strong(double level) {
    tail_.offer(level);
    for (Cut& cut : cuts_) {
        if (level <= cut.level_db || level > cut.level_db + 2 / bins_per_db) continue;
        Block block;
        if (kernels_.bin_block(&level, 1, block) && block.bins[0] == cut.bin)
            cut.above.add(block.words[0]);
    }
}

template <class T>
bool Counter::add_runs(const T* levels, std::size_t count, CountRun<T> count_run) {
    Run run;
    run.strong_count = 0;  // each run goes by that of the last
    for (std::size_t start = 0; start < count; start += run_size) {
        double floor = std::min(tail_.floor(), highest_db);
        for (const Cut& cut : cuts_) floor = std::min(floor, cut.level_db);
        const std::size_t size = std::min(run_size, count - start);
        if (!count_run(levels + start, size, floor, words_.get(), run)) return false;

        extent_.include(run.extent);
        samples_since_look_ += size;
        if (samples_since_look_ >= samples_between_looks) empty_full_words();
        if (cuts_.empty()) {
            tail_.offer_all(run.strong, run.strong_count);
        } else {
            for (std::size_t i = 0; i < run.strong_count; ++i) take_strong(run.strong[i]);
        }
    }
    return true;
}

bool Counter::add(const double* levels, std::size_t count) {
    return add_runs(levels, count, kernels_.count_doubles);
}

bool Counter::add(const float* levels, std::size_t count) {
    return add_runs(levels, count, kernels_.count_floats);
}

void Counter::merge(Counter& other) {
    // Two words that are under half full cannot overflow.
    empty_full_words();
    other.empty_full_words();
    for (std::size_t bin = other.extent_.first_bin; bin <= other.extent_.last_bin; ++bin) {
        words_[bin] += other.words_[bin];
    }
    for (const auto& [bin, total] : other.spilled_) spilled_[bin].add(total);
    for (std::size_t k = 0; k < cuts_.size(); ++k) cuts_[k].above.add(other.cuts_[k].above);
    tail_.merge(other.tail_);
    extent_.include(other.extent_);
    empty_full_words();
}

Summary Counter::summary() const { return summary_with(tail_.candidates()); }

Summary Counter::finish() {
    Summary summary = summary_with(tail_.take_candidates());
    for (std::size_t bin = extent_.first_bin; bin <= extent_.last_bin; ++bin) words_[bin] = 0;
    spare_words<decltype(words_)>() = std::move(words_);
    return summary;
}

Summary Counter::summary_with(std::vector<double> tail_db) const {
    Summary summary;
    summary.lowest_db = extent_.lowest;
    summary.highest_db = extent_.highest;
    const std::size_t end = std::max(extent_.first_bin, extent_.last_bin + 1);
    // Listed without a branch, since the outer bins are in use at random.
    std::vector<std::uint16_t> in_use(end - extent_.first_bin + spilled_.size());
    std::size_t found = 0;
    for (std::size_t bin = extent_.first_bin; bin < end; ++bin) {
        in_use[found] = static_cast<std::uint16_t>(bin);
        found += words_[bin] != 0 ? 1 : 0;
    }
    in_use.resize(found);
    for (const auto& [bin, total] : spilled_) {
        if (words_[bin] == 0) in_use.push_back(static_cast<std::uint16_t>(bin));
    }
    std::inplace_merge(in_use.begin(), in_use.begin() + static_cast<std::ptrdiff_t>(found),
                       in_use.end());
    summary.reserve(in_use.size());
    auto spill = spilled_.begin();
    for (const std::size_t bin : in_use) {
        Total total;
        total.add(words_[bin]);
        if (spill != spilled_.end() && spill->first == bin) total.add((spill++)->second);
        summary.count += total.count;
        summary.add_bin(bin, total.sums());
    }
    for (const Cut& cut : cuts_) summary.add_cut(cut.bin, cut.above.sums());
    summary.tail_db = std::move(tail_db);
    trim_tail(summary, tail_.capacity());
    return summary;
}

}  // namespace kushare::series
