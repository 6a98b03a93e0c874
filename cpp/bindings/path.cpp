#include <optional>

#include "bindings/bindings.hpp"
#include "path/search.hpp"
#include "path/trace.hpp"
#include "path/widen.hpp"

namespace kushare::bindings {
namespace path_bindings {

using path::Zones;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Bytes = py::array_t<Zones, py::array::c_style | py::array::forcecast>;
using RunList = std::vector<std::pair<Zones, double>>;
using FrameTuple = std::tuple<std::size_t, std::size_t, double, double, double, double>;

// Makes an item of each row of an array with `width` columns.
template <class Make>
auto from_rows(const Doubles& array, py::ssize_t width, const Make& make) {
    if (array.ndim() != 2 || array.shape(1) != width) throw py::value_error("a wrong shape");
    std::vector<decltype(make(array.data()))> items;
    items.reserve(array.shape(0));
    for (py::ssize_t row = 0; row < array.shape(0); ++row) items.push_back(make(array.data(row)));
    return items;
}

template <class Items, class Read>
auto column_of(const Items& items, const Read& read) {
    py::array_t<decltype(read(items[0]))> column(static_cast<py::ssize_t>(items.size()));
    std::transform(items.begin(), items.end(), column.mutable_data(), read);
    return column;
}

path::Runs runs_of(const RunList& list) {
    path::Runs runs;
    for (const auto& [zone, length] : list) runs.push_back({zone, length});
    return runs;
}

path::Frame frame_of(const FrameTuple& frame) {
    return std::apply([](auto... fields) { return path::Frame{fields...}; }, frame);
}

path::Pieces pieces_of(const Doubles& rows) {
    if (rows.size() == 0) throw py::value_error("a curve needs a piece");
    return path::Pieces(from_rows(rows, 5, [](const double* v) {
        return path::Pieces::Piece{v[0], v[1], v[2], v[3], v[4]};
    }));
}

std::array<double, 7> as_array(const path::Distances& d) {
    return {d.length, d.land, d.longest_land, d.longest_inland, d.early_inland, d.coast, d.maximum};
}

std::shared_ptr<path::Rings> make_rings(const Doubles& vertices, std::ptrdiff_t rows,
                                        std::ptrdiff_t turn) {
    const auto vertex = [](const double* v) {
        return path::Rings::Vertex{v[0], v[1], static_cast<int>(v[2])};
    };
    return std::make_shared<path::Rings>(from_rows(vertices, 3, vertex), rows, turn);
}

Bytes fill_rings(const path::Rings& rings, std::ptrdiff_t top, std::ptrdiff_t left,
                 std::ptrdiff_t rows, std::ptrdiff_t columns) {
    return Bytes({rows, columns}, rings.fill({top, left, rows, columns}).data());
}

Bytes near_marks(const Bytes& marks, const py::array_t<std::int16_t, py::array::c_style>& reach,
                 std::ptrdiff_t aside) {
    if (marks.shape(0) != reach.shape(0) + reach.shape(1) - 1 || aside < 0 ||
        marks.shape(1) <= 2 * aside) {
        throw py::value_error("a wrong shape");
    }
    const auto cells = path::near_marks({marks.data(), marks.shape(0), marks.shape(1)},
                                        {reach.data(), reach.shape(0), reach.shape(1)}, aside);
    return Bytes({reach.shape(1), marks.shape(1) - 2 * aside}, cells.data());
}

std::shared_ptr<path::Grid> painted_grid(const FrameTuple& frame, py::function paint) {
    auto painter = [paint = std::move(paint)](const path::Block& block) {
        const py::gil_scoped_acquire gil;
        const auto cells = paint(block.top, block.left, block.rows, block.columns).cast<Bytes>();
        return std::vector<Zones>(cells.data(), cells.data() + cells.size());
    };
    return std::make_shared<path::Grid>(frame_of(frame), std::move(painter));
}

path::Map make_map(std::shared_ptr<path::Grid> grid, std::shared_ptr<path::Grid> elsewhere,
                   const RunList& profile) {
    if (!grid && profile.empty()) throw py::value_error("a map needs a grid or a profile");
    return {std::move(grid), std::move(elsewhere), runs_of(profile)};
}

Bytes zones_at(const path::Map& map, const Doubles& places) {
    if (!map.grid) throw py::value_error("a profile has no places");
    path::Grid::Window window;
    const auto zones =
        from_rows(places, 2, [&](const double* v) { return map.at({v[0], v[1]}, window); });
    return Bytes(static_cast<py::ssize_t>(zones.size()), zones.data());
}

RunList trace(const path::Map& map, const std::array<double, 2>& start,
              const std::array<double, 2>& end, double length) {
    const py::gil_scoped_release released;
    path::Runs runs;
    path::Tracer(map).trace({}, path::Site({start[0], start[1]}), path::Place({end[0], end[1]}),
                            length, runs);
    RunList list;
    for (const path::Run& run : runs) list.emplace_back(run.zone, run.length);
    return list;
}

// The fields are the distances, the transmitter and the latitude; each is broadcast to `like`.
py::dict losses(const std::array<py::array, 13>& fields, const py::array& like) {
    std::vector<Strided> views;
    views.reserve(fields.size());
    for (const py::array& field : fields) views.push_back(broadcast_view(field, like));
    py::dict terms;
    std::vector<double*> columns;
    for (const char* name : path::Loss::term_names) {
        Doubles column(std::vector<py::ssize_t>(like.shape(), like.shape() + like.ndim()));
        columns.push_back(column.mutable_data());
        terms[name] = column;
    }
    const auto count = static_cast<std::size_t>(like.size());
    constexpr std::size_t task_size = 1024;
    const auto work = [&](std::size_t task, std::size_t) {
        for (std::size_t k = task * task_size; k < std::min((task + 1) * task_size, count); ++k) {
            const auto v = [&](std::size_t field) { return views[field].at(k); };
            const path::Loss loss({v(7), v(8) != 0, v(9), v(10), v(11)});
            const auto values = loss.terms({v(0), v(1), v(2), v(3), v(4), v(5), v(6)}, v(12));
            for (std::size_t term = 0; term < values.size(); ++term)
                columns[term][k] = values[term];
        }
    };
    {
        const py::gil_scoped_release released;
        for_each_task(divide_rounding_up(count, task_size), interruptible(1), work);
    }
    return terms;
}

path::Study make_study(const Doubles& vertices, const Doubles& stretches, const path::Map& map,
                       const Doubles& discrimination, double spacing,
                       std::optional<double> coast_distance) {
    const auto vertex = [](const double* v) { return path::Edge::Vertex{v[0], v[1], v[2], v[3]}; };
    const auto stretch = [](const double* v) { return path::Interval{v[0], v[1]}; };
    return {path::Edge(from_rows(vertices, 4, vertex), from_rows(stretches, 2, stretch)), map,
            pieces_of(discrimination), spacing, coast_distance};
}

py::dict columns_of(const std::vector<path::Finding>& findings) {
    using F = const path::Finding&;
    py::dict found;
    found["outcome"] =
        column_of(findings, [](F f) { return static_cast<std::uint8_t>(f.outcome); });
    found["latitude_deg"] = column_of(findings, [](F f) { return f.point.north; });
    found["longitude_deg"] = column_of(findings, [](F f) { return f.point.east; });
    found["elevation_deg"] = column_of(findings, [](F f) { return f.point.elevation; });
    found["azimuth_deg"] = column_of(findings, [](F f) { return f.azimuth; });
    found["distance_km"] = column_of(findings, [](F f) { return f.distance; });
    found["off_axis_deg"] = column_of(findings, [](F f) { return f.beam.off_axis; });
    found["gain_dbi"] = column_of(findings, [](F f) { return f.beam.gain; });
    found["run_count"] = column_of(findings, [](F f) { return py::ssize_t(f.runs.size()); });
    path::Runs runs;
    Doubles distances({findings.size(), std::size_t{7}});
    double* row = distances.mutable_data();
    for (F finding : findings) {
        runs.insert(runs.end(), finding.runs.begin(), finding.runs.end());
        for (const double km : as_array(path::distances_of(finding.runs))) *row++ = km;
    }
    found["distances_km"] = distances;
    found["run_zone"] = column_of(runs, [](const path::Run& run) { return run.zone; });
    found["run_km"] = column_of(runs, [](const path::Run& run) { return run.length; });
    return found;
}

py::dict search(const path::Study& study, const Doubles& rows, const std::vector<Doubles>& patterns,
                double bar, std::size_t threads) {
    std::vector<path::Pieces> gains;
    gains.reserve(patterns.size());
    for (const Doubles& pattern : patterns) gains.push_back(pieces_of(pattern));
    const auto stations = from_rows(rows, 12, [&](const double* v) {
        return path::Station{{v[0], v[1]},
                             {v[2], v[3] != 0, v[4], v[5], v[6]},
                             &gains.at(static_cast<std::size_t>(v[7])),
                             {v[8], v[9], {v[10], v[11]}}};
    });
    std::vector<path::Finding> findings;
    {
        const py::gil_scoped_release released;
        findings = path::search(study, stations, bar, interruptible(threads));
    }
    return columns_of(findings);
}

}  // namespace path_bindings

void register_path(py::module_& module) {
    namespace own = path_bindings;
    using py::arg;
    module.attr("zone_bits") =
        py::make_tuple(path::coastal, path::inland, path::cold_sea, path::warm_sea);
    module.attr("unknown_zone") = path::unknown;
    module.attr("farthest_km") = path::max_distance(path::anything);
    module.attr("parts_a_stretch") = path::parts;
    py::class_<path::Rings, std::shared_ptr<path::Rings>>(module, "Rings", py::is_final())
        .def(py::init(&own::make_rings), arg("vertices"), arg("rows"), arg("turn"))
        .def("fill", &own::fill_rings, arg("top"), arg("left"), arg("rows"), arg("columns"));
    py::class_<path::Grid, std::shared_ptr<path::Grid>>(module, "ZoneGrid", py::is_final())
        .def_static("painted", &own::painted_grid, arg("frame"), arg("paint"))
        .def_static(
            "of_shapes",
            [](const own::FrameTuple& frame, const path::Grid::Shapes& shapes) {
                return std::make_shared<path::Grid>(own::frame_of(frame), shapes);
            },
            arg("frame"), arg("shapes"));
    py::class_<path::Map>(module, "PathMap", py::is_final())
        .def(py::init(&own::make_map), arg("grid"), arg("elsewhere"), arg("profile"))
        .def("at", &own::zones_at, arg("places"))
        .def("trace", &own::trace, arg("start"), arg("end"), arg("length"));
    py::class_<path::Study>(module, "PathStudy", py::is_final())
        .def(py::init(&own::make_study), arg("vertices"), arg("stretches"), arg("map"),
             arg("discrimination"), arg("spacing"), arg("coast_distance"))
        .def("search", &own::search, arg("stations"), arg("patterns"), arg("bar"), arg("threads"));
    module.def(
        "path_distances",
        [](const own::RunList& runs) {
            return own::as_array(path::distances_of(own::runs_of(runs)));
        },
        arg("runs"));
    module.def("near_marks", &own::near_marks, arg("marks"), arg("reach"), arg("aside"));
    module.def("path_losses", &own::losses, arg("fields"), arg("like"));
}

}  // namespace kushare::bindings
