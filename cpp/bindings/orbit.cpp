#include <optional>

#include "bindings/bindings.hpp"
#include "orbit/simulate.hpp"

namespace kushare::bindings {
namespace {

using Array = py::array_t<double, py::array::c_style>;
using Rows5 = std::vector<std::array<double, 5>>;

void require(bool condition, const char* message) {
    if (!condition) throw py::value_error(message);
}

std::vector<double> padded_copy(const double* values, std::size_t count) {
    std::vector<double> row(values, values + count);
    row.resize(orbit::padded(count), count > 0 ? row.back() : 0);
    return row;
}

orbit::Curve curve_of(const Rows5& rows) {
    require(!rows.empty(), "a curve needs a piece");
    orbit::Curve curve;
    for (const auto& row : rows) curve.push_back({row[0], row[1], row[2], row[3], row[4]});
    return curve;
}

orbit::Scene make_scene(const Array& elements, const Array& accelerations,
                        const std::array<orbit::Vector, 3>& east_north_up, double site_radius,
                        const std::vector<orbit::Vector>& pointings, const Rows5& gain,
                        const Rows5& level, bool falls_with_range, double lowest_elevation_sine,
                        std::size_t selected_count, bool select_strongest, double step,
                        std::size_t steps_per_interval) {
    require(elements.ndim() == 2 && elements.shape(0) == orbit::element_count &&
                elements.shape(1) <= accelerations.size(),
            "the elements do not match the satellites");
    require(accelerations.size() > 0 && !pointings.empty() && steps_per_interval > 0,
            "the scene is empty");
    orbit::Scene scene;
    scene.keplerian_count = elements.shape(1);
    scene.satellite_count = accelerations.size();
    for (std::size_t k = 0; k < orbit::element_count; ++k) {
        scene.elements[k] =
            padded_copy(elements.data() + k * scene.keplerian_count, scene.keplerian_count);
    }
    scene.accelerations = padded_copy(accelerations.data(), scene.satellite_count);
    scene.east_north_up = east_north_up;
    scene.site_radius = site_radius;
    scene.pointings = pointings;
    scene.gain = curve_of(gain);
    scene.level = curve_of(level);
    scene.falls_with_range = falls_with_range;
    scene.lowest_elevation_sine = lowest_elevation_sine;
    scene.selected_count = selected_count;
    if (selected_count > 0) {
        scene.selection =
            select_strongest ? orbit::Selection::strongest : orbit::Selection::highest;
    }
    scene.step = step;
    scene.steps_per_interval = steps_per_interval;
    return scene;
}

py::tuple simulate(const orbit::Scene& scene, std::size_t first_interval, std::size_t step_count,
                   const Array& positions, const Array& earth_angles,
                   const std::vector<series::Request>& requests, bool keep_levels,
                   std::size_t threads) {
    orbit::Stretch stretch{first_interval, step_count, positions.data(), earth_angles.data()};
    const std::size_t given = scene.satellite_count - scene.keplerian_count;
    const std::size_t nodes = given > 0 ? stretch.node_count(scene) : 0;
    require(static_cast<std::size_t>(positions.size()) == 3 * given * nodes &&
                static_cast<std::size_t>(earth_angles.size()) == nodes,
            "the positions do not match the stretch");
    require(requests.size() == scene.pointings.size(), "each pointing needs a request");

    Array power_sums({requests.size(), stretch.interval_count(scene)});
    Array levels({requests.size(), keep_levels ? step_count : 0});
    stretch.power_sums = power_sums.mutable_data();
    stretch.levels = keep_levels ? levels.mutable_data() : nullptr;
    std::vector<series::Summary> summaries;
    {
        const py::gil_scoped_release released;
        summaries = orbit::simulate(scene, stretch, requests, interruptible(threads));
    }
    py::list sums;
    for (const series::Summary& summary : summaries) sums.append(to_dict(summary));
    return py::make_tuple(sums, power_sums, levels);
}

}  // namespace

void register_orbit(py::module_& module) {
    module.attr("stencil") = orbit::stencil;
    module.attr("nodes_before") = orbit::nodes_before;
    module.attr("step_padding") = orbit::padding;
    py::class_<orbit::Scene>(module, "OrbitScene", py::is_final())
        .def(py::init(&make_scene), py::kw_only(), py::arg("elements"), py::arg("accelerations"),
             py::arg("east_north_up"), py::arg("site_radius"), py::arg("pointings"),
             py::arg("gain"), py::arg("level"), py::arg("falls_with_range"),
             py::arg("lowest_elevation_sine"), py::arg("selected_count"),
             py::arg("select_strongest"), py::arg("step"), py::arg("steps_per_interval"));
    module.def("orbit_simulate", &simulate, py::arg("scene"), py::arg("first_interval"),
               py::arg("step_count"), py::arg("positions"), py::arg("earth_angles"),
               py::arg("requests"), py::arg("keep_levels"), py::arg("threads"));
}

}  // namespace kushare::bindings
