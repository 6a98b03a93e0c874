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
    std::ptrdiff_t rows, columns;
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

    [[nodiscard]] Zones at(const Coordinates& place) const {
        const double y = (frame_.north - place.north) * rows_a_degree_;
        const double x = east_of_frame(place.east) * columns_a_degree_;
        if (!(y >= 0 && y < height_ && x >= 0 && x < width_)) return unknown;
        const auto row = static_cast<std::ptrdiff_t>(y);
        const auto column = static_cast<std::ptrdiff_t>(x);
        const Zones zones = tile_at(row, column)[(row & (side - 1)) * side + (column & (side - 1))];
        return is_one(zones) ? zones : among_shapes(place, zones);
    }

    // Holds every zone in the box, and maybe some that lie as far outside it as it is wide.
    [[nodiscard]] Zones within(const Box& box) const;

  private:
    // A tile is its cells, then the zones in each square of 2, 4, ... `side` cells.
    static constexpr int levels = 8;
    static constexpr std::ptrdiff_t side = 1 << levels;

    [[nodiscard]] double east_of_frame(double longitude) const {
        const double east = wrapped(longitude) - frame_.west;
        return east < 0 ? east + 360 : east;
    }

    [[nodiscard]] const Zones* tile_at(std::ptrdiff_t row, std::ptrdiff_t column) const {
        std::atomic<const Zones*>& slot = tiles_[(row >> levels) * across_ + (column >> levels)];
        const Zones* tile = slot.load(std::memory_order_acquire);
        return tile != nullptr ? tile : paint(slot, row & -side, column & -side);
    }

    const Zones* paint(std::atomic<const Zones*>& slot, std::ptrdiff_t top,
                       std::ptrdiff_t left) const;
    [[nodiscard]] std::vector<Zones> paint_shapes(const Block& block) const;
    [[nodiscard]] Zones among_shapes(const Coordinates& place, Zones possible) const;
    [[nodiscard]] Zones within_cells(double top, double bottom, double left, double right) const;

    Frame frame_;
    Painter painter_;
    Shapes shapes_;
    double height_, width_, rows_a_degree_, columns_a_degree_;
    std::ptrdiff_t across_;
    mutable std::vector<std::atomic<const Zones*>> tiles_;
};

// The zones that paths cross: a grid, with another for its gaps; or else one profile for every
// path, whose last zone runs on.
struct Map {
    std::shared_ptr<Grid> grid, elsewhere;
    Runs profile;

    [[nodiscard]] Zones at(const Coordinates& place) const {
        const Zones zone = grid->at(place);
        return zone == unknown && elsewhere ? elsewhere->at(place) : zone;
    }

    [[nodiscard]] Zones within(const Box& box) const {
        const Zones zones = grid->within(box);
        if ((zones & unknown) == 0 || !elsewhere) return zones;
        return static_cast<Zones>((zones ^ unknown) | elsewhere->within(box));
    }
};

}  // namespace kushare::path
