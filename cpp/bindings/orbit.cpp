#include <algorithm>
#include <map>
#include <optional>
#include <string>

#include "bindings/orbit.hpp"
#include "orbit/midpoints.hpp"

namespace kushare::bindings {
namespace {

using Starts = py::array_t<std::int64_t, py::array::c_style>;
using Rows5 = std::vector<std::array<double, 5>>;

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

orbit::Site make_site(const std::array<orbit::Vector, 3>& east_north_up, double radius,
                      const std::optional<orbit::Vector>& refraction, double refraction_floor,
                      double gas_db, double gas_fall, double arc_radius, double arc_half_span) {
    return {east_north_up,
            radius,
            refraction.has_value(),
            refraction.value_or(orbit::Vector{}),
            refraction_floor,
            gas_db,
            gas_fall,
            arc_radius,
            arc_half_span};
}

// A mask with the arrays that it borrows.
struct HeldMask {
    orbit::FiledMask view;
    std::vector<py::array> arrays;
};

// Do these starts rise strictly from 0 to `total`?
bool parts(const Starts& starts, py::ssize_t count, py::ssize_t total) {
    const std::int64_t* const first = starts.data();
    return starts.size() == count + 1 && first[0] == 0 && first[count] == total &&
           std::adjacent_find(first, first + count + 1, std::greater_equal<>()) ==
               first + count + 1;
}

// Lets the kernel take its quicker way if every table and every row has the axes of the first.
void find_shared_axes(orbit::FiledMask& mask) {
    const std::size_t tables = mask.border_sines.size() + 1;
    const std::int64_t rows = mask.table_starts[1];
    const std::int64_t columns = mask.row_starts[1];
    for (std::size_t table = 0; table < tables; ++table) {
        const double* const b = mask.b + mask.table_starts[table];
        if (!std::equal(b, mask.b + mask.table_starts[table + 1], mask.b, mask.b + rows)) return;
    }
    for (std::int64_t row = 0; row < mask.table_starts[tables]; ++row) {
        if (mask.axis_starts[row] != 0 || mask.row_starts[row + 1] != (row + 1) * columns) return;
    }
    mask.b_count = rows;
    mask.c_count = columns;
}

HeldMask make_mask(bool by_alpha, const std::vector<double>& border_sines,
                   const Starts& table_starts, const Array& b, const Starts& row_starts,
                   const Starts& axis_starts, const Array& c, const Array& levels) {
    const auto tables = static_cast<py::ssize_t>(border_sines.size()) + 1;
    require(parts(table_starts, tables, b.size()) && parts(row_starts, b.size(), levels.size()) &&
                axis_starts.size() == b.size(),
            "the rows do not match the mask");
    for (py::ssize_t row = 0; row < b.size(); ++row) {
        const std::int64_t first = axis_starts.data()[row];
        const std::int64_t size = row_starts.data()[row + 1] - row_starts.data()[row];
        require(first >= 0 && first <= c.size() - size, "the axes do not match the mask");
    }
    using Kind = orbit::FiledMask::Kind;
    HeldMask mask{{by_alpha ? Kind::alpha_longitude : Kind::azimuth_elevation, border_sines,
                   table_starts.data(), row_starts.data(), axis_starts.data(), b.data(), c.data(),
                   levels.data()},
                  {table_starts, row_starts, axis_starts, b, c, levels}};
    find_shared_axes(mask.view);
    return mask;
}

orbit::Source make_source(const HeldMask* mask, const Rows5& level, bool falls_with_range,
                          double lowest_sine, double serving_sine, const Rows5& least_elevation,
                          double exclusion_deg) {
    return {curve_of(level),
            falls_with_range,
            mask != nullptr ? mask->view : orbit::FiledMask{},
            lowest_sine,
            serving_sine,
            least_elevation.empty() ? orbit::Curve{} : curve_of(least_elevation),
            exclusion_deg};
}

orbit::System make_system(const orbit::Source& source, const std::array<std::size_t, 2>& keplerian,
                          const std::array<std::size_t, 2>& given, double lowest_up,
                          const std::string& selection, std::size_t selected_count,
                          std::uint64_t seed, double others_ratio, double near_beam_gain) {
    using orbit::Selection;
    const std::map<std::string, Selection> selections{{"strongest", Selection::strongest},
                                                      {"highest", Selection::highest},
                                                      {"random", Selection::random}};
    return {source,         {{{keplerian[0], keplerian[1]}, {given[0], given[1]}}},
            lowest_up,      selected_count > 0 ? selections.at(selection) : Selection::all,
            selected_count, seed,
            others_ratio,   near_beam_gain};
}

// A view keeps its tuple of systems alive. They keep their sources, which keep their masks.
orbit::View make_view(const py::tuple& systems, const orbit::Site& site,
                      const std::vector<orbit::Vector>& pointings, const Rows5& gain) {
    require(!systems.empty() && !pointings.empty(), "the view is empty");
    return {systems.cast<std::vector<orbit::System>>(), site, pointings, curve_of(gain)};
}

orbit::Orbits make_orbits(const Array& elements, const Array& accelerations) {
    require(elements.ndim() == 2 && elements.shape(0) == orbit::element_count &&
                elements.shape(1) <= accelerations.size() && accelerations.size() > 0,
            "the elements do not match the satellites");
    orbit::Orbits orbits;
    orbits.keplerian_count = elements.shape(1);
    orbits.satellite_count = accelerations.size();
    for (std::size_t k = 0; k < orbit::element_count; ++k) {
        orbits.elements[k] =
            padded_copy(elements.data() + k * orbits.keplerian_count, orbits.keplerian_count);
    }
    orbits.accelerations = padded_copy(accelerations.data(), orbits.satellite_count);
    return orbits;
}

orbit::Scene make_scene(const orbit::View& view, const orbit::Orbits& orbits, double step,
                        std::size_t steps_per_interval) {
    require(steps_per_interval > 0, "an interval needs a step");
    require_match(view, orbits);
    return {orbits, view, step, steps_per_interval};
}

py::tuple simulate(const orbit::Scene& scene, std::size_t first_interval, std::size_t step_count,
                   const Array& positions, const Array& earth_angles,
                   const std::vector<series::Request>& requests, bool keep_levels,
                   std::size_t threads) {
    orbit::Stretch stretch = stretch_of(scene, first_interval, step_count, positions, earth_angles);
    require(requests.size() == scene.pointings.size(), "each pointing needs a request");

    Array power_sums({requests.size(), stretch.interval_count(scene)});
    Array levels({requests.size(), keep_levels ? step_count : 0});
    const std::size_t shares = scene.systems.size() > 1 ? scene.systems.size() : 0;
    Array system_sums({shares, requests.size(), stretch.interval_count(scene)});
    stretch.system_sums = system_sums.mutable_data();
    stretch.power_sums = power_sums.mutable_data();
    stretch.levels = keep_levels ? levels.mutable_data() : nullptr;
    std::vector<series::Summary> summaries;
    {
        const py::gil_scoped_release released;
        summaries = orbit::simulate(scene, stretch, requests, interruptible(threads));
    }
    py::list sums;
    for (const series::Summary& summary : summaries) sums.append(to_dict(summary));
    return py::make_tuple(sums, power_sums, system_sums, levels);
}

Array find_arrivals(const orbit::Site& site, const orbit::Source& source, const Array& positions) {
    require(positions.ndim() == 2 && positions.shape(0) == 3, "positions need three rows");
    const std::size_t count = positions.shape(1);
    Array arrivals({orbit::arrival_rows, count});
    double* const rows = arrivals.mutable_data();
    {
        const py::gil_scoped_release released;
        orbit::find_arrivals(site, source, positions.data(), count, rows);
    }
    return arrivals;
}

// Takes positions by satellite, time and axis.
py::array_t<double> with_midpoints(const py::array_t<double, py::array::c_style>& given) {
    constexpr std::size_t spare = 2 * orbit::midpoint_reach - 1;
    if (given.ndim() != 3 || given.shape(2) != 3 || given.shape(1) <= py::ssize_t{spare}) {
        throw py::value_error("expected positions that reach past a midpoint on both sides");
    }
    const auto satellites = static_cast<std::size_t>(given.shape(0));
    const std::size_t pairs = static_cast<std::size_t>(given.shape(1)) - spare;
    py::array_t<double> positions({satellites, 2 * pairs, std::size_t{3}});
    for (std::size_t k = 0; k < satellites; ++k) {
        orbit::add_midpoints(given.data(k), pairs, positions.mutable_data(k));
    }
    return positions;
}

}  // namespace

void register_orbit(py::module_& module) {
    module.attr("midpoint_reach") = orbit::midpoint_reach;
    module.def("orbit_midpoints", &with_midpoints, py::arg("positions"));
    module.attr("stencil") = orbit::stencil;
    module.attr("nodes_before") = orbit::nodes_before;
    module.attr("step_padding") = orbit::padding;
    py::class_<orbit::Site>(module, "OrbitSite", py::is_final())
        .def(py::init(&make_site), py::kw_only(), py::arg("east_north_up"), py::arg("radius"),
             py::arg("refraction"), py::arg("refraction_floor"), py::arg("gas_db"),
             py::arg("gas_fall"), py::arg("arc_radius"), py::arg("arc_half_span"));
    py::class_<HeldMask>(module, "OrbitMask", py::is_final())
        .def(py::init(&make_mask), py::kw_only(), py::arg("by_alpha"), py::arg("border_sines"),
             py::arg("table_starts"), py::arg("b"), py::arg("row_starts"), py::arg("axis_starts"),
             py::arg("c"), py::arg("levels"));
    py::class_<orbit::Source>(module, "OrbitSource", py::is_final())
        .def(py::init(&make_source), py::keep_alive<1, 2>(), py::arg("mask"), py::kw_only(),
             py::arg("level"), py::arg("falls_with_range"), py::arg("lowest_sine"),
             py::arg("serving_sine"), py::arg("least_elevation"), py::arg("exclusion_deg"));
    py::class_<orbit::System>(module, "OrbitSystem", py::is_final())
        .def(py::init(&make_system), py::keep_alive<1, 2>(), py::arg("source"), py::kw_only(),
             py::arg("keplerian"), py::arg("given"), py::arg("lowest_up"), py::arg("selection"),
             py::arg("selected_count"), py::arg("seed"), py::arg("others_ratio"),
             py::arg("near_beam_gain"));
    py::class_<orbit::View>(module, "OrbitView", py::is_final())
        .def(py::init(&make_view), py::keep_alive<1, 2>(), py::arg("systems"), py::kw_only(),
             py::arg("site"), py::arg("pointings"), py::arg("gain"));
    py::class_<orbit::Orbits>(module, "Orbits", py::is_final())
        .def(py::init(&make_orbits), py::kw_only(), py::arg("elements"), py::arg("accelerations"));
    py::class_<orbit::Scene>(module, "OrbitScene", py::is_final())
        .def(py::init(&make_scene), py::keep_alive<1, 2>(), py::arg("view"), py::arg("orbits"),
             py::kw_only(), py::arg("step"), py::arg("steps_per_interval"));
    module.def("orbit_arrivals", &find_arrivals, py::arg("site"), py::arg("source"),
               py::arg("positions"));
    module.def("orbit_simulate", &simulate, py::arg("scene"), py::arg("first_interval"),
               py::arg("step_count"), py::arg("positions"), py::arg("earth_angles"),
               py::arg("requests"), py::arg("keep_levels"), py::arg("threads"));
}

}  // namespace kushare::bindings
