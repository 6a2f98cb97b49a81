# One of this project's own executables. None of these flags reach a project that uses the library.
function(molasses_program name)
    add_executable(${name} ${ARGN})
    set_target_properties(${name} PROPERTIES CXX_EXTENSIONS OFF RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    target_link_libraries(${name} PRIVATE molasses::molasses $<$<BOOL:${MOLASSES_NATIVE}>:molasses::native>)
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/examples)
    if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
        # -O3 doubles the time to compile, and the step is unrolled already.
        target_compile_options(${name} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<CONFIG:Release>:-O2>
                                               $<$<BOOL:${MOLASSES_WERROR}>:-Werror>)
    endif()
    # g++ 12 raises this inside Eigen and inside its own AVX-512 intrinsics.
    target_compile_options(${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endfunction()
