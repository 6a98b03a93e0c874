// Sets each kernel, on every instruction set and with several threads, beside plain arithmetic.
#pragma once

#include <vector>

#include "parallel.hpp"
#include "strided.hpp"

namespace kushare::checks {

// A file enrols its checks with `const bool enrolled = enrol(function);`.
bool enrol(void (*check)()) noexcept;

void expect_near(const char* what, double got, double expected, double tolerance);

const Execution& four_threads();

template <class T>
Strided view(const std::vector<T>& values) {
    return {values.data(), sizeof(T) == sizeof(float), {{values.size(), sizeof(T)}}};
}

}  // namespace kushare::checks
