// Closed rings on a grid, in units of cells: x runs east, y south, and a cell's centre is whole.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace kushare::path {

// Rows and columns of a grid, which may reach outside it.
struct Block {
    std::ptrdiff_t top, left, rows, columns;

    [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(rows * columns); }
};

class Rings {
  public:
    // The side from a vertex to the next adds its weight to all that lies east of it if it runs
    // south, and takes it away if it runs north. A weight of 0 is no side. What sums to more than
    // 0 is inside. The grid has `rows` rows, and its columns come round again after `turn`.
    struct Vertex {
        double x, y;
        int weight;
    };
    Rings(std::vector<Vertex> vertices, std::ptrdiff_t rows, std::ptrdiff_t turn);

    // The border counts as inside.
    [[nodiscard]] bool covers(double x, double y) const;
    // Tells, row by row, which cells have their centres inside.
    [[nodiscard]] std::vector<std::uint8_t> fill(const Block& block) const;
    // Tells which cells a side touches.
    [[nodiscard]] std::vector<std::uint8_t> touched(const Block& block) const;

  private:
    template <class Visit>
    void for_each_side(std::ptrdiff_t row, const Visit& visit) const;

    std::vector<Vertex> vertices_;
    std::ptrdiff_t rows_, turn_;
    std::vector<std::size_t> first_of_row_;  // in sides_
    std::vector<std::uint32_t> sides_;       // by the rows that they touch
};

}  // namespace kushare::path
