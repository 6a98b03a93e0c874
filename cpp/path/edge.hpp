// The edge of a service area: lines laid end to end along one axis, cut into stretches, with a
// tree of discs over the stretches so that a search can pass over most of a long edge at once.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "path/earth.hpp"

namespace kushare::path {

struct EdgePoint : Place {
    double position;   // km along the axis
    double elevation;  // of the broadcasting satellite
    std::size_t side;  // the last vertex at or before it
};

// The least and the greatest of a figure over a part of the edge.
struct Interval {
    double low, high;

    void take_in(const Interval& other) {
        low = std::min(low, other.low);
        high = std::max(high, other.high);
    }
};

struct Extent {
    Interval latitude, elevation;

    void take_in(const Extent& other) {
        latitude.take_in(other.latitude);
        elevation.take_in(other.elevation);
    }
};

struct Stretch {
    Extent extent;
    double width;  // it strays no farther from the straight line between its ends
};

class Edge {
  public:
    // All four run evenly from a vertex to the next. Longitudes may run on past ±180°.
    struct Vertex {
        double position, north, east, elevation;
    };

    struct Disc {
        Place middle;
        double radius;
        Extent extent;
        std::size_t children;  // the first of two discs; 0 for a disc round one stretch
        std::size_t stretch;
    };

    // Each stretch is two positions on one line; they are the same for a point on its own.
    Edge(std::vector<Vertex> vertices, const std::vector<Interval>& stretches);

    [[nodiscard]] const Disc& disc(std::size_t index) const { return discs_[index]; }
    [[nodiscard]] const std::pair<EdgePoint, EdgePoint>& ends(const Disc& disc) const {
        return ends_[disc.stretch];
    }
    [[nodiscard]] EdgePoint between(const EdgePoint& a, const EdgePoint& b, double share) const;
    [[nodiscard]] Stretch stretch(const EdgePoint& a, const EdgePoint& b) const;

  private:
    [[nodiscard]] EdgePoint at(double position, std::size_t first, std::size_t last) const;
    void plant(std::size_t index, Disc* first, Disc* last);

    std::vector<Vertex> vertices_;
    std::vector<Vector> corners_;  // the vertices, from the Earth's centre
    std::vector<std::pair<EdgePoint, EdgePoint>> ends_;
    std::vector<Disc> discs_;  // the first holds the whole edge
};

}  // namespace kushare::path
