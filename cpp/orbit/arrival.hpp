// What a satellite at a given place delivers to a site, and whether it may serve there.
#pragma once

#include "orbit/curve.hpp"
#include "orbit/filed_mask.hpp"
#include "orbit/kernels.hpp"

namespace kushare::orbit {
namespace {

struct Arrival {
    WideVector direction;  // the unit vector along which it is seen
    Wide power;            // i/n into 0 dBi, at the full mask; 0 if it is too low to count
    Wide eligible;         // 1 or 0
};

// The share of its power at which a satellite counts if it does not serve.
KUSHARE_INLINE Wide share_of_others(const System& system, const Wide& gain) {
    return select(gain > system.near_beam_gain, 1, system.others_ratio);
}

class Sky {
  public:
    Sky(const Site& site, const Source& source)
        : site_(site),
          source_(source),
          meridian_(site),
          mask_(source.mask),
          level_end_(source.level),
          flat_level_sine_(level_end_.exists ? std::sin(level_end_.from_radians) : 2),
          plain_(!site.refracts && site.gas_db == 0 && !is_uneven(source)) {}

    // Takes east, north and up from the site. Returns false, and no arrival, if no lane counts.
    KUSHARE_INLINE bool find(const WideVector& position, Arrival& arrival) {
        const Wide range2 = dot(position, position);
        const Wide inverse_range = inverse_root(range2);
        const Wide sine = position[2] * inverse_range;
        const auto in_view = sine >= source_.lowest_sine;
        if (!any(in_view)) return false;

        arrival.direction = {position[0] * inverse_range, position[1] * inverse_range, sine};
        arrival.eligible = select(sine >= source_.serving_sine, 1, 0);
        Wide power = level_end_.ratio;
        if (!plain_) {
            Arrival detailed = arrival;  // a copy, so that the plain path stays in registers
            find_in_detail(detailed, range2 * inverse_range, select(in_view, 1, 0));
            arrival = detailed;
            power = detailed.power;
        } else if (!all(sine > flat_level_sine_)) {
            power = simd::from_decibels(level_at(source_.level, max(arcsine_deg(sine), 0)));
        }
        if (source_.falls_with_range) power = power * inverse_range * inverse_range;
        arrival.power = select(in_view, power, 0);
        return true;
    }

  private:
    void find_in_detail(Arrival& arrival, Wide range, Wide in_view) {
        Wide elevation = arcsine_deg(arrival.direction[2]);
        if (!source_.least_elevation.empty() && any(arrival.eligible > 0)) {
            const Wide turn = angle_deg(arrival.direction[1], arrival.direction[0]);
            const Wide least =
                level_at(source_.least_elevation, select(turn < 0, turn + 360, turn));
            arrival.eligible = select(max(elevation, 0) >= least, arrival.eligible, 0);
        }
        Wide level = filed_level_db(arrival, range, in_view);
        if (site_.refracts) refract(arrival.direction, elevation);
        elevation = max(elevation, 0);
        level = level + level_at(source_.level, elevation);
        if (site_.gas_db != 0) level = level - site_.gas_db / fma(elevation, site_.gas_fall, 1);
        arrival.power = simd::from_decibels(level);
    }

    // Also keeps the satellites near the arc from serving, since that needs the same angle.
    KUSHARE_INLINE Wide filed_level_db(Arrival& arrival, const Wide& range, const Wide& in_view) {
        const WideVector sight = meridian_.in_earth_axes(arrival.direction);
        const bool by_alpha = source_.mask.kind == FiledMask::Kind::alpha_longitude;
        if (by_alpha || (source_.exclusion_deg > 0 && any(arrival.eligible > 0))) {
            const NearestOnArc nearest = meridian_.nearest_on_arc(sight);
            arrival.eligible =
                select(nearest.angle_deg < source_.exclusion_deg, 0, arrival.eligible);
            if (by_alpha) {
                return mask_.levels_db(meridian_.alpha_and_longitude(sight, range, nearest),
                                       in_view);
            }
        }
        if (source_.mask.kind == FiledMask::Kind::none) return 0;
        return mask_.levels_db(meridian_.azimuth_and_elevation(sight, range), in_view);
    }

    KUSHARE_INLINE void refract(WideVector& direction, Wide& elevation) const {
        const Wide lift = 1 / polynomial(max(elevation, site_.refraction_floor), site_.refraction);
        elevation = elevation + lift;
        // The lift is under 3°, so short series hold its sine and cosine to 1e-10.
        const Wide radians = lift * (pi / 180);
        const Wide sine = radians * polynomial(radians * radians, simd::alternating_series<3>(1));
        const Wide cosine = polynomial(radians * radians, simd::alternating_series<3>(0));
        auto& [east, north, up] = direction;
        const Wide inverse_level = inverse_length(east, north);
        const Wide shrink = cosine - up * sine * inverse_level;
        up = fma(up, cosine, sine * fma(east, east, north * north) * inverse_level);
        east = east * shrink;
        north = north * shrink;
    }

    const Site& site_;
    const Source& source_;
    Meridian meridian_;
    MaskReader mask_;
    FlatEnd level_end_;
    double flat_level_sine_;
    bool plain_;
};

}  // namespace
}  // namespace kushare::orbit
