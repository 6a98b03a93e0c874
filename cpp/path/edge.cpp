#include "path/edge.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace kushare::path {
namespace {

// Longer distances are too rough to bound anything, so a wider disc is given the whole Earth.
constexpr double widest_sure_radius = 4000, half_way_round = 20'100;

Extent extent_at(double latitude, double elevation) {
    return {{latitude, latitude}, {elevation, elevation}};
}

}  // namespace

Edge::Edge(std::vector<Vertex> vertices, const std::vector<Interval>& stretches)
    : vertices_(std::move(vertices)) {
    if (vertices_.empty() || stretches.empty()) throw std::invalid_argument("the edge is empty");
    corners_.reserve(vertices_.size());
    for (const Vertex& vertex : vertices_)
        corners_.push_back(Place({vertex.north, vertex.east}).at);

    std::vector<Disc> leaves;
    const std::size_t last = vertices_.size() - 1;
    for (const Interval& positions : stretches) {
        const auto& [a, b] =
            ends_.emplace_back(at(positions.low, 0, last), at(positions.high, 0, last));
        // The pace along a side is not quite even.
        const double radius = 0.502 * (b.position - a.position);
        leaves.push_back({between(a, b, 0.5), radius, stretch(a, b).extent, 0, leaves.size()});
    }
    discs_.reserve(2 * leaves.size());
    discs_.resize(1);
    plant(0, leaves.data(), leaves.data() + leaves.size());
}

void Edge::plant(std::size_t index, Disc* first, Disc* last) {
    Disc disc = *first;
    if (last - first > 1) {
        Vector low = first->middle.up, high = low;
        for (const Disc* leaf = first; leaf != last; ++leaf) {
            const Vector& up = leaf->middle.up;
            low = {std::min(low.x, up.x), std::min(low.y, up.y), std::min(low.z, up.z)};
            high = {std::max(high.x, up.x), std::max(high.y, up.y), std::max(high.z, up.z)};
            disc.extent.take_in(leaf->extent);
        }
        const Vector sum = low + high, size = high - low;
        const Site middle({std::atan2(sum.z, std::hypot(sum.x, sum.y)) / degree,
                           std::atan2(sum.y, sum.x) / degree});
        disc.middle = middle;
        for (const Disc* leaf = first; leaf != last; ++leaf) {
            const double reach = 1.005 * middle.range_to(leaf->middle).distance + leaf->radius;
            disc.radius = std::max(disc.radius, reach);
        }

        if (disc.radius > widest_sure_radius) disc.radius = half_way_round;

        auto widest = size.x > size.y ? &Vector::x : &Vector::y;
        if (size.z > size.*widest) widest = &Vector::z;
        Disc* half = first + (last - first) / 2;
        std::nth_element(first, half, last, [widest](const Disc& a, const Disc& b) {
            return a.middle.up.*widest < b.middle.up.*widest;
        });
        disc.children = discs_.size();
        discs_.resize(discs_.size() + 2);
        plant(disc.children, first, half);
        plant(disc.children + 1, half, last);
    }
    discs_[index] = disc;
}

EdgePoint Edge::at(double position, std::size_t first, std::size_t last) const {
    const Vertex* from =
        std::upper_bound(&vertices_[first] + 1, &vertices_[last] + 1, position,
                         [](double at, const Vertex& v) { return at < v.position; }) -
        1;
    const Vertex* to = from == &vertices_.back() ? from : from + 1;
    const double share =
        from == to ? 0 : (position - from->position) / (to->position - from->position);
    const auto along = [&](double Vertex::* field) {
        return from->*field + share * (to->*field - from->*field);
    };
    double east = along(&Vertex::east);
    if (std::abs(east) > 180) east = std::remainder(east, 360);
    return {Place({along(&Vertex::north), east}), position, along(&Vertex::elevation),
            static_cast<std::size_t>(from - vertices_.data())};
}

EdgePoint Edge::between(const EdgePoint& a, const EdgePoint& b, double share) const {
    return at(a.position + (b.position - a.position) * share, a.side, b.side);
}

Stretch Edge::stretch(const EdgePoint& a, const EdgePoint& b) const {
    Stretch stretch{extent_at(a.north, a.elevation), 0};
    stretch.extent.take_in(extent_at(b.north, b.elevation));
    double turn = std::abs(wrapped(b.east - a.east));
    for (std::size_t k = a.side + 1; k <= b.side; ++k) {
        stretch.extent.take_in(extent_at(vertices_[k].north, vertices_[k].elevation));
        stretch.width = std::max(stretch.width, distance_to_segment(corners_[k], a.at, b.at));
        turn = std::max(turn, std::abs(vertices_[k].east - vertices_[k - 1].east));
    }
    // A side that is straight in latitude and longitude bows a little in space.
    const double length = b.position - a.position;
    stretch.width += length * (turn * degree + length / equator_radius) / 4;
    return stretch;
}

}  // namespace kushare::path
