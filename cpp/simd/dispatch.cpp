#include "simd/dispatch.hpp"

#include <atomic>
#include <stdexcept>

#include <xsimd/xsimd.hpp>

namespace kushare::simd {
namespace {

std::string name_of(Target target) {
    if (target == Target::avx512) return "avx512";
    if (target == Target::avx2) return "avx2";
#ifdef KUSHARE_X86_64
    return "sse2";
#elif XSIMD_WITH_NEON64
    return "neon";
#else
    return xsimd::default_arch::name();
#endif
}

std::vector<Target> available() {
    std::vector<Target> targets;
#ifdef KUSHARE_X86_64
    const auto processor = xsimd::available_architectures();
    if (processor.avx512dq && processor.avx512cd) targets.push_back(Target::avx512);
    if (processor.fma3_avx2) targets.push_back(Target::avx2);
#endif
    targets.push_back(Target::baseline);
    return targets;
}

std::atomic<Target>& chosen() {
    static std::atomic<Target> target{available().front()};
    return target;
}

}  // namespace

std::vector<std::string> available_names() {
    std::vector<std::string> names;
    for (const Target target : available()) names.push_back(name_of(target));
    return names;
}

Target active() { return chosen().load(std::memory_order_relaxed); }

std::string active_name() { return name_of(active()); }

void activate(const std::string& name) {
    for (const Target target : available()) {
        if (name_of(target) == name) {
            chosen() = target;
            return;
        }
    }
    throw std::invalid_argument("the instruction set " + name + " is not available");
}

std::string xsimd_version() {
    return std::to_string(XSIMD_VERSION_MAJOR) + "." + std::to_string(XSIMD_VERSION_MINOR) + "." +
           std::to_string(XSIMD_VERSION_PATCH);
}

}  // namespace kushare::simd
