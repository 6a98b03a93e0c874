// Where satellites are: at the nodes, between them, and whether they can be in view at all.
#pragma once

#include "orbit/kernels.hpp"
#include "orbit/vectors.hpp"

namespace kushare::orbit {
namespace {

static_assert(padding % Wide::size == 0);

// Solves Kepler's equation by Newton's method, from a start that converges for any ellipse.
inline simd::SineCosine eccentric_anomaly(const Wide& mean, const Wide& e) {
    simd::SineCosine angle = simd::sine_cosine(mean);
    if (all(e <= 0)) return angle;
    Wide ahead = select(angle.sine < 0, -0.85, 0.85) * e;  // of the mean anomaly
    for (int round = 0; round < 40; ++round) {
        angle = simd::sine_cosine(mean + ahead);
        const Wide correction = (e * angle.sine - ahead) / (1 - e * angle.cosine);
        // The anomaly is itself rounded, more so the longer the run.
        if (all(abs(correction) < fma(abs(mean), 1e-14, 1e-12))) break;
        ahead = ahead + correction;
    }
    return angle;
}

inline void locate(const Orbits& orbits, const Site& site, double time, const Node& node) {
    for (std::size_t i = 0; i < orbits.keplerian_count; i += Wide::size) {
        const auto element = [&](Element which) { return Wide::load(&orbits.elements[which][i]); };
        const auto now = [&](Element angle, Element rate) {
            return fma(element(rate), time, element(angle));
        };
        const Wide a = element(semi_major_axis);
        const Wide e = element(eccentricity);
        const auto anomaly = eccentric_anomaly(now(mean_anomaly, mean_motion), e);
        const Wide toward_perigee = a * (anomaly.cosine - e);
        const Wide across = a * sqrt(1 - e * e) * anomaly.sine;

        const auto turn = simd::sine_cosine(now(perigee, perigee_rate));
        const Wide toward_node = toward_perigee * turn.cosine - across * turn.sine;
        const Wide beyond = toward_perigee * turn.sine + across * turn.cosine;
        const auto tilt = simd::sine_cosine(element(inclination));
        const auto longitude = simd::sine_cosine(now(ascending_node, node_rate));
        const Wide level = beyond * tilt.cosine;
        const WideVector seen =
            from_site(site, toward_node * longitude.cosine - level * longitude.sine,
                      toward_node * longitude.sine + level * longitude.cosine, beyond * tilt.sine);
        for (std::size_t axis = 0; axis < 3; ++axis) seen[axis].store(node[axis] + i);
    }
}

// Flags the satellites from `first` on that may rise to the lowest elevation between two nodes.
// A path of acceleration at most A strays no more than A·T²/8 from its chord.
KUSHARE_INLINE simd::WideFlags may_be_in_view(const Scene& scene, const System& system,
                                              const Node& start, const Node& end,
                                              std::size_t first) {
    const double duration = scene.step * static_cast<double>(scene.steps_per_interval);
    constexpr double interpolation_km = 1;
    const Wide stray =
        fma(Wide::load(&scene.accelerations[first]), duration * duration / 8, interpolation_km);
    const Wide highest = max(Wide::load(start[2] + first), Wide::load(end[2] + first)) + stray;
    const auto risen = highest >= system.lowest_up;
    if (system.source.lowest_sine <= 0 || !any(risen)) return risen;

    WideVector from;
    WideVector chord;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        from[axis] = Wide::load(start[axis] + first);
        chord[axis] = Wide::load(end[axis] + first) - from[axis];
    }
    const Wide along = min(max((0 - dot(from, chord)) / max(dot(chord, chord), 1e-30), 0), 1);
    for (std::size_t axis = 0; axis < 3; ++axis) from[axis] = fma(along, chord[axis], from[axis]);
    return highest >= max(sqrt(dot(from, from)) - stray, 0) * system.source.lowest_sine;
}

// Row j is the Lagrange polynomial of node j, in a time that runs from -½ to ½ over the interval.
constexpr auto lagrange = [] {
    std::array<std::array<double, stencil>, stencil> basis{};
    const auto time_of = [](std::size_t node) {
        return static_cast<double>(node) - nodes_before - 0.5;
    };
    for (std::size_t j = 0; j < stencil; ++j) {
        basis[j][0] = 1;
        for (std::size_t other = 0; other < stencil; ++other) {
            if (other == j) continue;
            for (std::size_t k = stencil; k-- > 0;) {
                const double lower = k > 0 ? basis[j][k - 1] : 0;
                basis[j][k] =
                    (lower - time_of(other) * basis[j][k]) / (time_of(j) - time_of(other));
            }
        }
    }
    return basis;
}();

// One satellite's east, north and up through an interval, as polynomials in that time.
using Track = std::array<std::array<double, stencil>, 3>;

KUSHARE_INLINE Track track_of(const std::array<Node, stencil>& nodes, std::size_t satellite) {
    Track track{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        for (std::size_t j = 0; j < stencil; ++j) {
            const double position = nodes[j][axis][satellite];
            for (std::size_t k = 0; k < stencil; ++k) track[axis][k] += position * lagrange[j][k];
        }
    }
    return track;
}

}  // namespace
}  // namespace kushare::orbit
