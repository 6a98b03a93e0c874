#include "mask/kernels.hpp"
#include "mask/pair.hpp"
#include "mask/pieces.hpp"

namespace kushare::mask {
namespace {

KUSHARE_INLINE Wide expressed(const Wide& power, Quantity quantity) {
    return quantity == Quantity::interference_db ? simd::to_decibels(power) : max(power, 0);
}

bool all_finite(const double* values, std::size_t count) {
    Wide zero_or_nan = 0;
    for (std::size_t i = 0; i < count; i += Wide::size) {
        zero_or_nan = fma(Wide::load(values + i, count - i), 0, zero_or_nan);
    }
    return all(zero_or_nan <= 0);
}

void mixed_pairs(const Fields<const double*>& fields, Quantity quantity, const double* offsets,
                 std::size_t count, double* out) {
    for (std::size_t i = 0; i < count; i += Wide::size) {
        Fields<Wide> loaded;
        for (std::size_t k = 0; k < field_count; ++k)
            loaded[k] = Wide::load(fields[k] + i, count - i);
        const Wide power = Pair(loaded, quantity).power(abs(Wide::load(offsets + i, count - i)));
        expressed(power, quantity).store(out + i, count - i);
    }
}

void one_pair(const Fields<double>& fields, Quantity quantity, const double* offsets,
              std::size_t count, double* out) {
    const Pair pair = uniform_pair(fields, quantity);
    for (std::size_t i = 0; i < count; i += Wide::size) {
        const Wide power = pair.power(abs(Wide::load(offsets + i, count - i)));
        expressed(power, quantity).store(out + i, count - i);
    }
}

void from_table(const PieceTable& table, const double* offsets, std::size_t count, double* out) {
    sweep_pieces(table, offsets, count, out,
                 [&](const Wide& power) { return expressed(power, table.quantity); });
}

}  // namespace
}  // namespace kushare::mask

template <>
kushare::mask::Kernels
kushare::simd::compiled<kushare::mask::Kernels, kushare::simd::this_target>() {
    return {mask::all_finite, mask::mixed_pairs, mask::one_pair, mask::tabulate, mask::from_table};
}
