#include <tuple>

#include "beam/link.hpp"
#include "bindings/bindings.hpp"

namespace kushare::bindings {
// A namespace of its own, since all the bindings are compiled as one file.
namespace beams {
namespace {

using Floats = py::array_t<double, py::array::c_style>;
using Integers = py::array_t<std::int32_t, py::array::c_style>;
using PieceRows = std::vector<std::array<double, 6>>;
using ShapeFields = std::tuple<PieceRows, PieceRows, double, bool, double, double>;

void insist(bool condition, const char* message) {
    if (!condition) throw py::value_error(message);
}

std::size_t rows_of(const py::array& table, py::ssize_t columns) {
    insist(table.ndim() == 2 && table.shape(1) == columns, "a table has the wrong shape");
    return table.shape(0);
}

bool is_index(std::int64_t value, std::size_t end) {
    return value >= 0 && static_cast<std::size_t>(value) < end;
}

beam::Vector vector_at(const double* from) { return {from[0], from[1], from[2]}; }

beam::Curve curve_from(const PieceRows& rows) {
    insist(!rows.empty(), "a curve needs a piece");
    beam::Curve curve;
    for (const auto& row : rows) curve.push_back({row[0], row[1], row[2], row[3], row[4], row[5]});
    return curve;
}

std::size_t point_total(const beam::Scene& scene) {
    std::size_t total = 0;
    for (const beam::Beam& one : scene.beams) total += one.point_count;
    return total;
}

// The columns of `numbers` and `indices` follow the members of beam::Beam.
beam::Scene make(bool uplink, const std::vector<ShapeFields>& fields, const Floats& numbers,
                 const Integers& indices, const Floats& places) {
    std::vector<beam::Shape> shapes;
    shapes.reserve(fields.size());
    for (const auto& [co, cross, unit, capped, beamlet, plateau] : fields) {
        shapes.push_back({curve_from(co), curve_from(cross), unit, capped, beamlet, plateau});
    }
    std::vector<beam::Beam> all(rows_of(numbers, 19));
    insist(rows_of(indices, 3) == all.size(), "each beam needs its indices");
    std::size_t total = 0;
    for (std::size_t k = 0; k < all.size(); ++k) {
        const double* const x = numbers.data(k);
        const std::int32_t* const n = indices.data(k);
        insist(is_index(n[0], shapes.size()) && is_index(n[1], shapes.size()) && n[2] > 0,
               "a beam needs two shapes and a test point");
        all[k] = {x[0],
                  vector_at(x + 1),
                  vector_at(x + 4),
                  vector_at(x + 7),
                  vector_at(x + 10),
                  x[13],
                  x[14],
                  x[15],
                  x[16],
                  x[17],
                  x[18],
                  static_cast<std::size_t>(n[0]),
                  static_cast<std::size_t>(n[1]),
                  static_cast<std::size_t>(n[2])};
        total += all[k].point_count;
    }
    std::vector<beam::Point> points(rows_of(places, 6));
    insist(points.size() == total, "the test points do not match the beams");
    for (std::size_t k = 0; k < total; ++k) {
        points[k] = {vector_at(places.data(k)), vector_at(places.data(k) + 3)};
    }
    return {uplink, std::move(shapes), std::move(all), points};
}

Floats wanted_gains(const beam::Scene& scene) {
    Floats gains(static_cast<py::ssize_t>(point_total(scene)));
    double* const out = gains.mutable_data();
    {
        const py::gil_scoped_release released;
        beam::wanted_gains(scene, out);
    }
    return gains;
}

Floats couplings(const beam::Scene& scene, std::size_t victim, const Integers& sources) {
    const std::vector<std::size_t> chosen(sources.data(), sources.data() + sources.size());
    for (const std::size_t k : chosen) insist(k < scene.beams.size(), "no such beam");
    insist(victim < scene.beams.size(), "no such beam");
    Floats rows({chosen.size(), std::size_t{3}, beam::value_count(scene, victim)});
    double* const out = rows.mutable_data();
    {
        const py::gil_scoped_release released;
        beam::couplings(scene, victim, chosen, out);
    }
    return rows;
}

// Returns how many values the victims have.
std::size_t checked_values(const beam::Scene& scene, const beam::Sums& sums, std::size_t bands) {
    const auto check = [&scene](const beam::Carrier& carrier) {
        insist(is_index(carrier.beam, scene.beams.size()), "no such beam");
        insist(carrier.id >= 0 && carrier.hand >= -1 && carrier.hand <= 1, "no such carrier");
    };
    for (std::size_t k = 0; k < sums.source_count; ++k) {
        check(sums.sources[k]);
    }
    std::size_t values = 0;
    for (std::size_t k = 0; k < sums.victim_count; ++k) {
        check(sums.victims[k]);
        values += beam::value_count(scene, sums.victims[k].beam);
        std::int32_t reached = 0;
        for (auto n = sums.neighbour_ranges[2 * k]; n < sums.neighbour_ranges[2 * k + 1]; ++n) {
            insist(is_index(n, bands), "no such neighbours");
            const auto [first, last, kind] = sums.neighbours[n];
            insist(reached <= first && first < last && is_index(last - 1, sums.source_count) &&
                       is_index(kind, sums.kind_count),
                   "a victim's neighbours must be rising ranges of the sources");
            reached = last;
        }
    }
    return values;
}

py::tuple add_up(const beam::Scene& scene, const Floats& wanted, const Integers& sources,
                 const Floats& powers, const Integers& victims, const Integers& ranges,
                 const Integers& neighbours, const Floats& weights, std::size_t kind_count,
                 std::size_t rank_count, std::size_t threads) {
    beam::Sums sums{};
    sums.sources = reinterpret_cast<const beam::Carrier*>(sources.data());
    sums.source_powers = powers.data();
    sums.source_count = rows_of(sources, 4);
    sums.victims = reinterpret_cast<const beam::Carrier*>(victims.data());
    sums.victim_count = rows_of(victims, 4);
    sums.neighbour_ranges = ranges.data();
    sums.neighbours = reinterpret_cast<const beam::Neighbours*>(neighbours.data());
    sums.weights = weights.data();
    sums.kind_count = kind_count;
    sums.rank_count = rank_count;
    const auto size = [](const py::array& array) { return static_cast<std::size_t>(array.size()); };
    insist(size(wanted) == point_total(scene) && size(powers) == sums.source_count &&
               rows_of(ranges, 2) == sums.victim_count && rows_of(neighbours, 3) == size(weights),
           "the arrays differ in length");

    const auto values = static_cast<py::ssize_t>(checked_values(scene, sums, size(weights)));
    Floats total(values), strongest(values), ranked_powers({sums.victim_count, rank_count});
    Integers strongest_id(values), worst_point(victims.shape(0));
    Integers ranked_ids({sums.victim_count, rank_count});
    Integers kind_counts({sums.victim_count, rank_count > 0 ? kind_count : 0});
    sums.total = total.mutable_data();
    sums.strongest = strongest.mutable_data();
    sums.strongest_id = strongest_id.mutable_data();
    sums.worst_point = worst_point.mutable_data();
    sums.ranked_ids = ranked_ids.mutable_data();
    sums.ranked_powers = ranked_powers.mutable_data();
    sums.kind_counts = kind_counts.mutable_data();
    {
        const py::gil_scoped_release released;
        beam::add_up(scene, wanted.data(), sums, interruptible(threads));
    }
    return py::make_tuple(total, strongest, strongest_id, worst_point, ranked_ids, ranked_powers,
                          kind_counts);
}

}  // namespace
}  // namespace beams

// NOLINTNEXTLINE(misc-const-correctness): every topic registers through one signature
void register_beam(py::module_& module) {
    py::class_<beam::Scene>(module, "BeamScene", py::is_final())
        .def(py::init(&beams::make), py::kw_only(), py::arg("uplink"), py::arg("shapes"),
             py::arg("numbers"), py::arg("indices"), py::arg("places"))
        .def("wanted_gains", &beams::wanted_gains)
        .def("couplings", &beams::couplings, py::arg("victim"), py::arg("sources"))
        .def("add_up", &beams::add_up, py::kw_only(), py::arg("wanted"), py::arg("sources"),
             py::arg("powers"), py::arg("victims"), py::arg("ranges"), py::arg("neighbours"),
             py::arg("weights"), py::arg("kind_count"), py::arg("rank_count"), py::arg("threads"));
}

}  // namespace kushare::bindings
