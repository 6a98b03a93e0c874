# The kernels, which know nothing of Python. A file named *_simd.cpp is compiled once for each
# instruction set; any other is compiled once, for the baseline.

set(kushare_cpp "${CMAKE_CURRENT_LIST_DIR}/../cpp")
cmake_path(NORMAL_PATH kushare_cpp)
find_package(Threads REQUIRED)

add_library(kushare_settings INTERFACE)
target_include_directories(kushare_settings INTERFACE "${kushare_cpp}")
target_link_libraries(kushare_settings INTERFACE Threads::Threads)

find_package(xsimd 14 CONFIG QUIET)
if(xsimd_FOUND)
  target_link_libraries(kushare_settings INTERFACE xsimd)
else()
  find_package(Python REQUIRED COMPONENTS Interpreter)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
      "import importlib.util as u; print(u.find_spec('pythran').submodule_search_locations[0])"
    OUTPUT_VARIABLE pythran_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  file(TO_CMAKE_PATH "${pythran_folder}" pythran_folder)
  if(NOT EXISTS "${pythran_folder}/xsimd/xsimd.hpp")
    message(FATAL_ERROR "xsimd 14 was not found: install it, or the Python package pythran==0.19.0")
  endif()
  target_include_directories(kushare_settings SYSTEM INTERFACE "${pythran_folder}")
endif()

if(MSVC)
  target_compile_options(kushare_settings INTERFACE /W3 /permissive- /utf-8 /fp:precise /bigobj)
  target_compile_definitions(kushare_settings INTERFACE NOMINMAX)
  set(flags_avx2 /arch:AVX2)
  set(flags_avx512 /arch:AVX512)
else()
  # Error-free sums and products need every rounding to stay where the source puts it.
  target_compile_options(kushare_settings INTERFACE -Wall -Wextra -ffp-contract=off -fno-math-errno
    $<$<BOOL:${KUSHARE_WERROR}>:-Werror>)
  set(flags_avx2 -mavx2 -mfma)
  set(flags_avx512 -mavx512f -mavx512cd -mavx512dq -mfma)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC 12 warns falsely inside its own AVX-512 header, and about array accessors that it merged.
    target_compile_options(kushare_settings INTERFACE -fno-ipa-icf -Wno-psabi)
    list(APPEND flags_avx512 -Wno-uninitialized -Wno-maybe-uninitialized)
  endif()
endif()
if(KUSHARE_SANITIZE)
  set(sanitize -fsanitize=${KUSHARE_SANITIZE} -fno-sanitize-recover=all)
  target_compile_options(kushare_settings INTERFACE ${sanitize} -fno-omit-frame-pointer -g1)
  target_link_options(kushare_settings INTERFACE ${sanitize})
endif()

# The compiler knows its target even in a cross build, where CMake's variables may name the host.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #if !defined(__x86_64__) && !defined(_M_X64)
  #error
  #endif
  int main() {}" KUSHARE_X86_64)
set(kushare_targets baseline)
if(KUSHARE_X86_64)
  list(APPEND kushare_targets avx2 avx512)
  target_compile_definitions(kushare_settings INTERFACE KUSHARE_X86_64)
  # Processors from Skylake to Cascade Lake decode a loop slowly if a jump crosses such a boundary.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries KUSHARE_ALIGNS_JUMPS)
  if(KUSHARE_ALIGNS_JUMPS)
    target_compile_options(kushare_settings INTERFACE -Wa,-mbranches-within-32B-boundaries)
  endif()
endif()

file(GLOB_RECURSE simd_sources CONFIGURE_DEPENDS "${kushare_cpp}/*_simd.cpp")
file(GLOB_RECURSE plain_sources CONFIGURE_DEPENDS "${kushare_cpp}/*.cpp")
list(FILTER plain_sources EXCLUDE REGEX "/cpp/bindings/[^/]*$|_simd\\.cpp$")

foreach(target IN LISTS kushare_targets)
  add_library(kushare_${target} OBJECT ${simd_sources})
  target_compile_definitions(kushare_${target} PRIVATE KUSHARE_TARGET=${target})
  target_compile_options(kushare_${target} PRIVATE ${flags_${target}})
  target_link_libraries(kushare_${target} PRIVATE kushare_settings)
endforeach()
target_sources(kushare_baseline PRIVATE ${plain_sources})

# Where several objects hold one inline function the linker keeps the first, so the baseline leads.
function(kushare_link_kernels program)
  foreach(target IN LISTS kushare_targets)
    target_link_libraries(${program} PRIVATE kushare_${target})
  endforeach()
  target_link_libraries(${program} PRIVATE kushare_settings)
endfunction()
