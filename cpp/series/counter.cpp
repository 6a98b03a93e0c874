#include "series/counter.hpp"

#include <new>
#include <utility>

#include "simd/dispatch.hpp"

namespace kushare::series {
namespace {

// A shortfall is under 2^28, so a word holds 2^18 samples. Words are looked at after every 2^17
// samples and emptied if half full, which keeps any test out of the counting loop.
constexpr std::size_t samples_between_looks = (1U << 17U) - run_size;
constexpr std::uint64_t half_full = std::uint64_t{1} << (count_shift + 17);

}  // namespace

Counter::Counter(const Request& request)
    : kernels_(simd::select<Kernels>()),
      words_(static_cast<std::uint64_t*>(std::calloc(bin_count, sizeof(std::uint64_t)))),
      tail_(request.tail_capacity, request.tail_floor_db) {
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
    Run run;  // NOLINT(misc-const-correctness): count_run fills it.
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

Summary Counter::finish() { return summary_with(tail_.take_candidates()); }

Summary Counter::summary_with(std::vector<double> tail_db) const {
    Summary summary;
    summary.lowest_db = extent_.lowest;
    summary.highest_db = extent_.highest;
    const std::size_t end = std::max(extent_.first_bin, extent_.last_bin + 1);
    const auto in_use = std::count_if(words_.get() + extent_.first_bin, words_.get() + end,
                                      [](std::uint64_t word) { return word != 0; });
    summary.reserve(static_cast<std::size_t>(in_use) + spilled_.size());
    auto spill = spilled_.begin();
    for (std::size_t bin = extent_.first_bin; bin <= extent_.last_bin; ++bin) {
        Total total;
        total.add(words_[bin]);
        if (spill != spilled_.end() && spill->first == bin) total.add((spill++)->second);
        if (total.count == 0) continue;
        summary.count += total.count;
        summary.add_bin(bin, total.sums());
    }
    for (const Cut& cut : cuts_) summary.add_cut(cut.bin, cut.above.sums());
    summary.tail_db = std::move(tail_db);
    return summary;
}

}  // namespace kushare::series
