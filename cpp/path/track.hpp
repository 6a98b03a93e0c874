// The great circle between two verticals, as latitude and longitude at little cost.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "path/earth.hpp"

namespace kushare::path {

// A track is cut into legs of equal length. A share of a leg runs evenly in the tangent of the arc,
// and so is off an even pace by up to `unevenness`.
class Track {
  public:
    static constexpr double longest_leg = 128;
    static constexpr int most_legs = 40;
    static constexpr double unevenness = 1.1e-4;  // of the length

    // `length` is that of the geodesic, to which the track is scaled.
    Track(const Site& site, const Place& end, double length);

    [[nodiscard]] int legs() const { return legs_; }
    [[nodiscard]] double length() const { return length_; }

    // Within 0.1 m at middle latitudes, and 2 m anywhere. Longitudes run on past ±180°.
    [[nodiscard]] Coordinates on(int leg, double share) const {
        const Leg& own = leg_[leg];
        if (own.is_polar) return exactly_at(own.tangent + own.span * share);
        const auto value = [s = share](const Cubic& c) {
            return c[0] + s * (c[1] + s * (c[2] + s * c[3]));
        };
        return {value(own.north), value(own.east)};
    }

    // The same, at a share of the whole track.
    [[nodiscard]] Coordinates at(double share) const {
        const int leg = std::min(static_cast<int>(share * legs_), legs_ - 1);
        return on(leg, share * legs_ - leg);
    }

    [[nodiscard]] double km_on(int leg, double share) const {
        return arctangent(leg_[leg].tangent + leg_[leg].span * share, 1) * (length_ / arc_);
    }

    // No place within `aside` km of the track has a latitude with a greater secant.
    [[nodiscard]] double highest_secant(double aside) const {
        const double sine = highest_sine_ + aside * (degree / least_km_a_degree);
        return 1 / std::sqrt(std::max(1 - sine * sine, 1e-12));
    }

  private:
    using Cubic = std::array<double, 4>;
    struct Leg {
        double tangent, span;
        Cubic north, east;
        bool is_polar;
    };
    struct Post {
        double tangent;
        Coordinates place, rate;
    };

    [[nodiscard]] Post post_at(double tangent) const;
    [[nodiscard]] Coordinates exactly_at(double tangent) const;

    const Site& site_;
    double length_;
    int legs_;
    Vector start_, heading_{};  // in the site's turned axes
    double arc_ = 0, highest_sine_ = 0;
    std::array<Leg, most_legs> leg_;
};

}  // namespace kushare::path
