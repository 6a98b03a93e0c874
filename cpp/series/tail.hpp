// The strongest samples of a record, kept exactly in bounded memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

namespace kushare::series {

struct WeightedLevel {
    double level, weight;

    // Weight breaks ties, so that which samples are kept does not depend on their order.
    bool operator>(const WeightedLevel& other) const {
        return level != other.level ? level > other.level : weight > other.weight;
    }
};

// Holds every sample above `floor()`, and as many at the floor as make up the capacity.
template <class Sample>
class Tail {
  public:
    Tail(std::size_t capacity, Sample floor) : capacity_(capacity), floor_(floor) {}

    [[nodiscard]] std::size_t capacity() const { return capacity_; }
    [[nodiscard]] const Sample& floor() const { return floor_; }

    void restart(Sample floor) {
        floor_ = floor;
        samples_.clear();
    }

    void offer(const Sample& sample) {
        if (!(sample > floor_)) return;
        samples_.push_back(sample);
        if (samples_.size() == 2 * capacity_) trim();
    }

    // Takes samples that were above the floor when they were picked.
    void offer_all(const Sample* samples, std::size_t count) {
        if (count == 0) return;
        samples_.reserve(2 * capacity_);
        if (samples_.size() + count < 2 * capacity_) {
            samples_.insert(samples_.end(), samples, samples + count);
        } else {
            for (std::size_t k = 0; k < count; ++k) offer(samples[k]);
        }
    }

    // Every sample that `other` let go is outranked by a full capacity of those that it kept.
    void merge(const Tail& other) {
        samples_.insert(samples_.end(), other.samples_.begin(), other.samples_.end());
        trim();
    }

    // The strongest samples, under twice the capacity, in no order. These spare a selection.
    [[nodiscard]] const std::vector<Sample>& candidates() const { return samples_; }
    std::vector<Sample> take_candidates() { return std::exchange(samples_, {}); }

    // The strongest samples, at most the capacity, in no order.
    const std::vector<Sample>& strongest() {
        trim();
        return samples_;
    }

  private:
    void trim() {
        if (samples_.size() < capacity_) return;
        const auto last = samples_.begin() + static_cast<std::ptrdiff_t>(capacity_ - 1);
        std::nth_element(samples_.begin(), last, samples_.end(), std::greater<>());
        floor_ = *last;
        samples_.resize(capacity_);
    }

    std::size_t capacity_;
    Sample floor_;
    std::vector<Sample> samples_;
};

}  // namespace kushare::series
