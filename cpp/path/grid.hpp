// Zones on a grid of latitude and longitude, painted one tile at a time as paths reach it.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "path/earth.hpp"
#include "path/rings.hpp"
#include "path/zones.hpp"

namespace kushare::path {

// Rows run south from `north`, and columns east from `west`, which is within ±180°.
struct Frame {
    std::size_t rows, columns;
    double north, west, cell_height, cell_width;
};

// `east` is no less than `west`, and either may be past ±180°.
struct Box {
    double south, north, west, east;
};

// Any number of threads may read a grid. It takes no lock: two may paint a tile, and one keeps it.
class Grid {
  public:
    // Returns the one zone of each cell of a block, row by row. Any thread may call it.
    using Painter = std::function<std::vector<Zones>(const Block&)>;
    // Where shapes overlap, the later one holds.
    using Shapes = std::vector<std::pair<Zones, std::shared_ptr<Rings>>>;

    Grid(const Frame& frame, Painter painter);
    // The grid answers away from the borders; near them the shapes do, so all is exact.
    Grid(const Frame& frame, Shapes shapes);
    Grid(const Grid&) = delete;
    Grid& operator=(const Grid&) = delete;
    ~Grid();

    // One tile, for quick looks at places near one another.
    struct Window {
        const Zones* cells = nullptr;
        double north = 0, west = 0, rows_a_degree = 0, columns_a_degree = 0;
        std::size_t top = side, left = side;

        // The zones that a place's cell holds; none if it is not in the window.
        [[nodiscard]] Zones at(const Coordinates& place) const {
            const auto row = cell_of((north - place.north) * rows_a_degree) - top;
            const auto column = cell_of((place.east - west) * columns_a_degree) - left;
            // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): no place is in an empty window
            return (row | column) < side ? cells[row * side + column] : 0;
        }
    };

    // Moves the window to the place, if that is on the grid.
    [[nodiscard]] Zones at(const Coordinates& place, Window& window) const;

    // Holds every zone in the box, and maybe some that lie as far outside it as it is wide.
    [[nodiscard]] Zones within(const Box& box) const;

  private:
    // A tile is its cells, then the zones in each square of 2, 4, ... `side` cells.
    static constexpr unsigned levels = 8;
    static constexpr std::size_t side = std::size_t{1} << levels;

    // For any place before the first cell, it wraps round to one far past the last.
    static std::size_t cell_of(double cells) {
        return static_cast<std::size_t>(static_cast<std::ptrdiff_t>(cells + 1) - 1);
    }

    [[nodiscard]] double east_of_frame(double longitude) const {
        const double east = wrapped(longitude) - frame_.west;
        return east < 0 ? east + 360 : east;
    }

    [[nodiscard]] const Zones* tile_at(std::size_t row, std::size_t column) const {
        std::atomic<const Zones*>& slot = tiles_[row / side * across_ + column / side];
        const Zones* tile = slot.load(std::memory_order_acquire);
        return tile != nullptr ? tile : paint(slot, row / side * side, column / side * side);
    }

    const Zones* paint(std::atomic<const Zones*>& slot, std::size_t top, std::size_t left) const;
    [[nodiscard]] std::vector<Zones> paint_shapes(const Block& block) const;
    [[nodiscard]] Zones among_shapes(const Coordinates& place, Zones possible) const;
    [[nodiscard]] Zones within_cells(double top, double bottom, double left, double right) const;

    Frame frame_;
    Painter painter_;
    Shapes shapes_;
    double height_, width_, rows_a_degree_, columns_a_degree_;
    std::size_t across_;
    mutable std::vector<std::atomic<const Zones*>> tiles_;
};

// The zones that paths cross: a grid, with another for its gaps; or else one profile for every
// path, whose last zone runs on.
struct Map {
    std::shared_ptr<Grid> grid, elsewhere;
    Runs profile;

    [[nodiscard]] Zones at(const Coordinates& place, Grid::Window& window) const {
        const Zones zones = window.at(place);
        return is_one(zones) && (zones & Zones{land | sea}) != 0 ? zones : look_up(place, window);
    }

    [[nodiscard]] Zones look_up(const Coordinates& place, Grid::Window& window) const;

    [[nodiscard]] Zones within(const Box& box) const {
        const Zones zones = grid->within(box);
        if ((zones & unknown) == 0 || !elsewhere) return zones;
        return static_cast<Zones>(zones ^ unknown) | elsewhere->within(box);
    }
};

}  // namespace kushare::path
