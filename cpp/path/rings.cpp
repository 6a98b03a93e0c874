#include "path/rings.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace kushare::path {
namespace {

using Vertex = Rings::Vertex;
constexpr double rounding = 1e-7;  // of a cell

std::ptrdiff_t cell_of(double coordinate) {
    return static_cast<std::ptrdiff_t>(std::floor(coordinate + 0.5));
}

double x_at(const Vertex& a, const Vertex& b, double y) {
    return a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
}

// What a side adds to the places east of it at y.
int step_at(const Vertex& a, const Vertex& b, double y) {
    return a.weight * (static_cast<int>(a.y <= y) - static_cast<int>(b.y <= y));
}

// The least and the greatest x of a side within `reach` of y; the first is greater if there is
// none.
std::pair<double, double> x_range(const Vertex& a, const Vertex& b, double y, double reach) {
    const double top = std::max(std::min(a.y, b.y), y - reach);
    const double bottom = std::min(std::max(a.y, b.y), y + reach);
    if (top > bottom) return {1, 0};
    const double one = a.y == b.y ? a.x : x_at(a, b, top);
    const double other = a.y == b.y ? b.x : x_at(a, b, bottom);
    return {std::min(one, other) - rounding, std::max(one, other) + rounding};
}

}  // namespace

Rings::Rings(std::vector<Vertex> vertices, std::ptrdiff_t rows, std::ptrdiff_t turn)
    : vertices_(std::move(vertices)), rows_(rows), turn_(turn), first_of_row_(rows + 1) {
    const auto for_each_touch = [this](const auto& visit) {
        for (std::size_t side = 0; side + 1 < vertices_.size(); ++side) {
            if (vertices_[side].weight == 0) continue;
            const auto [top, bottom] = std::minmax(vertices_[side].y, vertices_[side + 1].y);
            const auto last = std::min(cell_of(bottom + 2 * rounding), rows_ - 1);
            for (auto row = std::max<std::ptrdiff_t>(cell_of(top - 2 * rounding), 0); row <= last;
                 ++row) {
                visit(row, static_cast<std::uint32_t>(side));
            }
        }
    };
    for_each_touch([this](std::ptrdiff_t row, std::uint32_t) { ++first_of_row_[row]; });
    std::partial_sum(first_of_row_.begin(), first_of_row_.end(), first_of_row_.begin());
    sides_.resize(first_of_row_.back());
    for_each_touch(
        [this](std::ptrdiff_t row, std::uint32_t side) { sides_[--first_of_row_[row]] = side; });
}

template <class Visit>
void Rings::for_each_side(std::ptrdiff_t row, const Visit& visit) const {
    if (row < 0 || row >= rows_) return;
    for (std::size_t k = first_of_row_[row]; k < first_of_row_[row + 1]; ++k) {
        visit(vertices_[sides_[k]], vertices_[sides_[k] + 1]);
    }
}

bool Rings::covers(double x, double y) const {
    int sum = 0;
    bool on_border = false;
    const auto add = [&](const Vertex& a, const Vertex& b) {
        if (x < std::min(a.x, b.x) - rounding) return;
        if (x > std::max(a.x, b.x) + rounding) {
            sum += step_at(a, b, y);
            return;
        }
        const auto [west, east] = x_range(a, b, y, rounding);
        on_border = on_border || (west <= x && x <= east);
        if (x > east) sum += step_at(a, b, y);
    };
    for_each_side(std::clamp<std::ptrdiff_t>(cell_of(y), 0, rows_ - 1), add);
    return on_border || sum > 0;
}

std::vector<std::uint8_t> Rings::fill(const Block& block) const {
    std::vector<std::uint8_t> inside(block.size());
    std::vector<int> steps(block.columns + 1);
    const std::ptrdiff_t first_shift = block.left - ((block.left % turn_) + turn_) % turn_;
    for (std::ptrdiff_t row = 0; row < block.rows; ++row) {
        const auto y = static_cast<double>(block.top + row);
        std::fill(steps.begin(), steps.end(), 0);
        for_each_side(block.top + row, [&](const Vertex& a, const Vertex& b) {
            const int step = step_at(a, b, y);
            if (step == 0) return;
            const auto column = static_cast<std::ptrdiff_t>(std::ceil(x_at(a, b, y))) - block.left;
            for (auto shift = first_shift; shift < block.left + block.columns; shift += turn_) {
                steps[std::clamp<std::ptrdiff_t>(column + shift, 0, block.columns)] += step;
            }
        });
        int sum = 0;
        for (std::ptrdiff_t column = 0; column < block.columns; ++column) {
            sum += steps[column];
            inside[row * block.columns + column] = static_cast<std::uint8_t>(sum > 0);
        }
    }
    return inside;
}

std::vector<std::uint8_t> Rings::touched(const Block& block) const {
    std::vector<std::uint8_t> marks(block.size());
    for (std::ptrdiff_t row = 0; row < block.rows; ++row) {
        const auto y = static_cast<double>(block.top + row);
        for_each_side(block.top + row, [&](const Vertex& a, const Vertex& b) {
            const auto [west, east] = x_range(a, b, y, 0.5 + rounding);
            const auto last = std::min(cell_of(east) - block.left, block.columns - 1);
            auto column = std::max<std::ptrdiff_t>(cell_of(west) - block.left, 0);
            for (; west <= east && column <= last; ++column)
                marks[row * block.columns + column] = 1;
        });
    }
    return marks;
}

}  // namespace kushare::path
