# For this project's own code. None of these flags reach a project that uses the library.
# The optimization is that of a release build.
function(molasses_flags name optimization)
    set_target_properties(${name} PROPERTIES CXX_EXTENSIONS OFF RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    target_link_libraries(${name} PRIVATE molasses::molasses $<$<BOOL:${MOLASSES_NATIVE}>:molasses::native>)
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/examples)
    if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
        target_compile_options(${name} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                                               $<$<CONFIG:Release>:${optimization}> $<$<BOOL:${MOLASSES_WERROR}>:-Werror>)
    endif()
    # g++ 12 raises this inside Eigen and inside its own AVX-512 intrinsics.
    target_compile_options(${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
    # A precompiled header loses the pragma by which detail/simd.hpp quiets those intrinsics. clang-tidy has this check too.
    if(MOLASSES_PRECOMPILE AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
        target_compile_options(${name} PRIVATE -Wno-uninitialized)
    endif()
endfunction()

# With MOLASSES_PRECOMPILE, the library's headers are parsed once for all targets that are optimized alike.
function(molasses_reuse_headers name)
    if(NOT MOLASSES_PRECOMPILE)
        return()
    endif()
    if(NOT TARGET molasses_parsed)
        file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
        add_library(molasses_parsed OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
        molasses_flags(molasses_parsed -O2)
        target_precompile_headers(molasses_parsed PRIVATE <molasses/molasses.hpp>)
    endif()
    target_precompile_headers(${name} REUSE_FROM molasses_parsed)
endfunction()

function(molasses_program name)
    add_executable(${name} ${ARGN})
    molasses_flags(${name} -O2) # -O3 doubles the time to compile, and the step is unrolled already
    molasses_reuse_headers(${name})
endfunction()
