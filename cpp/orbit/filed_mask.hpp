// Reads a filed pfd mask as Rec. ITU-R S.1503 §D5.1.5 says: in the table of the nearest latitude,
// bilinearly in decibels, with the edges held.
#pragma once

#include <cstddef>
#include <limits>

#include "orbit/filed_angles.hpp"
#include "orbit/scene.hpp"

namespace kushare::orbit {
namespace {

// Where a value lies on a rising axis: above `low`, and up to `high`. Past an end of the axis both
// entries are that end, and `slope` is 0.
struct Bracket {
    static constexpr double far = std::numeric_limits<double>::infinity();
    std::size_t passed = 0, below = 0, above = 0;
    double low = far, high = -far, origin = 0, slope = 0;

    [[nodiscard]] bool holds(double value) const { return low < value && value <= high; }
    [[nodiscard]] double share(double value) const { return (value - origin) * slope; }

    // The next step of a pass is in the same cell or a neighbour, so try those before a search.
    void move(const double* axis, std::size_t count, double value) {
        const auto under = [&](std::size_t k) { return k < count && axis[k] < value; };
        const auto fits = [&](std::size_t k) { return (k == 0 || under(k - 1)) && !under(k); };
        if (fits(passed + 1)) {
            ++passed;
        } else if (passed > 0 && fits(passed - 1)) {
            --passed;
        } else if (!fits(passed)) {
            passed = 0;
            for (std::size_t end = count; passed < end;) {
                const std::size_t middle = (passed + end) / 2;
                if (axis[middle] < value) {
                    passed = middle + 1;
                } else {
                    end = middle;
                }
            }
        }
        below = passed > 0 ? passed - 1 : 0;
        above = passed < count ? passed : below;
        low = passed > 0 ? axis[below] : -far;
        high = passed < count ? axis[above] : far;
        origin = above > below ? low : 0;
        slope = above > below ? 1 / (high - low) : 0;
    }
};

// The same for all lanes at once, which is quick while they lie within a few cells of each other.
struct Cells {
    Wide below, share;

    // An axis of one entry has a single cell of no width.
    KUSHARE_INLINE Cells(const double* axis, std::size_t count, const Wide& value)
        : below(0), share(0) {
        if (count == 1) return;
        const Wide held = min(max(value, axis[0]), axis[count - 1]);  // so the walk below ends
        std::size_t cell = passed_by_all(axis + 1, count - 2, held);
        below = static_cast<double>(cell);
        Wide low = axis[cell];
        Wide high = axis[cell + 1];
        while (any(held > axis[++cell])) {
            const auto beyond = held > axis[cell];
            below = select(beyond, static_cast<double>(cell), below);
            low = select(beyond, axis[cell], low);
            high = select(beyond, axis[cell + 1], high);
        }
        share = (held - low) / (high - low);
    }

    // How many entries of a rising axis lie under every lane.
    KUSHARE_INLINE static std::size_t passed_by_all(const double* axis, std::size_t count,
                                                    const Wide& value) {
        const double least = xsimd::reduce_min(xsimd::min(
            xsimd::min(value.part[0], value.part[1]), xsimd::min(value.part[2], value.part[3])));
        std::size_t passed = 0;
        for (; count > 1; count -= count / 2)
            passed += axis[passed + count / 2 - 1] < least ? count / 2 : 0;
        return passed + (count == 1 && axis[passed] < least ? 1 : 0);
    }
};

class MaskReader {
  public:
    explicit MaskReader(const FiledMask& mask) : mask_(mask) {}

    // Lanes that are not `wanted` get any finite level.
    Wide levels_db(const MaskAngles& angles, const Wide& wanted) {
        if (mask_.b_count > 0) return on_shared_axes(angles);
        double sines[Wide::size], b[Wide::size], c[Wide::size], levels[Wide::size];
        angles.latitude_sine.store(sines);
        angles.b.store(b);
        angles.c.store(c);
        wanted.store(levels);
        for (std::size_t k = 0; k < Wide::size; ++k) {
            if (levels[k] != 0) levels[k] = level_db(sines[k], b[k], c[k]);
        }
        return Wide::load(levels);
    }

  private:
    // One row's straight piece.
    struct Line {
        Bracket columns;
        double start = 0, rise = 0;

        [[nodiscard]] double at(double c) const { return start + rise * columns.share(c); }
    };

    [[nodiscard]] KUSHARE_INLINE Wide on_shared_axes(const MaskAngles& angles) const {
        const std::vector<double>& borders = mask_.border_sines;
        std::size_t border =
            Cells::passed_by_all(borders.data(), borders.size(), angles.latitude_sine);
        Wide table = static_cast<double>(border);
        for (; border < borders.size() && any(angles.latitude_sine > borders[border]); ++border) {
            table = select(angles.latitude_sine > borders[border], table + 1, table);
        }
        const Cells row(mask_.b, mask_.b_count, angles.b);
        const Cells column(mask_.c, mask_.c_count, angles.c);
        double firsts[Wide::size], corners[4][Wide::size];
        fma(fma(table, static_cast<double>(mask_.b_count), row.below),
            static_cast<double>(mask_.c_count), column.below)
            .store(firsts);
        const std::size_t right = mask_.c_count > 1 ? 1 : 0;
        const std::size_t down = mask_.b_count > 1 ? mask_.c_count : 0;
        for (std::size_t k = 0; k < Wide::size; ++k) {
            const double* const level = mask_.levels + static_cast<std::int64_t>(firsts[k]);
            corners[0][k] = level[0];
            corners[1][k] = level[right];
            corners[2][k] = level[down];
            corners[3][k] = level[down + right];
        }
        const Wide low = between(Wide::load(corners[0]), Wide::load(corners[1]), column.share);
        const Wide high = between(Wide::load(corners[2]), Wide::load(corners[3]), column.share);
        return between(low, high, row.share);
    }

    KUSHARE_INLINE static Wide between(const Wide& low, const Wide& high, const Wide& share) {
        return fma(high - low, share, low);
    }

    KUSHARE_INLINE double level_db(double latitude_sine, double b, double c) {
        const bool same_table = table_.holds(latitude_sine);
        if (!same_table) {
            table_.move(mask_.border_sines.data(), mask_.border_sines.size(), latitude_sine);
        }
        const bool same_rows = same_table && rows_.holds(b);
        if (!same_rows) {
            first_row_ = mask_.table_starts[table_.passed];
            rows_.move(mask_.b + first_row_, mask_.table_starts[table_.passed + 1] - first_row_, b);
        }
        if (!same_rows || !lower_.columns.holds(c) || !upper_.columns.holds(c)) find_lines(c);
        const double low = lower_.at(c);
        return low + rows_.share(b) * (upper_.at(c) - low);
    }

    void find_lines(double c) {
        const std::size_t lower = first_row_ + rows_.below;
        const std::size_t upper = first_row_ + rows_.above;
        move(lower_.columns, lower, c);
        if (mask_.axis_starts[upper] == mask_.axis_starts[lower] && size(upper) == size(lower)) {
            upper_.columns = lower_.columns;
        } else {
            move(upper_.columns, upper, c);
        }
        read(lower_, lower);
        read(upper_, upper);
    }

    [[nodiscard]] std::size_t size(std::size_t row) const {
        return mask_.row_starts[row + 1] - mask_.row_starts[row];
    }

    void move(Bracket& columns, std::size_t row, double c) const {
        columns.move(mask_.c + mask_.axis_starts[row], size(row), c);
    }

    void read(Line& line, std::size_t row) const {
        const double* const levels = mask_.levels + mask_.row_starts[row];
        line.start = levels[line.columns.below];
        line.rise = levels[line.columns.above] - line.start;
    }

    const FiledMask& mask_;
    Bracket table_, rows_;
    std::size_t first_row_ = 0;
    Line lower_, upper_;
};

}  // namespace
}  // namespace kushare::orbit
