cmake_minimum_required(VERSION 3.20)
project(apsides LANGUAGES CXX)

option(APSIDES_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Link-time optimisation could move wide instructions into baseline code.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
# The kernels unroll and vectorise themselves, so -O3 adds only build time.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_SANITIZE "-O1")

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

include_directories(cpp cpp/include)
# With contraction off, the only fused multiply-adds are the ones written out.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math -Wall -Wextra -Wno-psabi
                    $<$<BOOL:${APSIDES_WERROR}>:-Werror>)

file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
file(GLOB dispatch_sources CONFIGURE_DEPENDS cpp/dispatch/*.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS cpp/dispatch/kernels/*.cpp)

pybind11_add_module(_core ${binding_sources} ${dispatch_sources})
# Compiling pybind11's headers once instead of for each file saves a minute.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${binding_sources} PROPERTIES UNITY_GROUP bindings)
target_link_libraries(_core PRIVATE Python::NumPy Threads::Threads)
install(TARGETS _core DESTINATION apsides)

function(add_kernels target)
  add_library(kernels_${target} OBJECT ${kernel_sources})
  target_compile_definitions(kernels_${target} PRIVATE APSIDES_ISA=${target})
  # GCC's expression replacement would undo the interleaving of independent chains.
  target_compile_options(kernels_${target} PRIVATE ${ARGN} $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
  target_precompile_headers(kernels_${target} PRIVATE <algorithm> <cmath> <functional> <memory>
                            <span> <string> <vector> cpp/include/apsides/simd/vec3.hpp)
  target_link_libraries(_core PRIVATE "$<FILTER:$<TARGET_OBJECTS:kernels_${target}>,EXCLUDE,[.][gp]ch$>")
  add_dependencies(_core kernels_${target})
endfunction()

# Narrowest first. The linker keeps the first copy of each standard-library inline function, so
# no caller can be given a copy that is wider than itself.
add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl)
endif()
