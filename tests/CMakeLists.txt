add_library(molasses_doctest OBJECT main.cpp)
molasses_flags(molasses_doctest -O0)
target_link_libraries(molasses_doctest PUBLIC molasses::doctest)

set(MOLASSES_TEST_FOLDERS core atom light trap hamiltonian integrator unraveling splitter quantum analysis force imaging
    sweep CACHE STRING "The folders of molasses_tests")
set(quick)
foreach(folder IN LISTS MOLASSES_TEST_FOLDERS)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    list(APPEND quick ${sources})
endforeach()
if(MOLASSES_JOIN_TESTS)
    molasses_join(quick joined_models "/tests/(core|atom|light|hamiltonian|integrator|unraveling)/")
    molasses_join(quick joined_solvers "/tests/(trap|splitter|quantum|analysis|force|imaging|sweep)/")
endif()
molasses_program(molasses_tests ${quick})
add_test(NAME molasses_tests COMMAND molasses_tests)
set_tests_properties(molasses_tests PROPERTIES COST 100) # the longest tests start first

# Unoptimized, since it makes over thirty simulators and runs each for a moment.
add_executable(molasses_pairs pairs.cpp)
molasses_flags(molasses_pairs -O0)
add_test(NAME molasses_pairs COMMAND molasses_pairs)

molasses_program(molasses_quick_validation validation/quick.cpp)
add_test(NAME molasses_quick_validation COMMAND molasses_quick_validation)

# Long physics checks, which ctest leaves out.
file(GLOB long CONFIGURE_DEPENDS validation/*.cpp)
molasses_program(molasses_validation ${long})

foreach(target molasses_tests molasses_quick_validation molasses_validation)
    molasses_reuse_headers(${target})
endforeach()
foreach(target molasses_tests molasses_pairs molasses_quick_validation molasses_validation)
    target_link_libraries(${target} PRIVATE molasses_doctest)
    target_include_directories(${target} PRIVATE .)
endforeach()

# All that ctest needs.
add_custom_target(molasses_checks DEPENDS molasses_tests molasses_pairs molasses_quick_validation)
find_package(Python3 3.10 COMPONENTS Interpreter)
if(MOLASSES_BUILD_PROGRAM)
    add_subdirectory(cli)
endif()
add_subdirectory(compatibility)

if(Python3_FOUND AND NOT MSVC)
    set(includes)
    foreach(target molasses molasses::eigen molasses::boost molasses::xsimd molasses::random123)
        list(APPEND includes "-I$<JOIN:$<TARGET_PROPERTY:${target},INTERFACE_INCLUDE_DIRECTORIES>,;-I>")
    endforeach()
    add_test(NAME misuse COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/misuse/check.py ${CMAKE_CXX_COMPILER}
                                 "${includes}" COMMAND_EXPAND_LISTS)
    # The programs that each release's manual showed, as they were.
    file(GLOB released CONFIGURE_DEPENDS compatibility/*/programs/*.cpp)
    add_test(NAME released_programs COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only "${includes}" ${released}
             COMMAND_EXPAND_LISTS)
    add_test(NAME layout COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/layout.py)
endif()
