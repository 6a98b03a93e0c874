#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
    module.doc() = "The compiled kernels of kushare. Private: arguments are checked in Python.";
    kushare::bindings::register_runtime(module);
    kushare::bindings::register_mask(module);
    kushare::bindings::register_series(module);
    kushare::bindings::register_orbit(module);
    kushare::bindings::register_links(module);
    kushare::bindings::register_beam(module);
    kushare::bindings::register_path(module);
}
