#include "path/track.hpp"

namespace kushare::path {
namespace {

constexpr double polar = 78;  // beyond it, longitude is too curved for a cubic

std::array<double, 4> cubic(double from, double to, double slope, double last_slope) {
    const double rise = to - from;
    return {from, slope, 3 * rise - 2 * slope - last_slope, slope + last_slope - 2 * rise};
}

}  // namespace

Track::Post Track::post_at(double tangent) const {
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

Coordinates Track::exactly_at(double tangent) const { return post_at(tangent).place; }

Track::Track(const Site& site, const Place& end, double length)
    : site_(site),
      length_(length),
      legs_(static_cast<int>(std::clamp(std::ceil(length / longest_leg), 1.0, 1.0 * most_legs))),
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
            far.place = {end.north, end.east + 360 * std::round((far.place.east - end.east) / 360)};
        }
        const double span = far.tangent - near.tangent;
        leg_[k] = {
            near.tangent, span,
            cubic(near.place.north, far.place.north, near.rate.north * span, far.rate.north * span),
            cubic(near.place.east, far.place.east, near.rate.east * span, far.rate.east * span),
            std::max(std::abs(near.place.north), std::abs(far.place.north)) > polar};
        near = far;
    }
}

}  // namespace kushare::path
