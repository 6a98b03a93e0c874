// What the bindings of the kernels that follow satellites share.
#pragma once

#include "bindings/bindings.hpp"
#include "orbit/simulate.hpp"

namespace kushare::bindings {

using Array = py::array_t<double, py::array::c_style>;

inline void require(bool condition, const char* message) {
    if (!condition) throw py::value_error(message);
}

inline void require_match(const orbit::View& view, const orbit::Orbits& orbits) {
    for (const orbit::System& system : view.systems) {
        for (const orbit::Span& span : system.satellites) {
            require(span.first <= span.end && span.end <= orbits.satellite_count,
                    "the systems do not match the satellites");
        }
    }
}

// The stretch lasts as long as the arrays.
inline orbit::Stretch stretch_of(const orbit::Scene& scene, std::size_t first_interval,
                                 std::size_t step_count, const Array& positions,
                                 const Array& earth_angles) {
    const orbit::Stretch stretch{first_interval, step_count, positions.data(), earth_angles.data()};
    const std::size_t given = scene.satellite_count - scene.keplerian_count;
    const std::size_t nodes = given > 0 ? stretch.node_count(scene) : 0;
    require(static_cast<std::size_t>(positions.size()) == 3 * given * nodes &&
                static_cast<std::size_t>(earth_angles.size()) == nodes,
            "the positions do not match the stretch");
    return stretch;
}

}  // namespace kushare::bindings
