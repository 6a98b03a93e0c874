#include "path/grid.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace kushare::path {
namespace {

// A place on the line between two cells is in the first, so that 180° E is still on the grid.
constexpr double just_under_one = 1 - 1e-13;

// Where a level starts in a tile of `side` by `side` cells.
constexpr std::size_t start_of(unsigned level, std::size_t side) {
    return (side * side - (side >> level) * (side >> level)) / 3 * 4;
}

}  // namespace

Grid::Grid(const Frame& frame, Painter painter)
    : frame_(frame),
      painter_(std::move(painter)),
      height_(static_cast<double>(frame.rows)),
      width_(static_cast<double>(frame.columns)),
      rows_a_degree_(just_under_one / frame.cell_height),
      columns_a_degree_(just_under_one / frame.cell_width),
      across_((frame.columns + side - 1) / side),
      tiles_((frame.rows + side - 1) / side * across_) {}

Grid::Grid(const Frame& frame, Shapes shapes)
    : Grid(frame, [this](const Block& block) { return paint_shapes(block); }) {
    shapes_ = std::move(shapes);
}

Grid::~Grid() {
    for (const auto& tile : tiles_) delete[] tile.load();
}

const Zones* Grid::paint(std::atomic<const Zones*>& slot, std::size_t top, std::size_t left) const {
    const std::size_t rows = std::min(side, frame_.rows - top);
    const std::size_t columns = std::min(side, frame_.columns - left);
    const auto whole = [](std::size_t count) { return static_cast<std::ptrdiff_t>(count); };
    const auto cells = painter_({whole(top), whole(left), whole(rows), whole(columns)});
    if (cells.size() != rows * columns) throw std::invalid_argument("a tile has the wrong size");
    auto tile = std::make_unique<Zones[]>(start_of(levels, side) + 1);
    for (std::size_t row = 0; row < rows; ++row) {
        std::copy_n(&cells[row * columns], columns, &tile[row * side]);
    }
    for (unsigned level = 1; level <= levels; ++level) {
        const std::size_t count = side >> level;
        for (std::size_t row = 0; row < count; ++row) {
            const Zones* upper = &tile[start_of(level - 1, side) + 4 * row * count];
            const Zones* lower = upper + 2 * count;
            Zones* squares = &tile[start_of(level, side) + row * count];
            for (std::size_t k = 0; k < count; ++k) {
                squares[k] = 0U | upper[2 * k] | upper[2 * k + 1] | lower[2 * k] | lower[2 * k + 1];
            }
        }
    }
    const Zones* earlier = nullptr;
    return slot.compare_exchange_strong(earlier, tile.get()) ? tile.release() : earlier;
}

std::vector<Zones> Grid::paint_shapes(const Block& block) const {
    std::vector<Zones> cells(block.size(), unknown);
    for (const auto& [zone, rings] : shapes_) {
        const auto inside = rings->fill(block);
        const auto touched = rings->touched(block);
        for (std::size_t k = 0; k < cells.size(); ++k) {
            if (touched[k] != 0) {
                cells[k] |= zone;
            } else if (inside[k] != 0) {
                cells[k] = zone;
            }
        }
    }
    return cells;
}

Zones Grid::among_shapes(const Coordinates& place, Zones possible) const {
    const double x = east_of_frame(place.east) / frame_.cell_width - 0.5;
    const double y = (frame_.north - place.north) / frame_.cell_height - 0.5;
    for (auto shape = shapes_.rbegin(); shape != shapes_.rend(); ++shape) {
        if ((shape->first & possible) != 0 && shape->second->covers(x, y)) return shape->first;
    }
    return unknown;
}

Zones Grid::at(const Coordinates& place, Window& window) const {
    const double east = east_of_frame(place.east);
    const std::size_t row = cell_of((frame_.north - place.north) * rows_a_degree_);
    const std::size_t column = cell_of(east * columns_a_degree_);
    if (row >= frame_.rows || column >= frame_.columns) return unknown;
    const double west = frame_.west + 360 * std::round((place.east - east - frame_.west) / 360);
    window = {tile_at(row, column), frame_.north,        west, rows_a_degree_, columns_a_degree_,
              row / side * side,    column / side * side};
    const Zones zones = window.cells[(row - window.top) * side + column - window.left];
    return is_one(zones) ? zones : among_shapes(place, zones);
}

Zones Grid::within(const Box& box) const {
    const double top = (frame_.north - box.north) * rows_a_degree_;
    const double bottom = (frame_.north - box.south) * rows_a_degree_;
    const double wide = (box.east - box.west) * columns_a_degree_;
    if (!(box.east - box.west < 90)) return anything;
    const double left = east_of_frame(box.west) * columns_a_degree_;
    const double turn = 360 * columns_a_degree_;
    if (left + wide <= turn) return within_cells(top, bottom, left, left + wide);
    return within_cells(top, bottom, left, turn) | within_cells(top, bottom, 0, left + wide - turn);
}

Zones Grid::within_cells(double top, double bottom, double left, double right) const {
    if (!(bottom >= 0 && top < height_ && right >= 0 && left < width_)) return unknown;
    Zones zones = top >= 0 && bottom < height_ && left >= 0 && right < width_ ? 0 : unknown;
    const auto ends_and_middle = [](double from, double to, std::size_t count) {
        const std::size_t last = std::min(cell_of(to), count - 1);
        const std::size_t first = std::min(cell_of(std::max(from, 0.0)), last);
        return std::array<std::size_t, 3>{first, (first + last + 1) / 2, last};
    };
    const auto rows = ends_and_middle(top, bottom, frame_.rows);
    const auto columns = ends_and_middle(left, right, frame_.columns);
    const std::size_t gap = std::max(rows[1] - rows[0], columns[1] - columns[0]);
    if (gap > side) return anything;

    // Squares as wide as the gaps between those nine cells leave nothing out.
    static constexpr auto level_for = [] {
        std::array<std::uint8_t, side + 1> table{};
        for (std::size_t k = 2; k < table.size(); ++k) table[k] = table[(k + 1) / 2] + 1;
        return table;
    }();
    const unsigned level = level_for[gap];
    const std::size_t start = start_of(level, side);
    const bool in_one_tile = ((rows[0] ^ rows[2]) | (columns[0] ^ columns[2])) < side;
    const Zones* first = tile_at(rows[0], columns[0]);
    for (const std::size_t row : rows) {
        const std::size_t line = start + ((row % side) >> level << (levels - level));
        for (const std::size_t column : columns) {
            const Zones* tile = in_one_tile ? first : tile_at(row, column);
            zones |= tile[line + ((column % side) >> level)];
        }
    }
    return zones;
}

Zones Map::look_up(const Coordinates& place, Grid::Window& window) const {
    const Zones zone = window.at(place) == unknown ? unknown : grid->at(place, window);
    if (zone != unknown || !elsewhere) return zone;
    Grid::Window beneath;
    return elsewhere->at(place, beneath);
}

}  // namespace kushare::path
