# For this project's own code. None of these flags reach a project that uses the library.
# The optimization is that of a release build.
function(molasses_flags name optimization)
    set_target_properties(${name} PROPERTIES CXX_EXTENSIONS OFF RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    target_link_libraries(${name} PRIVATE molasses::molasses $<$<BOOL:${MOLASSES_NATIVE}>:molasses::native>)
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/examples/app)
    if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
        target_compile_options(${name} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                                               $<$<CONFIG:Release>:${optimization}> $<$<BOOL:${MOLASSES_WERROR}>:-Werror>)
        # The program and the Python package get the same machine code, and so the same result for a seed.
        target_compile_options(${name} PRIVATE -fPIC -fvisibility=hidden)
    endif()
    # g++ 12 raises this inside Eigen and inside its own AVX-512 intrinsics.
    target_compile_options(${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endfunction()

# A precompiled header loses the pragma by which detail/simd.hpp quiets those intrinsics. clang-tidy has this check too.
function(molasses_quiet_intrinsics name)
    if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
        target_compile_options(${name} PRIVATE -Wno-uninitialized)
    endif()
endfunction()

# The library's headers are parsed once for all targets that call this. They must be optimized alike.
function(molasses_reuse_headers name)
    if(NOT TARGET molasses_parsed)
        file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
        add_library(molasses_parsed OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
        molasses_flags(molasses_parsed -O2)
        molasses_quiet_intrinsics(molasses_parsed)
        target_precompile_headers(molasses_parsed PRIVATE <molasses/molasses.hpp>)
    endif()
    molasses_quiet_intrinsics(${name})
    target_precompile_headers(${name} REUSE_FROM molasses_parsed)
endfunction()

function(molasses_program name)
    add_executable(${name} ${ARGN})
    molasses_flags(${name} -O2) # -O3 doubles the time to compile, and the step is unrolled already
    if(MOLASSES_PRECOMPILE)
        molasses_reuse_headers(${name})
    endif()
endfunction()

# Replaces the sources in a list that match a pattern by one file, so that the templates they share are compiled once.
# Each gets a namespace of its own. One with an extern "C" function stays apart.
function(molasses_join list name pattern)
    set(includes "")
    set(bodies "")
    set(folders)
    foreach(source IN LISTS ${list})
        file(STRINGS ${source} c_functions REGEX "extern \"C\"")
        if(c_functions OR NOT source MATCHES "${pattern}[^/]+$")
            continue()
        endif()
        list(REMOVE_ITEM ${list} ${source})
        file(STRINGS ${source} lines REGEX "^#include ")
        list(JOIN lines "\n" lines)
        string(APPEND includes "${lines}\n")
        list(LENGTH folders count)
        string(APPEND bodies "namespace ${name}${count} {\n#include \"${source}\"\n}\n")
        cmake_path(GET source PARENT_PATH folder)
        list(APPEND folders ${folder})
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
    endforeach()
    set(joined ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
    file(CONFIGURE OUTPUT ${joined} CONTENT "${includes}${bodies}" @ONLY)
    set_source_files_properties(${joined} PROPERTIES INCLUDE_DIRECTORIES "${folders}")
    set(${list} ${joined} ${${list}} PARENT_SCOPE)
endfunction()
