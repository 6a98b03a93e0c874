// Each lane is one point of a shell. The physics is the simulator's own.
#include "long_run/kernels.hpp"
#include "orbit/reception.hpp"

namespace kushare::long_run {
namespace {

using simd::Wide;

void receive(const orbit::View& view, const orbit::System& system, const orbit::Vector& pointing,
             const Points& points) {
    orbit::Sky sky(view.site, system.source);
    const orbit::Gain gain(view.gain);
    const double site_sine = view.site.east_north_up[2][2];
    const double site_cosine = view.site.east_north_up[1][2];
    for (std::size_t i = 0; i < points.count; i += Wide::size) {
        const auto turn = simd::sine_cosine(Wide::load(points.longitude + i));
        const Wide from_axis = Wide::load(points.from_axis + i);
        const Wide northing = Wide::load(points.northing + i);
        const Wide outward = from_axis * turn.cosine;
        Wide serving = 0;
        Wide idle = 0;
        if (orbit::Arrival arrival;
            sky.find({from_axis * turn.sine, northing * site_cosine - outward * site_sine,
                      fma(outward, site_cosine, fma(northing, site_sine, -view.site.radius))},
                     arrival)) {
            const Wide toward =
                gain.toward(orbit::dot(arrival.direction, {pointing[0], pointing[1], pointing[2]}));
            idle = arrival.power * toward * orbit::share_of_others(system, toward);
            serving = select(arrival.eligible > 0, arrival.power * toward, idle);
        }
        serving.store(points.serving + i);
        idle.store(points.idle + i);
    }
}

}  // namespace
}  // namespace kushare::long_run

template <>
kushare::long_run::Kernels
kushare::simd::compiled<kushare::long_run::Kernels, kushare::simd::this_target>() {
    return {long_run::receive};
}
