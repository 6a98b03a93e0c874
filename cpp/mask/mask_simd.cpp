#include "mask/kernels.hpp"
#include "mask/pair.hpp"
#include "mask/table_reader.hpp"
#include "mask/tabulate.hpp"

namespace kushare::mask {
namespace {

bool mixed_pairs(const Fields<const double*>& fields, Quantity quantity, const double* offsets,
                 std::size_t count, double* out) {
    SideLobes side_lobes;
    for (std::size_t i = 0; i < count; i += Wide::size) {
        Fields<Wide> loaded;
        for (std::size_t k = 0; k < field_count; ++k)
            loaded[k] = Wide::load(fields[k] + i, count - i);
        const Wide distance = abs(Wide::load(offsets + i, count - i));
        if (!all(distance < HUGE_VAL)) return false;
        const Pair pair(loaded, quantity, side_lobes);
        expressed(pair.power(distance), quantity).store(out + i, count - i);
    }
    return true;
}

bool one_pair(const Fields<double>& fields, Quantity quantity, const double* offsets,
              std::size_t count, double* out) {
    const Pair pair = uniform_pair(fields, quantity);
    for (std::size_t i = 0; i < count; i += Wide::size) {
        const Wide distance = abs(Wide::load(offsets + i, count - i));
        if (!all(distance < HUGE_VAL)) return false;
        expressed(pair.power(distance), quantity).store(out + i, count - i);
    }
    return true;
}

bool from_table(const PieceTable& table, const double* offsets, std::size_t count, double* out) {
    const TableReader reader(table);
    return reader.looks_shuffled(offsets, count) ? reader.by_piece(offsets, count, out)
                                                 : reader.in_order(offsets, count, out);
}

}  // namespace
}  // namespace kushare::mask

template <>
kushare::mask::Kernels
kushare::simd::compiled<kushare::mask::Kernels, kushare::simd::this_target>() {
    return {mask::mixed_pairs, mask::one_pair, mask::tabulate, mask::from_table};
}
