// The angles of Rec. ITU-R S.1503 §D6.4: to the geostationary arc, and at the satellite.
//
// The axes are the Earth's, with x under the site's meridian and z at the north pole.
#pragma once

#include <cmath>

#include "orbit/scene.hpp"
#include "orbit/vectors.hpp"

namespace kushare::orbit {
namespace {

// |α|, and the cosine and sine of the longitude of the arc's nearest point.
struct NearestOnArc {
    Wide angle_deg, cosine, sine;
};

struct MaskAngles {
    Wide latitude_sine, b, c;
};

class Meridian {
  public:
    explicit Meridian(const Site& site)
        : sine_(site.east_north_up[2][2]),
          cosine_(site.east_north_up[1][2]),
          inverse_arc_radius_(1 / site.arc_radius),
          outward_(site.radius * cosine_ / site.arc_radius),
          polar_(site.radius * sine_ / site.arc_radius),
          end_cosine_(std::cos(site.arc_half_span)),
          end_sine_(std::sin(site.arc_half_span)) {}

    [[nodiscard]] KUSHARE_INLINE WideVector in_earth_axes(const WideVector& east_north_up) const {
        const auto& [east, north, up] = east_north_up;
        return {up * cosine_ - north * sine_, east, fma(up, sine_, north * cosine_)};
    }

    // With the arc's point at longitude θ, cos α = N/L, L being its distance. That is greatest
    // where (cos θ, sin θ) lies along (x·L² + N·outward, y·L²). The site is near the arc's centre,
    // so each round of that takes some fifty times off the error.
    [[nodiscard]] NearestOnArc nearest_on_arc(const WideVector& sight) const {
        const Wide& x = sight[0];
        const Wide y = abs(sight[1]);
        const Wide offset = fma(x, outward_, sight[2] * polar_);
        const double mean_distance2 = 1 + outward_ * outward_ + polar_ * polar_;
        Wide distance2 = mean_distance2 - 2 * outward_ * x;
        Wide along = fma(x, x, y * y) * inverse_length(x, y) - offset;
        Wide cosine = 2;
        Wide sine = 2;
        for (int round = 0; round < 12; ++round) {
            const Wide to_x = fma(x, distance2, along * outward_);
            const Wide to_y = y * distance2;
            const Wide scale = inverse_length(to_x, to_y);
            const auto beyond_the_end = to_x * scale < end_cosine_;
            const Wide next_cosine = select(beyond_the_end, end_cosine_, to_x * scale);
            const Wide next_sine = select(beyond_the_end, end_sine_, to_y * scale);
            const Wide change = abs(next_cosine - cosine) + abs(next_sine - sine);
            cosine = next_cosine;
            sine = next_sine;
            along = fma(x, cosine, y * sine) - offset;
            distance2 = fma(cosine, -2 * outward_, mean_distance2);
            if (all(change < 1e-4)) break;
        }
        // The east wins a tie (§D6.4.4.1).
        return {simd::arccosine_deg(along * inverse_root(distance2)), cosine,
                select(sight[1] < 0, 0 - sine, sine)};
    }

    [[nodiscard]] MaskAngles alpha_and_longitude(const WideVector& sight, const Wide& range,
                                                 const NearestOnArc& nearest) const {
        const WideVector place = satellite_at(sight, range);
        const Wide longitude = angle_deg(fma(place[0], nearest.cosine, place[1] * nearest.sine),
                                         place[0] * nearest.sine - place[1] * nearest.cosine);
        return {place[2] * inverse_root(dot(place, place)), nearest.angle_deg * side_of_arc(sight),
                longitude};
    }

    [[nodiscard]] MaskAngles azimuth_and_elevation(const WideVector& sight,
                                                   const Wide& range) const {
        const WideVector place = satellite_at(sight, range);
        const Wide inverse_radius = inverse_root(dot(place, place));
        const Wide inverse_level = inverse_length(place[0], place[1]);
        const Wide latitude_sine = place[2] * inverse_radius;
        // The site, from the satellite, in the satellite's own east, nadir and north.
        const Wide east = (sight[0] * place[1] - sight[1] * place[0]) * inverse_level;
        const Wide nadir = dot(sight, place) * inverse_radius;
        const Wide north =
            (nadir * place[2] - sight[2] * dot(place, place) * inverse_radius) * inverse_level;
        return {latitude_sine, angle_deg(nadir, east), arcsine_deg(north)};
    }

  private:
    [[nodiscard]] KUSHARE_INLINE WideVector satellite_at(const WideVector& sight,
                                                         const Wide& range) const {
        const Wide way = range * inverse_arc_radius_;
        return {fma(way, sight[0], outward_), way * sight[1], fma(way, sight[2], polar_)};
    }

    // 1 south of the arc, -1 north of it: does the line of sight cross the equator's plane inside?
    [[nodiscard]] KUSHARE_INLINE Wide side_of_arc(const WideVector& sight) const {
        const double hemisphere = polar_ < 0 ? -1 : 1;
        const Wide x = sight[2] * outward_ - sight[0] * polar_;
        const Wide y = sight[1] * polar_;
        const auto inside = (sight[2] * hemisphere < 0) & (fma(x, x, y * y) < sight[2] * sight[2]);
        return select(inside, hemisphere, -hemisphere);
    }

    double sine_, cosine_;  // of the site's latitude
    double inverse_arc_radius_;
    double outward_, polar_;  // the site's x and z, in radii of the arc
    double end_cosine_, end_sine_;
};

}  // namespace
}  // namespace kushare::orbit
