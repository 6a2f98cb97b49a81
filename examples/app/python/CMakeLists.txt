# The Python package. The program runs its sources for `optimize` and `fit`, and needs no compiled module for that.

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} molasses/*.py molasses/*.pyi molasses/py.typed)
set(package_home share/molasses/python)
set(copies)
foreach(module IN LISTS modules ITEMS requirements.txt)
    set(copy ${PROJECT_BINARY_DIR}/${package_home}/${module})
    add_custom_command(OUTPUT ${copy} DEPENDS ${module}
                       COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${copy})
    list(APPEND copies ${copy})
endforeach()
add_custom_target(molasses_python_sources DEPENDS ${copies})
add_dependencies(molasses_cli molasses_python_sources)
install(FILES ${modules} DESTINATION ${package_home}/molasses COMPONENT program)
install(FILES requirements.txt DESTINATION ${package_home} COMPONENT program)

if(NOT MOLASSES_BUILD_PYTHON)
    return()
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# The program's files and output, less its commands. As an archive it is linked after the engine's optimized objects.
set(shared files frame_files output same_physics sweep/folder sweep/grid sweep/journal sweep/manifest sweep/point
           sweep/ranks sweep/results)
list(TRANSFORM shared REPLACE "(.+)" "../cli/\\1.cpp")
add_library(molasses_python_shared STATIC ${shared})
molasses_flags(molasses_python_shared -O0)
set_target_properties(molasses_python_shared PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(molasses_python_shared PRIVATE molasses::json)

file(CONFIGURE OUTPUT empty.cpp CONTENT "")
nanobind_add_module(molasses_python NB_SUPPRESS_WARNINGS ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
add_library(molasses_python_bindings OBJECT core.cpp)
molasses_flags(molasses_python_bindings -O0)
target_link_libraries(molasses_python_bindings PRIVATE molasses::json nanobind-static)
target_link_libraries(molasses_python PRIVATE molasses_engine $<TARGET_OBJECTS:molasses_python_bindings>
                                              molasses_python_shared)
add_dependencies(molasses_python molasses_python_bindings molasses_python_sources)
set_target_properties(molasses_python PROPERTIES OUTPUT_NAME _core
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${package_home}/molasses)

# What a wheel holds, beside the sources.
install(TARGETS molasses_python DESTINATION molasses COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS molasses_cli DESTINATION molasses/bin COMPONENT python EXCLUDE_FROM_ALL)
