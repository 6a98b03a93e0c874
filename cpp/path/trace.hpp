// Follows paths across a map: one at a time, or all those to a part of an edge at once.
#pragma once

#include <cstddef>
#include <vector>

#include "path/grid.hpp"
#include "path/loss.hpp"
#include "path/track.hpp"

namespace kushare::path {

// All the paths to places within `radius` of one, whose lengths lie in a range.
struct Fan {
    const Place& middle;
    double radius, shortest, longest;
};

// Paths that end near one another cross much the same zones. A corridor says which zones they can
// be in at each share of their length. It bounds their loss, a narrower one is cut from it, and a
// path inside it need be followed only where it leaves a doubt.
class Tracer {
  public:
    // Valid until `clear`. The default one leaves everything in doubt.
    struct Corridor {
        std::size_t first = 0, last = 1;
    };

    explicit Tracer(const Map& map) : map_(map) { clear(); }

    void clear() { spans_.assign(1, {1, anything}); }

    // The fan must lie within `wider`.
    Corridor narrowed(const Corridor& wider, const Site& site, const Fan& fan);

    // The distances that most favour propagation among the corridor's paths of such lengths.
    Distances best_distances(const Corridor& corridor, double shortest, double longest);

    // No strip of a zone over 0.5 km wide is missed, and a change of zone is placed to 8 m.
    void trace(const Corridor& corridor, const Site& site, const Place& end, double length,
               Runs& runs) const;

  private:
    struct Span {
        double until;  // it starts where the one before it ends
        Zones zones;
    };

    template <class Look>
    Corridor cut(const Corridor& wider, const Fan& fan, const Look& look);

    const Map& map_;
    std::vector<Span> spans_;
    Runs runs_;
};

}  // namespace kushare::path
