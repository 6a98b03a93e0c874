#include "mask/mask.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "simd/dispatch.hpp"

namespace kushare::mask {
namespace {

constexpr std::size_t task_size = 32 * block_size;
// From these numbers of points for one pair of carriers, preparing it once pays for itself.
constexpr std::size_t one_pair_from = 32;
constexpr std::size_t table_from = 4096;

// One thread's buffers, and the last table that it made.
class Worker {
  public:
    Worker(const std::vector<Strided>& fields, Quantity quantity, const Strided& offsets,
           const Kernels& kernels)
        : fields_(fields), offsets_(offsets), kernels_(kernels), quantity_(quantity) {
        for (const Strided& field : fields) run_ = std::gcd(run_, field.repeat());
    }

    bool evaluate(std::size_t start, std::size_t end, double* out) {
        while (start < end) {
            std::size_t count = std::min(block_size, end - start);
            if (run_ >= one_pair_from) count = std::min(count, run_ - start % run_);
            const double* offsets = offsets_.read(start, count, buffers_[field_count]);
            if (!kernels_.all_finite(offsets, count)) return false;
            evaluate_block(start, offsets, count, out + start);
            start += count;
        }
        return true;
    }

  private:
    void evaluate_block(std::size_t start, const double* offsets, std::size_t count, double* out) {
        if (run_ >= table_from) {
            if (tabulated_run_ != start / run_) {
                kernels_.tabulate(fields_at(start), quantity_, table_);
                tabulated_run_ = start / run_;
            }
            kernels_.from_table(table_, offsets, count, out);
        } else if (run_ >= one_pair_from) {
            kernels_.one_pair(fields_at(start), quantity_, offsets, count, out);
        } else {
            Fields<const double*> block;
            for (std::size_t k = 0; k < field_count; ++k) {
                block[k] = fields_[k].read(start, count, buffers_[k]);
            }
            kernels_.mixed_pairs(block, quantity_, offsets, count, out);
        }
    }

    [[nodiscard]] Fields<double> fields_at(std::size_t index) const {
        Fields<double> values;
        for (std::size_t k = 0; k < field_count; ++k) values[k] = fields_[k].at(index);
        return values;
    }

    alignas(64) double buffers_[field_count + 1][block_size];
    const std::vector<Strided>& fields_;
    const Strided& offsets_;
    const Kernels& kernels_;
    std::size_t run_ = 0;  // consecutive points that share one pair of carriers
    std::size_t tabulated_run_ = SIZE_MAX;
    PieceTable table_;
    Quantity quantity_;
};

}  // namespace

double evaluate(const Fields<double>& fields, Quantity quantity, double offset) {
    double result = 0;
    simd::select<Kernels>().one_pair(fields, quantity, &offset, 1, &result);
    return result;
}

bool evaluate(const std::vector<Strided>& fields, Quantity quantity, const Strided& offsets,
              double* out, const Execution& execution) {
    const auto kernels = simd::select<Kernels>();
    const std::size_t tasks = divide_rounding_up(offsets.size(), task_size);
    PerWorker<Worker> workers(execution.workers_for(tasks));
    std::atomic<bool> finite{true};
    for_each_task(tasks, execution, [&](std::size_t task, std::size_t worker) {
        const std::size_t start = task * task_size;
        const std::size_t end = std::min(start + task_size, offsets.size());
        Worker& own = workers.get(worker, fields, quantity, offsets, kernels);
        if (finite && !own.evaluate(start, end, out)) finite = false;
    });
    return finite;
}

}  // namespace kushare::mask
