// The great circle between two verticals, as latitude and longitude at little cost.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "path/earth.hpp"

namespace kushare::path {

// A track is cut into legs of equal length. A `step` counts legs from the site; within a leg it
// runs evenly in the tangent of the arc, and so is off an even pace by up to `unevenness`.
class Track {
  public:
    static constexpr double longest_leg = 128;
    static constexpr int most_legs = 40;
    static constexpr double unevenness = 1.1e-4;  // of the length

    // `length` is that of the geodesic, to which the track is scaled.
    Track(const Site& site, const Place& end, double length)
        : site_(site),
          length_(length),
          legs_(
              static_cast<int>(std::clamp(std::ceil(length / longest_leg), 1.0, 1.0 * most_legs))),
          start_{site.cos_north, 0, site.up.z} {
        const Vector toward = site.turned(end.up);
        const double cosine = dot(start_, toward);
        heading_ = toward - start_ * cosine;
        const double sine = std::max(norm(heading_), 1e-300);
        heading_ = heading_ * (1 / sine);
        arc_ = arctangent(sine, cosine);
        highest_sine_ = std::max(std::abs(start_.z), std::abs(toward.z)) / (1 - arc_ * arc_ / 8);

        const double leg_tangent = std::tan(arc_ / legs_);
        Post near = post_at(0);
        near.place = site;  // the ends often lie on the lines between cells, so they are exact
        for (int k = 0; k < legs_; ++k) {
            Post far = post_at((near.tangent + leg_tangent) / (1 - near.tangent * leg_tangent));
            if (k + 1 == legs_) {
                far.place = {end.north,
                             end.east + 360 * std::round((far.place.east - end.east) / 360)};
            }
            const double span = far.tangent - near.tangent;
            leg_[k] = {
                near.tangent, span,
                cubic(near.place.north, far.place.north, near.rate.north * span,
                      far.rate.north * span),
                cubic(near.place.east, far.place.east, near.rate.east * span, far.rate.east * span),
                std::max(std::abs(near.place.north), std::abs(far.place.north)) > polar};
            near = far;
        }
    }

    [[nodiscard]] int legs() const { return legs_; }
    [[nodiscard]] double length() const { return length_; }

    // Within 0.1 m at middle latitudes, and 2 m anywhere. Longitudes run on past ±180°.
    [[nodiscard]] Coordinates at(double step) const {
        const int k = std::min(static_cast<int>(step), legs_ - 1);
        const Leg& leg = leg_[k];
        const double s = step - k;
        if (leg.is_polar) return post_at(leg.tangent + leg.span * s).place;
        const auto value = [s](const Cubic& c) {
            return c[0] + s * (c[1] + s * (c[2] + s * c[3]));
        };
        return {value(leg.north), value(leg.east)};
    }

    [[nodiscard]] double km_at(double step) const {
        const int k = std::min(static_cast<int>(step), legs_ - 1);
        return arctangent(leg_[k].tangent + leg_[k].span * (step - k), 1) * (length_ / arc_);
    }

    // No place within `aside` km of the track has a latitude with a greater secant.
    [[nodiscard]] double highest_secant(double aside) const {
        const double sine = highest_sine_ + aside * (degree / least_km_a_degree);
        return 1 / std::sqrt(std::max(1 - sine * sine, 1e-12));
    }

  private:
    static constexpr double polar = 78;  // beyond it, longitude is too curved for a cubic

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

    static Cubic cubic(double from, double to, double slope, double last_slope) {
        const double rise = to - from;
        return {from, slope, 3 * rise - 2 * slope - last_slope, slope + last_slope - 2 * rise};
    }

    [[nodiscard]] Post post_at(double tangent) const {
        const Vector p = start_ + heading_ * tangent;
        const double level = std::sqrt(std::max(p.x * p.x + p.y * p.y, 1e-30));
        const double inverse = 1 / level;
        const double rise =
            arctangent(p.z * start_.x - level * start_.z, level * start_.x + p.z * start_.z);
        const double outward = (p.x * heading_.x + p.y * heading_.y) * inverse;
        return {tangent,
                {std::clamp(site_.north + rise * (1 / degree), -90.0, 90.0),
                 site_.east + arctangent(p.y, p.x) * (1 / degree)},
                {(level * heading_.z - p.z * outward) / ((1 + tangent * tangent) * degree),
                 start_.x * heading_.y * inverse * inverse * (1 / degree)}};
    }

    const Site& site_;
    double length_;
    int legs_;
    Vector start_, heading_{};  // in the site's turned axes
    double arc_ = 0, highest_sine_ = 0;
    std::array<Leg, most_legs> leg_;
};

}  // namespace kushare::path
