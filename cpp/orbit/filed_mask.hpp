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

class MaskReader {
  public:
    explicit MaskReader(const FiledMask& mask) : mask_(mask) {}

    // Lanes that are not `wanted` get 0.
    Wide levels_db(const MaskAngles& angles, const Wide& wanted) {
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
