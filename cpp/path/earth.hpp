// Places on WGS 84, and the geodesics between them. Angles are in degrees and lengths in km.
#pragma once

#include <algorithm>
#include <cmath>

#include "constants.hpp"

namespace kushare::path {

constexpr double degree = pi / 180;
constexpr double equator_radius = 6378.137;
constexpr double eccentricity_squared = 6.69437999014e-3;
constexpr double second_eccentricity_squared = eccentricity_squared / (1 - eccentricity_squared);
constexpr double least_km_a_degree = 110.5;

struct Vector {
    double x, y, z;

    Vector operator+(const Vector& v) const { return {x + v.x, y + v.y, z + v.z}; }
    Vector operator-(const Vector& v) const { return {x - v.x, y - v.y, z - v.z}; }
    Vector operator*(double factor) const { return {x * factor, y * factor, z * factor}; }
};

inline double dot(const Vector& a, const Vector& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double norm(const Vector& v) { return std::sqrt(dot(v, v)); }

inline double distance_to_segment(const Vector& point, const Vector& from, const Vector& to) {
    const Vector along = to - from;
    const double share = dot(point - from, along) / std::max(dot(along, along), 1e-24);
    return norm(from + along * std::clamp(share, 0.0, 1.0) - point);
}

// Brings an angle of up to one and a half turns within ±180°.
inline double wrapped(double angle) {
    if (angle > 180) return angle - 360;
    return angle < -180 ? angle + 360 : angle;
}

// atan2 in radians, within 1e-13, and several times quicker for the small angles along a path.
inline double arctangent(double y, double x) {
    if (!(std::abs(y) < 0.2 * x)) return std::atan2(y, x);
    const double t = y / x;
    const double s = t * t;
    const double q = s * s;
    const double low = (1 - s * (1.0 / 3)) + q * (1.0 / 5 - s * (1.0 / 7));
    const double high = (1.0 / 9 - s * (1.0 / 11)) + q * (1.0 / 13 - s * (1.0 / 15));
    return t * (low + q * q * high);
}

struct Coordinates {
    double north, east;
};

struct Place : Coordinates {
    Vector up;  // the unit vertical
    Vector at;  // from the Earth's centre

    Place() = default;
    explicit Place(const Coordinates& where) : Coordinates(where) {
        const double level = std::cos(north * degree);
        up = {level * std::cos(east * degree), level * std::sin(east * degree),
              std::sin(north * degree)};
        at = Vector{up.x, up.y, up.z * (1 - eccentricity_squared)} *
             (equator_radius / std::sqrt(1 - eccentricity_squared * up.z * up.z));
    }
};

struct Range {
    double chord, distance;
};

// The place of a transmitter, from which others are seen.
struct Site : Place {
    double cos_north, cos_east, sin_east;

    explicit Site(const Coordinates& where)
        : Place(where),
          cos_north(std::cos(north * degree)),
          cos_east(std::cos(east * degree)),
          sin_east(std::sin(east * degree)) {}

    // In axes turned so that the site has longitude 0.
    [[nodiscard]] Vector turned(const Vector& v) const {
        return {v.x * cos_east + v.y * sin_east, v.y * cos_east - v.x * sin_east, v.z};
    }

    // The arc over the chord, with the ellipsoid's curvature at its middle and in its direction.
    // It is within 0.1 m of the geodesic up to 1,300 km, and grows rough toward the antipode.
    [[nodiscard]] Range range_to(const Place& end) const {
        const Vector apart = end.at - at;
        const Vector middle = end.up + up;
        const double square = std::max(dot(apart, apart), 1e-24);
        const double sine_squared = middle.z * middle.z / std::max(dot(middle, middle), 1e-24);
        const double curvature = (1 + second_eccentricity_squared * apart.z * apart.z / square) *
                                 std::sqrt(1 - eccentricity_squared * sine_squared) *
                                 (1 / equator_radius);
        const double chord = std::sqrt(square);
        const double x = 0.5 * chord * curvature;
        if (x > 0.11) return {chord, 2 * std::asin(std::min(x, 1.0)) / curvature};
        const double s = x * x;
        return {chord, chord * (1 + s * (1.0 / 6 + s * (3.0 / 40 + s * (15.0 / 336))))};
    }

    // That of the normal section, corrected to the geodesic's: within 1e-4° up to 1,300 km.
    [[nodiscard]] double azimuth_to(const Place& end, double distance) const {
        const Vector apart = turned(end.at - at);
        const double ahead = apart.z * cos_north - apart.x * up.z;
        const double scale = 1 / std::sqrt(std::max(ahead * ahead + apart.y * apart.y, 1e-24));
        const double arc = distance * (1 / equator_radius);
        const double bend = second_eccentricity_squared / 6 * arc * arc * cos_north * apart.y *
                            scale * (cos_north * ahead * scale - 0.25 * arc * up.z);
        return (std::atan2(apart.y, ahead) - bend) * (1 / degree);
    }
};

}  // namespace kushare::path
