#include "mask/mask.hpp"

#include "bindings/bindings.hpp"

namespace kushare::bindings {
namespace {

mask::Quantity quantity_of(bool main_lobe) {
    return main_lobe ? mask::Quantity::main_lobe_power : mask::Quantity::interference_db;
}

double mask_point(const mask::Fields<double>& fields, bool main_lobe, double offset) {
    return mask::evaluate(fields, quantity_of(main_lobe), offset);
}

bool mask_array(const mask::Fields<py::array>& fields, bool main_lobe, const py::array& offsets,
                py::array_t<double, py::array::c_style>& out, std::size_t threads) {
    std::vector<Strided> views;
    views.reserve(fields.size());
    for (const py::array& field : fields) views.push_back(broadcast_view(field, out));
    const Strided offset_view = broadcast_view(offsets, out);
    double* results = out.mutable_data();
    const py::gil_scoped_release released;
    return mask::evaluate(views, quantity_of(main_lobe), offset_view, results,
                          interruptible(threads));
}

}  // namespace

void register_mask(py::module_& module) {
    module.def("mask_point", &mask_point, py::arg("fields"), py::arg("main_lobe"),
               py::arg("offset"));
    module.def("mask_array", &mask_array, py::arg("fields"), py::arg("main_lobe"),
               py::arg("offsets"), py::arg("out").noconvert(), py::arg("threads"));
}

}  // namespace kushare::bindings
