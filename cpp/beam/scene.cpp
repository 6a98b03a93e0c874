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

constexpr double infinity = std::numeric_limits<double>::infinity();

bool falls_as_a_power(const Piece& piece) {
    return piece.linear == 0 && piece.quadratic == 0 && piece.decades < 0;
}

double floor_from(const Curve& curve, double floor_db) {
    const Piece& last = curve.back();
    if (!falls_as_a_power(last)) return infinity;
    const double crossing = last.shift + std::pow(10.0, (floor_db - last.constant) / last.decades);
    return std::pow(std::max(last.start, crossing), 2);
}

std::vector<Plateau> plateaus_of(const Shape& shape) {
    const auto key = [&shape](double r) {
        const double cosine = std::cos(std::min(r * shape.unit_deg / degrees_per_radian, pi));
        return cosine * std::abs(cosine);
    };
    const auto end_of = [](const Curve& curve, std::size_t k) {
        return k + 1 < curve.size() ? curve[k + 1].start : infinity;
    };
    constexpr double narrowest_deg = 5;  // so that a table's many short stretches are not searched
    std::vector<Plateau> plateaus;
    for (std::size_t i = 0, j = 0; i < shape.co.size() && j < shape.cross.size();) {
        const Piece& co = shape.co[i];
        const Piece& cross = shape.cross[j];
        const double start = std::max(co.start, cross.start);
        const double end = std::min(end_of(shape.co, i), end_of(shape.cross, j));
        if (co.form == Form::flat && cross.form == Form::flat &&
            (end - start) * shape.unit_deg > narrowest_deg) {
            const double capped =
                shape.capped ? std::min(co.amplitude, cross.amplitude) : cross.amplitude;
            plateaus.push_back({key(start), key(end), co.amplitude, capped});
        }
        ++(end_of(shape.co, i) == end ? i : j);
    }
    return plateaus;
}

void complete(Piece& piece) {
    piece.amplitude = amplitude_of(piece.constant);
    if (piece.linear != 0 || piece.quadratic != 0) return;
    if (piece.decades == 0) piece.form = Form::flat;
    if (piece.decades == -25 && piece.shift == 0 && piece.start > 0) piece.form = Form::side_lobes;
}

void complete(Shape& shape) {
    for (Piece& piece : shape.co) complete(piece);
    for (Piece& piece : shape.cross) complete(piece);
    shape.plateaus = plateaus_of(shape);
    const Piece& last = shape.co.back();
    const bool has_tail = falls_as_a_power(last) && last.shift == 0;
    shape.tail_from = has_tail ? last.start * last.start : infinity;
}

void widen(Arc& arc, const Beam& beam, const Point& point) {
    const auto& [position, up] = point;
    const double height = position[0] * up[0] + position[1] * up[1] + position[2] * up[2];
    const double reach =
        std::hypot(beam.satellite[0], beam.satellite[1]) * std::hypot(up[0], up[1]);
    const double half_deg = std::acos(std::min(height / reach, 1.0)) * degrees_per_radian;
    const double middle_deg =
        wrapped(std::atan2(up[1], up[0]) * degrees_per_radian - beam.longitude_deg);
    arc.west_deg = std::min(arc.west_deg, middle_deg - half_deg);
    arc.east_deg = std::max(arc.east_deg, middle_deg + half_deg);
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
    for (Shape& shape : shapes) complete(shape);
    const Point* own = points.data();
    for (Beam& beam : beams) {
        beam.inverse_major = 1 / beam.major_deg;
        beam.inverse_minor = 1 / beam.minor_deg;
        beam.floor = amplitude_of(beam.floor_db);
        beam.cross_floor_from = floor_from(shapes[beam.shape].cross, beam.floor_db);
        beam.keeping_cosine = std::cos(beam.station_keeping_deg / degrees_per_radian);
        beam.keeping_sine = std::sin(beam.station_keeping_deg / degrees_per_radian);
        has_tolerances = has_tolerances || beam.pointing_error_deg > 0 || beam.dish_error_deg > 0 ||
                         beam.station_keeping_deg > 0;

        arcs.push_back({beam.longitude_deg});
        beam.first_block = blocks.size();
        const std::size_t count = divide_rounding_up(beam.point_count, block_size);
        blocks.resize(blocks.size() + count);
        for (std::size_t k = 0; k < count * block_size; ++k) {
            if (k < beam.point_count) widen(arcs.back(), beam, own[k]);
            place(beam, own[std::min(k, beam.point_count - 1)],
                  blocks[beam.first_block + k / block_size], k % block_size);
        }
        own += beam.point_count;
    }
}

}  // namespace kushare::beam
