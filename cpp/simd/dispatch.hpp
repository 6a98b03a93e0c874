// Chooses, at run time, among the copies of a kernel compiled for each instruction set.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace kushare::simd {

enum class Target : std::uint8_t { baseline, avx2, avx512 };

// The names of the targets that this build and this processor share, best first.
std::vector<std::string> available_names();
std::string active_name();
Target active();
// Throws std::invalid_argument for a name that is not available.
void activate(const std::string& name);
std::string xsimd_version();

// `Kernels` is a struct of function pointers. Its *_simd.cpp file specialises this template for
// `this_target`.
template <class Kernels, Target target>
Kernels compiled();

template <class Kernels>
Kernels select() {
#ifdef KUSHARE_X86_64
    switch (active()) {
        case Target::avx512:
            return compiled<Kernels, Target::avx512>();
        case Target::avx2:
            return compiled<Kernels, Target::avx2>();
        case Target::baseline:
            break;
    }
#endif
    return compiled<Kernels, Target::baseline>();
}

}  // namespace kushare::simd
