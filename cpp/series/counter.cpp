#include "series/counter.hpp"

#include <new>

#include "simd/dispatch.hpp"

namespace kushare::series {
namespace {

// A shortfall is under 2^28, so even the sum of two words under this limit has not carried.
constexpr std::uint64_t full_word = std::uint64_t{1} << (count_shift + 16);

}  // namespace

Counter::Counter(const Request& request)
    : kernels_(simd::select<Kernels>()),
      words_(static_cast<std::uint64_t*>(std::calloc(bin_count, sizeof(std::uint64_t)))),
      tail_(request.tail_capacity, request.tail_floor_db) {
    if (!words_) throw std::bad_alloc();
    for (const double level : request.cuts_db) cuts_.push_back({level, bin_of(level), {}});
}

inline void Counter::add_word(std::size_t bin, std::uint64_t word) {
    if ((words_[bin] += word) < full_word) return;
    spilled_[bin].add(words_[bin]);
    words_[bin] = 0;
}

void Counter::count_block(const Block& block, std::size_t count) {
    if (block.lowest_bin == block.highest_bin) {
        // Additions to one place in memory would each wait for the last.
        std::uint64_t sum = 0;
        for (std::size_t i = 0; i < count; ++i) sum += block.words[i];
        add_word(block.lowest_bin, sum);
        return;
    }
    for (std::size_t i = 0; i < count; ++i) add_word(block.bins[i], block.words[i]);
}

template <class T, class Bin, class Above>
bool Counter::add_blocks(const T* levels, std::size_t count, Bin bin_block, Above levels_above) {
    Block block;
    double strong[block_size];
    for (std::size_t start = 0; start < count; start += block_size) {
        const T* first = levels + start;
        const std::size_t size = std::min(block_size, count - start);
        if (!bin_block(first, size, block)) return false;
        count_block(block, size);
        extent_.include({block.lowest, block.highest, block.lowest_bin, block.highest_bin});

        for (Cut& cut : cuts_) {
            if (block.highest <= cut.level_db || block.lowest_bin > cut.bin) continue;
            for (std::size_t i = 0; i < size; ++i) {
                if (block.bins[i] == cut.bin && first[i] > cut.level_db)
                    cut.above.add(block.words[i]);
            }
        }
        if (block.highest > tail_.floor()) {
            const std::size_t found = levels_above(first, size, tail_.floor(), strong);
            for (std::size_t i = 0; i < found; ++i) tail_.offer(strong[i]);
        }
    }
    return true;
}

bool Counter::add(const double* levels, std::size_t count) {
    return add_blocks(levels, count, kernels_.bin_doubles, kernels_.doubles_above);
}

bool Counter::add(const float* levels, std::size_t count) {
    return add_blocks(levels, count, kernels_.bin_floats, kernels_.floats_above);
}

void Counter::merge(const Counter& other) {
    for (std::size_t bin = other.extent_.first_bin; bin <= other.extent_.last_bin; ++bin) {
        if (other.words_[bin] == 0) continue;
        add_word(bin, other.words_[bin]);
    }
    for (const auto& [bin, total] : other.spilled_) spilled_[bin].add(total);
    for (std::size_t k = 0; k < cuts_.size(); ++k) cuts_[k].above.add(other.cuts_[k].above);
    tail_.merge(other.tail_);
    extent_.include(other.extent_);
}

Summary Counter::summary() {
    Summary summary;
    summary.lowest_db = extent_.lowest;
    summary.highest_db = extent_.highest;
    for (std::size_t bin = extent_.first_bin; bin <= extent_.last_bin; ++bin) {
        Total total;
        total.add(words_[bin]);
        if (const auto spill = spilled_.find(bin); spill != spilled_.end())
            total.add(spill->second);
        summary.count += total.count;
        summary.add_bin(bin, total.sums());
    }
    for (const Cut& cut : cuts_) summary.add_cut(cut.bin, cut.above.sums());
    summary.tail_db = tail_.strongest();
    summary.tail_weights.assign(summary.tail_db.size(), 1.0);
    return summary;
}

}  // namespace kushare::series
