// What the binding files share.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "parallel.hpp"
#include "series/summary.hpp"
#include "strided.hpp"

namespace kushare::bindings {

namespace py = pybind11;

void register_runtime(py::module_& module);
void register_mask(py::module_& module);
void register_series(py::module_& module);
void register_orbit(py::module_& module);
void register_links(py::module_& module);
void register_path(py::module_& module);
void register_beam(py::module_& module);

py::dict to_dict(const series::Summary& summary);

// Views `array` as broadcast to the shape of `like`. The view lasts as long as `array`.
inline Strided broadcast_view(const py::array& array, const py::array& like) {
    const bool single_precision = array.dtype().equal(py::dtype::of<float>());
    if (!single_precision && !array.dtype().equal(py::dtype::of<double>())) {
        throw py::type_error("expected an array of float32 or float64");
    }
    constexpr unsigned aligned_flag = 0x100;  // NPY_ARRAY_ALIGNED
    if ((static_cast<unsigned>(array.flags()) & aligned_flag) == 0) {
        throw py::value_error("expected an aligned array");
    }
    const py::ssize_t added = like.ndim() - array.ndim();
    if (added < 0) throw py::value_error("the shapes do not broadcast");
    std::vector<Strided::Axis> axes;
    for (py::ssize_t k = 0; k < like.ndim(); ++k) {
        const bool repeated = k < added || array.shape(k - added) == 1;
        if (!repeated && array.shape(k - added) != like.shape(k)) {
            throw py::value_error("the shapes do not broadcast");
        }
        axes.push_back(
            {static_cast<std::size_t>(like.shape(k)), repeated ? 0 : array.strides(k - added)});
    }
    return {array.data(), single_precision, axes};
}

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
