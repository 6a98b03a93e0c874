// Finds the cells of a grid that lie near a marked one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace kushare::path {

// A table in row-major order, which someone else owns.
template <class T>
struct TableView {
    const T* cells;
    std::ptrdiff_t rows, columns;

    const T* operator[](std::ptrdiff_t row) const { return cells + row * columns; }
};

// `marks` is a block with `aside` more columns to either side, and `reach.rows - 1` more rows.
// Row `row` of the block is near the marks of row `row + k` within `reach[k][row]` columns.
inline std::vector<std::uint8_t> near_marks(const TableView<std::uint8_t>& marks,
                                            const TableView<std::int16_t>& reach,
                                            std::ptrdiff_t aside) {
    constexpr int far = INT16_MAX;
    const std::ptrdiff_t columns = marks.columns - 2 * aside;
    std::vector<std::int16_t> gaps(marks.columns), shortfalls(reach.columns * columns, far);
    for (std::ptrdiff_t source = 0; source < marks.rows; ++source) {
        int gap = far;
        for (std::ptrdiff_t k = 0; k < marks.columns; ++k) {
            gap = marks[source][k] != 0 ? 0 : std::min(gap + 1, far);
            gaps[k] = static_cast<std::int16_t>(gap);
        }
        for (std::ptrdiff_t k = marks.columns - 1; k >= aside; --k) {
            gap = std::min<int>(gaps[k], gap + 1);
            gaps[k] = static_cast<std::int16_t>(gap);
        }
        const std::ptrdiff_t last = std::min(source, reach.columns - 1);
        for (auto row = std::max<std::ptrdiff_t>(source - reach.rows + 1, 0); row <= last; ++row) {
            const std::int16_t within = reach[source - row][row];
            const std::int16_t* own_gaps = &gaps[aside];
            std::int16_t* least = &shortfalls[row * columns];
            for (std::ptrdiff_t k = 0; k < columns; ++k) {
                const auto shortfall = static_cast<std::int16_t>(own_gaps[k] - within);
                least[k] = shortfall < least[k] ? shortfall : least[k];
            }
        }
    }
    std::vector<std::uint8_t> is_near(shortfalls.size());
    std::transform(shortfalls.begin(), shortfalls.end(), is_near.begin(),
                   [](std::int16_t shortfall) { return shortfall <= 0; });
    return is_near;
}

}  // namespace kushare::path
