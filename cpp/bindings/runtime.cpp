#include "bindings/bindings.hpp"
#include "simd/dispatch.hpp"

namespace kushare::bindings {

void register_runtime(py::module_& module) {
    module.attr("version") = KUSHARE_VERSION;
    module.attr("compiler") = KUSHARE_COMPILER;
    module.attr("xsimd_version") = simd::xsimd_version();
    module.def("simd_targets", &simd::available_names);
    module.def("simd_target", &simd::active_name);
    module.def("use_simd_target", &simd::activate, py::arg("name"));
}

}  // namespace kushare::bindings
