#include "bindings/bindings.hpp"
#include "copy.hpp"
#include "simd/dispatch.hpp"

namespace kushare::bindings {
namespace {

std::pair<double, double> copy_array(const py::array& values,
                                     py::array_t<double, py::array::c_style>& out,
                                     std::size_t threads) {
    const Strided view = broadcast_view(values, out);
    double* copies = out.mutable_data();
    const py::gil_scoped_release released;
    const Range range = copy_with_range(view, copies, interruptible(threads));
    return {range.lowest, range.highest};
}

}  // namespace

void register_runtime(py::module_& module) {
    module.attr("version") = KUSHARE_VERSION;
    module.attr("compiler") = KUSHARE_COMPILER;
    module.attr("xsimd_version") = simd::xsimd_version();
    module.def("simd_targets", &simd::available_names);
    module.def("simd_target", &simd::active_name);
    module.def("use_simd_target", &simd::activate, py::arg("name"));
    module.def("copy_with_range", &copy_array, py::arg("values"), py::arg("out").noconvert(),
               py::arg("threads"));
}

}  // namespace kushare::bindings
