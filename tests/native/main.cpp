#include <cmath>
#include <cstdio>
#include <exception>

#include "checks.hpp"
#include "simd/dispatch.hpp"

namespace kushare::checks {
namespace {

int passed = 0;
int failed = 0;

std::vector<void (*)()>& enrolled_checks() {
    static std::vector<void (*)()> checks;
    return checks;
}

}  // namespace

bool enrol(void (*check)()) noexcept {
    enrolled_checks().push_back(check);
    return true;
}

const Execution& four_threads() {
    static const Execution execution{4};
    return execution;
}

void expect_near(const char* what, double got, double expected, double tolerance) {
    if (got == expected || std::abs(got - expected) <= tolerance) {
        ++passed;
        return;
    }
    ++failed;
    std::printf("%s on %s: %.15g, not %.15g\n", what, simd::active_name().c_str(), got, expected);
}

}  // namespace kushare::checks

int main() try {
    using namespace kushare::checks;
    for (const std::string& target : kushare::simd::available_names()) {
        kushare::simd::activate(target);
        std::printf("checking %s\n", target.c_str());
        for (const auto check : enrolled_checks()) check();
    }
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed == 0 && passed > 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
