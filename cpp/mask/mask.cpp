#include "mask/mask.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "simd/dispatch.hpp"

namespace kushare::mask {
namespace {

constexpr std::size_t task_size = 32768;
// Points in one call of a kernel: for one pair, and where each point brings all its fields.
constexpr std::size_t long_block = 8192;
constexpr std::size_t short_block = 512;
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
            const std::size_t block =
                run_ >= one_pair_from ? std::min(long_block, run_ - start % run_) : short_block;
            const std::size_t count = std::min(block, end - start);
            if (!evaluate_block(start, count, out + start)) return false;
            start += count;
        }
        return true;
    }

  private:
    bool evaluate_block(std::size_t start, std::size_t count, double* out) {
        const double* offsets = offsets_.read(start, count, offset_buffer_);
        if (run_ >= table_from) {
            if (tabulated_run_ != start / run_) {
                kernels_.tabulate(fields_at(start), quantity_, table_);
                tabulated_run_ = start / run_;
            }
            return kernels_.from_table(table_, offsets, count, out);
        }
        if (run_ >= one_pair_from) {
            return kernels_.one_pair(fields_at(start), quantity_, offsets, count, out);
        }
        Fields<const double*> block;
        for (std::size_t k = 0; k < field_count; ++k) {
            block[k] = fields_[k].read(start, count, field_buffers_[k]);
        }
        return kernels_.mixed_pairs(block, quantity_, offsets, count, out);
    }

    [[nodiscard]] Fields<double> fields_at(std::size_t index) const {
        Fields<double> values;
        for (std::size_t k = 0; k < field_count; ++k) values[k] = fields_[k].at(index);
        return values;
    }

    alignas(64) double offset_buffer_[long_block];
    alignas(64) double field_buffers_[field_count][short_block];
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
