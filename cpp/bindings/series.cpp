#include "series/series.hpp"

#include "bindings/bindings.hpp"
#include "constants.hpp"
#include "series/digest.hpp"
#include "series/tail.hpp"
#include "simd/dispatch.hpp"

namespace kushare::bindings {
namespace {

// The array takes over the vector's memory.
template <class T>
py::array_t<T> to_array(std::vector<T>&& values) {
    if (values.empty()) return py::array_t<T>(0);
    auto held = std::make_unique<std::vector<T>>(std::move(values));
    const py::capsule owner(held.get(),
                            [](void* gone) { delete static_cast<std::vector<T>*>(gone); });
    const std::vector<T>* const vector = held.release();
    return py::array_t<T>(static_cast<py::ssize_t>(vector->size()), vector->data(), owner);
}

py::dict fields_of(series::Summary summary) {
    // Adding 0 turns -0.0 into 0.0: which of the two was kept depends on the threads.
    for (double& level : summary.tail_db) level += 0.0;
    // A short tail must not hold on to the room for a full one.
    if (summary.tail_db.size() < summary.tail_db.capacity() / 2) summary.tail_db.shrink_to_fit();
    py::dict fields;
    fields["count"] = summary.count;
    fields["min_db"] = summary.lowest_db + 0.0;
    fields["max_db"] = summary.highest_db + 0.0;
    fields["bins"] = to_array(std::move(summary.bins));
    fields["weights"] = to_array(std::move(summary.weights));
    fields["powers"] = to_array(std::move(summary.powers));
    fields["cut_weights"] = to_array(std::move(summary.cut_weights));
    fields["cut_powers"] = to_array(std::move(summary.cut_powers));
    fields["tail_db"] = to_array(std::move(summary.tail_db));
    fields["tail_weights"] = to_array(std::move(summary.tail_weights));
    return fields;
}

// Σ i/n of the `whole` strongest levels and a part of the next, and that next level.
std::pair<double, double> top_of(const py::array_t<double, py::array::c_style>& levels,
                                 std::size_t whole, double part) {
    const auto count = static_cast<std::size_t>(levels.size());
    if (whole >= count) throw py::value_error("too few levels");
    const double* const level = levels.data();
    series::Tail<double> tail(whole + 1, -HUGE_VAL);
    for (std::size_t k = count; k-- > 0;) tail.offer(level[k]);  // they may well ascend
    std::vector<double> top = tail.strongest();
    top.resize(whole + 1, -HUGE_VAL);
    std::sort(top.begin(), top.end());
    double power = part * std::exp(top[0] * nepers_per_db);
    for (std::size_t k = 1; k <= whole; ++k) power += std::exp(top[k] * nepers_per_db);
    return {power, top[0]};
}

std::optional<py::dict> summarise(const py::array& levels, const std::optional<py::array>& weights,
                                  const series::Request& request, std::size_t threads) {
    const Strided level_view = broadcast_view(levels, levels);
    const auto weight_view =
        weights ? std::optional(broadcast_view(*weights, levels)) : std::nullopt;
    std::optional<series::Summary> summary;
    {
        const py::gil_scoped_release released;
        const Execution execution = interruptible(threads);
        summary = weight_view ? series::summarise(level_view, *weight_view, request, execution)
                              : series::summarise(level_view, request, execution);
    }
    return summary ? std::optional(fields_of(std::move(*summary))) : std::nullopt;
}

// The least and the greatest of a few levels, and Σ i/n.
std::optional<std::tuple<double, double, double>> skim_levels(
    const py::array_t<double, py::array::c_style>& levels) {
    const auto count = static_cast<std::size_t>(levels.size());
    if (count == 0 || count > series::longest_skim)
        throw py::value_error("too many levels, or none");
    series::Skim sums{};
    if (!simd::select<series::Kernels>().skim(levels.data(), nullptr, count, sums)) return {};
    return std::tuple(sums.lowest, sums.highest, sums.power);
}

// Time runs along the last axis. Each record gets a row of sums, in the order of series::Digest,
// a row of its strongest levels, and a row of their weights.
std::optional<py::tuple> digest_records(const py::array& levels,
                                        const std::optional<py::array>& weights,
                                        const std::optional<py::array>& cuts_db,
                                        std::size_t tail_size, std::size_t threads) {
    if (levels.ndim() == 0 || tail_size == 0) throw py::value_error("expected an axis and a tail");
    const py::ssize_t time = levels.ndim() - 1;
    std::size_t count = 1;
    for (py::ssize_t k = 0; k < time; ++k) count *= static_cast<std::size_t>(levels.shape(k));
    const Strided level_view = broadcast_view(levels, levels);
    const auto weight_view =
        weights ? std::optional(broadcast_view(*weights, levels)) : std::nullopt;
    const auto cut_view =
        cuts_db ? std::optional(broadcast_view(*cuts_db, *cuts_db)) : std::nullopt;
    if (cut_view && cut_view->size() != count * series::cut_count) {
        throw py::value_error("expected two cuts for each record");
    }
    const series::Records records{level_view,
                                  weight_view ? &*weight_view : nullptr,
                                  cut_view ? &*cut_view : nullptr,
                                  count,
                                  static_cast<std::size_t>(levels.shape(time)),
                                  time > 0 && std::abs(levels.strides(time)) > levels.itemsize()};

    py::array_t<double> sums({count, sizeof(series::Digest) / sizeof(double)});
    py::array_t<double> tail_db({count, tail_size});
    py::array_t<double> tail_weights({count, tail_size});
    const series::Digests out{reinterpret_cast<series::Digest*>(sums.mutable_data()),
                              tail_db.mutable_data(), tail_weights.mutable_data(), tail_size};
    {
        const py::gil_scoped_release released;
        if (!series::digest(records, out, interruptible(threads))) return std::nullopt;
    }
    return py::make_tuple(sums, tail_db, tail_weights);
}

series::Request make_request(std::size_t tail_capacity, double tail_floor_db,
                             std::vector<double> cuts_db) {
    if (tail_capacity == 0) throw py::value_error("the tail needs room for a sample");
    return {tail_capacity, tail_floor_db, std::move(cuts_db)};
}

}  // namespace

py::dict to_dict(const series::Summary& summary) { return fields_of(summary); }

void register_series(py::module_& module) {
    module.attr("bins_per_db") = series::bins_per_db;
    module.attr("zero_db_bin") = series::zero_db_bin;
    module.attr("highest_db") = series::highest_db;
    module.attr("highest_weight") = series::highest_weight;
    py::class_<series::Request>(module, "SeriesRequest", py::is_final())
        .def(py::init(&make_request), py::arg("tail_capacity"), py::arg("tail_floor_db"),
             py::arg("cuts_db"));
    module.def("series_bin", &series::bin_of, py::arg("level_db"));
    module.def("series_skim", &skim_levels, py::arg("levels"));
    module.def("series_top", &top_of, py::arg("levels"), py::arg("whole"), py::arg("part"));
    module.def("series_digest", &digest_records, py::arg("levels"), py::arg("weights"),
               py::arg("cuts_db"), py::arg("tail_size"), py::arg("threads"));
    module.def("series_summarise", &summarise, py::arg("levels"), py::arg("weights"),
               py::arg("request"), py::arg("threads"));
}

}  // namespace kushare::bindings
