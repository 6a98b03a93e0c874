#include "beam/scene.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "constants.hpp"
#include "parallel.hpp"

namespace kushare::beam {
namespace {

constexpr double degrees_per_radian = 180 / pi;

double amplitude_of(double level_db) { return std::exp(level_db * nepers_per_db / 2); }

// For a difference of two longitudes that are each within ±180°.
double wrapped(double degrees) {
    if (degrees > 180) return degrees - 360;
    return degrees < -180 ? degrees + 360 : degrees;
}

double floor_from(const Curve& curve, double floor_db) {
    const Piece& last = curve.back();
    if (last.linear != 0 || last.quadratic != 0 || last.decades >= 0) {
        return std::numeric_limits<double>::infinity();
    }
    const double crossing = last.shift + std::pow(10.0, (floor_db - last.constant) / last.decades);
    return std::max(last.start, crossing);
}

void widen_arc(Beam& beam, const Point& point) {
    const auto& [position, up] = point;
    const double height = position[0] * up[0] + position[1] * up[1] + position[2] * up[2];
    const double reach =
        std::hypot(beam.satellite[0], beam.satellite[1]) * std::hypot(up[0], up[1]);
    const double half_deg = std::acos(std::min(height / reach, 1.0)) * degrees_per_radian;
    const double middle_deg =
        wrapped(std::atan2(up[1], up[0]) * degrees_per_radian - beam.longitude_deg);
    beam.west_deg = std::min(beam.west_deg, middle_deg - half_deg);
    beam.east_deg = std::max(beam.east_deg, middle_deg + half_deg);
}

void place(const Beam& beam, const Point& point, Block& block, std::size_t lane) {
    Vector toward{};
    for (std::size_t k = 0; k < 3; ++k) toward[k] = beam.satellite[k] - point.position[k];
    const double range = std::hypot(toward[0], toward[1], toward[2]);
    for (std::size_t k = 0; k < 3; ++k) {
        block.position[k][lane] = point.position[k];
        block.up[k][lane] = point.up[k];
        block.toward[k][lane] = toward[k] / range;
    }
}

}  // namespace

Scene::Scene(bool is_uplink, std::vector<Shape> all_shapes, std::vector<Beam> all_beams,
             const std::vector<Point>& points)
    : uplink(is_uplink), shapes(std::move(all_shapes)), beams(std::move(all_beams)) {
    for (Shape& shape : shapes) {
        for (Piece& piece : shape.co) piece.amplitude = amplitude_of(piece.constant);
        for (Piece& piece : shape.cross) piece.amplitude = amplitude_of(piece.constant);
    }
    const Point* own = points.data();
    for (Beam& beam : beams) {
        beam.inverse_major = 1 / beam.major_deg;
        beam.inverse_minor = 1 / beam.minor_deg;
        beam.floor = amplitude_of(beam.floor_db);
        beam.co_floor_from = floor_from(shapes[beam.shape].co, beam.floor_db);
        beam.cross_floor_from = floor_from(shapes[beam.shape].cross, beam.floor_db);
        beam.keeping_cosine = std::cos(beam.station_keeping_deg / degrees_per_radian);
        beam.keeping_sine = std::sin(beam.station_keeping_deg / degrees_per_radian);
        has_tolerances = has_tolerances || beam.pointing_error_deg > 0 || beam.dish_error_deg > 0 ||
                         beam.station_keeping_deg > 0;

        beam.first_block = blocks.size();
        const std::size_t count = divide_rounding_up(beam.point_count, block_size);
        blocks.resize(blocks.size() + count);
        for (std::size_t k = 0; k < count * block_size; ++k) {
            if (k < beam.point_count) widen_arc(beam, own[k]);
            place(beam, own[std::min(k, beam.point_count - 1)],
                  blocks[beam.first_block + k / block_size], k % block_size);
        }
        own += beam.point_count;
    }
}

bool Scene::sees(std::size_t stations, std::size_t satellite) const {
    const Beam& beam = beams[stations];
    const double apart = wrapped(beams[satellite].longitude_deg - beam.longitude_deg);
    return apart >= beam.west_deg && apart <= beam.east_deg;
}

}  // namespace kushare::beam
