#include "copy.hpp"

#include <algorithm>
#include <cmath>

#include "simd/dispatch.hpp"

namespace kushare {

Range copy_with_range(const Strided& values, double* out, const Execution& execution) {
    constexpr std::size_t task_size = 32768;
    const auto kernels = simd::select<CopyKernels>();
    std::vector<Range> parts(divide_rounding_up(values.size(), task_size));
    for_each_task(parts.size(), execution, [&](std::size_t task, std::size_t) {
        const std::size_t start = task * task_size;
        const std::size_t count = std::min(task_size, values.size() - start);
        parts[task] = kernels.copy(values.read(start, count, out + start), count, out + start);
    });
    Range whole{HUGE_VAL, -HUGE_VAL};
    for (const Range& part : parts) {
        if (std::isnan(part.lowest)) return part;
        whole = {std::min(whole.lowest, part.lowest), std::max(whole.highest, part.highest)};
    }
    return whole;
}

}  // namespace kushare
