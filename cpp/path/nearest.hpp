// How near an edge comes to a site.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "path/edge.hpp"

namespace kushare::path {

constexpr double finest_km = 0.0005;  // no shorter stretch is split

struct SeenPoint {
    EdgePoint point;
    Range range;
};

inline SeenPoint seen_from(const Site& site, const EdgePoint& point) {
    return {point, site.range_to(point)};
}

// No point of a stretch is nearer than this.
inline double least_distance(const Site& site, const SeenPoint& a, const SeenPoint& b,
                             double width) {
    const Range& end = a.range.distance < b.range.distance ? a.range : b.range;
    const double chord = distance_to_segment(site.at, a.point.at, b.point.at) - width;
    const double ratio = end.distance / end.chord;  // cubed, it is above the arc's slope
    return end.distance - std::max(end.chord - chord, 0.0) * ratio * ratio * ratio;
}

// Finds the point at which the distance, less `allowance(latitudes)`, is least, if that is under
// `bar`. The allowance is the greatest for any latitude in the interval.
template <class Allowance>
class Approach {
  public:
    Approach(const Edge& edge, const Site& site, const Allowance& allowance, double bar)
        : edge_(edge), site_(site), allowance_(allowance), bar_(bar) {}

    std::optional<SeenPoint> nearest() { return visit_all(-HUGE_VAL); }
    std::optional<SeenPoint> any() { return visit_all(bar_); }

  private:
    static constexpr double tolerance_km = 1e-7;

    std::optional<SeenPoint> visit_all(double enough) {
        enough_ = enough;
        visit(edge_.disc(0), floor_of(edge_.disc(0)));
        return best_;
    }

    [[nodiscard]] bool can_win(double floor) const {
        return floor < bar_ - tolerance_km && bar_ >= enough_;
    }

    [[nodiscard]] double floor_of(const Edge::Disc& disc) const {
        return site_.range_to(disc.middle).distance - disc.radius -
               allowance_(disc.extent.latitude);
    }

    SeenPoint tried(const EdgePoint& point) {
        const SeenPoint seen = seen_from(site_, point);
        const double value = seen.range.distance - allowance_(Interval{point.north, point.north});
        if (value < bar_) {
            bar_ = value;
            best_ = seen;
        }
        return seen;
    }

    void visit(const Edge::Disc& disc, double floor) {
        if (!can_win(floor)) return;
        if (disc.children == 0) {
            const SeenPoint a = tried(edge_.ends(disc).first);
            return halve(a, tried(edge_.ends(disc).second));
        }
        const std::array<double, 2> floors{floor_of(edge_.disc(disc.children)),
                                           floor_of(edge_.disc(disc.children + 1))};
        const std::size_t nearer = floors[1] < floors[0] ? 1 : 0;
        for (const std::size_t k : {nearer, 1 - nearer})
            visit(edge_.disc(disc.children + k), floors[k]);
    }

    void halve(const SeenPoint& a, const SeenPoint& b) {
        if (b.point.position - a.point.position < finest_km) return;
        const Stretch stretch = edge_.stretch(a.point, b.point);
        const double least = least_distance(site_, a, b, stretch.width);
        if (!can_win(least - allowance_(stretch.extent.latitude))) return;
        const SeenPoint middle = tried(edge_.between(a.point, b.point, 0.5));
        const bool a_is_nearer = a.range.distance < b.range.distance;
        if (a_is_nearer) halve(a, middle);
        halve(middle, b);
        if (!a_is_nearer) halve(a, middle);
    }

    const Edge& edge_;
    const Site& site_;
    Allowance allowance_;
    double bar_, enough_ = 0;
    std::optional<SeenPoint> best_;
};

}  // namespace kushare::path
