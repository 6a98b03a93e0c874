#include "series/series.hpp"

#include "bindings/bindings.hpp"

namespace kushare::bindings {
namespace {

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
    return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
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
    return summary ? std::optional(to_dict(*summary)) : std::nullopt;
}

series::Request make_request(std::size_t tail_capacity, double tail_floor_db,
                             std::vector<double> cuts_db) {
    if (tail_capacity == 0) throw py::value_error("the tail needs room for a sample");
    return {tail_capacity, tail_floor_db, std::move(cuts_db)};
}

}  // namespace

py::dict to_dict(const series::Summary& summary) {
    py::dict fields;
    fields["count"] = summary.count;
    fields["min_db"] = summary.lowest_db;
    fields["max_db"] = summary.highest_db;
    fields["bins"] = to_array(summary.bins);
    fields["weights"] = to_array(summary.weights);
    fields["powers"] = to_array(summary.powers);
    fields["cut_weights"] = to_array(summary.cut_weights);
    fields["cut_powers"] = to_array(summary.cut_powers);
    fields["tail_db"] = to_array(summary.tail_db);
    fields["tail_weights"] = to_array(summary.tail_weights);
    return fields;
}

void register_series(py::module_& module) {
    module.attr("bins_per_db") = series::bins_per_db;
    module.attr("zero_db_bin") = series::zero_db_bin;
    module.attr("highest_db") = series::highest_db;
    module.attr("highest_weight") = series::highest_weight;
    py::class_<series::Request>(module, "SeriesRequest", py::is_final())
        .def(py::init(&make_request), py::arg("tail_capacity"), py::arg("tail_floor_db"),
             py::arg("cuts_db"));
    module.def("series_bin", &series::bin_of, py::arg("level_db"));
    module.def("series_summarise", &summarise, py::arg("levels"), py::arg("weights"),
               py::arg("request"), py::arg("threads"));
}

}  // namespace kushare::bindings
