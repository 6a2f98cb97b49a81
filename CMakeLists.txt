cmake_minimum_required(VERSION 3.22...3.25)

file(STRINGS include/molasses/core/version.hpp version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(molasses VERSION ${version} LANGUAGES CXX
        DESCRIPTION "Temperature, scattering rate and site lifetime of an atom imaged in an optical trap")

option(MOLASSES_OPENMP "Use all cores, if OpenMP is found" ON)
option(MOLASSES_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(MOLASSES_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(MOLASSES_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(MOLASSES_NATIVE "Build this project's own programs for this machine's processor" ON)
option(MOLASSES_WERROR "Treat warnings in this project's own programs as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/dependencies.cmake)
include(cmake/programs.cmake)

add_library(molasses INTERFACE)
add_library(molasses::molasses ALIAS molasses)
target_compile_features(molasses INTERFACE cxx_std_20)
target_include_directories(molasses INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(molasses INTERFACE Eigen3::Eigen Boost::headers molasses::xsimd molasses::random123
                                         molasses::spectra)
if(MOLASSES_OPENMP)
    find_package(OpenMP COMPONENTS CXX)
    if(OpenMP_CXX_FOUND)
        target_link_libraries(molasses INTERFACE OpenMP::OpenMP_CXX)
    endif()
endif()

# Opt in to this for the widest SIMD and the fused multiply-adds of the machine that builds.
add_library(molasses_native INTERFACE)
add_library(molasses::native ALIAS molasses_native)
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag("-march=native -ffp-contract=fast" MOLASSES_HAS_MARCH_NATIVE)
if(MOLASSES_HAS_MARCH_NATIVE)
    target_compile_options(molasses_native INTERFACE -march=native -ffp-contract=fast)
endif()

if(MOLASSES_BUILD_EXAMPLES)
    add_subdirectory(examples)
endif()
if(MOLASSES_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(MOLASSES_BUILD_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()
