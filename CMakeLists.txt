cmake_minimum_required(VERSION 3.20...4.0)
project(kushare LANGUAGES CXX)

option(KUSHARE_WERROR "Treat compiler warnings as errors" OFF)
option(KUSHARE_UNITY "Compile the bindings as one file; OFF is quicker to rebuild" ON)
set(KUSHARE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
include(cmake/kernels.cmake)

file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
# No link-time optimisation: it could move code from one instruction set into another.
pybind11_add_module(_core NO_EXTRAS ${binding_sources})
# pybind11 takes longer to compile than the bindings do, so they share one pass over it.
set_target_properties(_core PROPERTIES UNITY_BUILD ${KUSHARE_UNITY})
target_compile_definitions(_core PRIVATE
  KUSHARE_VERSION="${SKBUILD_PROJECT_VERSION_FULL}"
  KUSHARE_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
kushare_link_kernels(_core)
install(TARGETS _core LIBRARY DESTINATION kushare)
install(DIRECTORY examples/ DESTINATION kushare/_examples)
