// What the binding files share.
#pragma once

#include <chrono>
#include <cstddef>

#include <pybind11/pybind11.h>

#include "parallel.hpp"

namespace kushare::bindings {

namespace py = pybind11;

void register_runtime(py::module_& module);

// For work that runs with the GIL released: takes it back now and then to answer Ctrl-C.
inline Execution interruptible(std::size_t threads) {
    using Clock = std::chrono::steady_clock;
    return {threads, [last = Clock::now()]() mutable {
                if (Clock::now() - last < std::chrono::milliseconds(50)) return;
                const py::gil_scoped_acquire gil;
                if (PyErr_CheckSignals() != 0) throw py::error_already_set();
                last = Clock::now();
            }};
}

}  // namespace kushare::bindings
