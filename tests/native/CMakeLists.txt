# The kernels' checks without Python, for cross builds and ThreadSanitizer; see .ci/native.
cmake_minimum_required(VERSION 3.20...4.0)
project(kushare_checks LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
include(../../cmake/kernels.cmake)
file(GLOB check_sources CONFIGURE_DEPENDS *.cpp)
add_executable(kernel_checks ${check_sources})
kushare_link_kernels(kernel_checks)
