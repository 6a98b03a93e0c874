#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "checks.hpp"
#include "path/search.hpp"
#include "path/trace.hpp"

namespace kushare::checks {
namespace {

using namespace path;

constexpr Transmitter fixed{12, false, 0, 0, 0.3};

void check_loss() {
    const Distances mixed = distances_of({{inland, 60}, {coastal, 40}, {cold_sea, 150}});
    expect_near("mixed path", Loss(fixed).over(mixed, 45), 182.00, 0.005);
    const Distances late = distances_of({{warm_sea, 330}, {coastal, 50}, {inland, 40}});
    expect_near("mobile", Loss({12, true, 0, 0, 0.3}).over(late, 35), 225.19, 0.005);
    expect_near("a degree of the equator", Site({0, 179.5}).range_to(Place({0, -179.5})).distance,
                111.319491, 1e-6);
}

// Islands, lakes and coasts of many sizes, on a grid that crosses the antimeridian.
Map rippled_map(double north) {
    const auto paint = [](const Block& block) {
        std::vector<Zones> cells;
        for (auto row = block.top; row < block.top + block.rows; ++row) {
            for (auto column = block.left; column < block.left + block.columns; ++column) {
                const auto x = static_cast<double>(column), y = static_cast<double>(row);
                const double height =
                    std::sin(x / 70) + std::cos(y / 45) + std::sin((x + y) / 6) / 4;
                cells.push_back(height < -0.5 ? cold_sea : height < 0.3 ? coastal : inland);
            }
        }
        return cells;
    };
    return {std::make_shared<Grid>(Frame{900, 1200, north + 4.5, 168, 0.01, 0.02}, paint), {}, {}};
}

// No bound may drop a sample that tracing every one of them in full would have found worse.
void check_search_at(double north) {
    constexpr int samples = 160;
    const Coordinates west{north, 179.3}, east{north + 0.4, 180.9};
    const double km = Site(west).range_to(Place(east)).distance;
    std::vector<Edge::Vertex> vertices;
    std::vector<Interval> stretches;
    for (int k = 0; k <= samples; ++k) {
        const double share = 1.0 * k / samples;
        vertices.push_back(
            {km * share, north + 0.4 * share, west.east + 1.6 * share, 1 + 11 * share});
        if (k % parts == 0 && k > 0)
            stretches.push_back({vertices[k - parts].position, km * share});
    }
    const Study study{
        Edge(vertices, stretches), rippled_map(north), Pieces({{0, 0, 1, 0, 0}}), km / samples, {}};
    const Pieces pattern({{0, 35, 0, -1, 0}, {4, 34, 0, 0, -25}, {48, -8, 0, 0, 0}});
    std::vector<Station> stations;
    for (int k = 0; k < 24; ++k) {
        const Coordinates place{north + (k % 2 == 0 ? 1.7 + 0.1 * k : -1.3 - 0.1 * k),
                                178.4 + 0.06 * k};
        const Transmitter transmitter{12, k % 3 == 0, 0, 0, 0.3};
        stations.push_back(
            {place, transmitter, &pattern, {k % 2 == 0 ? 170.0 - k : 2.0 * k, 0, {0, 0}}});
    }
    const auto findings = search(study, stations, HUGE_VAL, four_threads());

    const Tracer tracer(study.map);
    Runs runs;
    for (std::size_t k = 0; k < stations.size(); ++k) {
        const Site site(stations[k].place);
        const auto level_at = [&](const Place& end, double elevation) {
            const double length = site.range_to(end).distance;
            tracer.trace({}, site, end, length, runs);
            const Distances distances = distances_of(runs);
            const double turn = wrapped(site.azimuth_to(end, length) - stations[k].aim.azimuth);
            const double level =
                elevation + Loss(stations[k].transmitter).over(distances, end.north);
            return length > distances.maximum ? HUGE_VAL : level - pattern.at(std::abs(turn));
        };
        double lowest = HUGE_VAL;
        for (const Edge::Vertex& v : vertices) {
            lowest = std::min(lowest, level_at(Place({v.north, wrapped(v.east)}), v.elevation));
        }
        const Finding& found = findings[k];
        expect_near("outcome", static_cast<double>(found.outcome), 0, 0);
        const double level = level_at(found.point, found.point.elevation);
        expect_near("over the least sample", std::max(level - lowest, 0.0), 0, 2e-4);
        expect_near("land within a corridor", distances_of(found.runs).land,
                    distances_of(runs).land, 0);
    }
}

void check_path() {
    check_loss();
    for (const double north : {-0.2, 45.0, 77.5}) check_search_at(north);
}

const bool enrolled = enrol(check_path);

}  // namespace
}  // namespace kushare::checks
