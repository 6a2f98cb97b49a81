# The molasses program: commands, files and the terminal, over molasses_engine.

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(READ picture_file.py picture_module)
file(READ plot.py plot_script)
file(READ plot_sequence.py sequence_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS picture_file.py plot.py plot_sequence.py)
configure_file(plot_script.hpp.in ${generated}/plot_script.hpp @ONLY)

# As an archive it is linked after the engine's optimized objects.
file(GLOB commands CONFIGURE_DEPENDS *.cpp sweep/*.cpp)
add_library(molasses_cli_commands STATIC ${commands})
molasses_flags(molasses_cli_commands -O0)
set_target_properties(molasses_cli_commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(molasses_cli_commands PRIVATE ${generated})
target_link_libraries(molasses_cli_commands PRIVATE molasses::cli11 molasses::json)

file(CONFIGURE OUTPUT ${generated}/empty.cpp CONTENT "")
add_executable(molasses_cli ${generated}/empty.cpp)
molasses_flags(molasses_cli -O2)
target_link_libraries(molasses_cli PRIVATE molasses_engine molasses_cli_commands)
set_target_properties(molasses_cli PROPERTIES OUTPUT_NAME molasses INSTALL_RPATH_USE_LINK_PATH ON)
if(TARGET molasses::mpi)
    target_compile_definitions(molasses_cli_commands PRIVATE MOLASSES_CLI_MPI)
    target_link_libraries(molasses_cli_commands PUBLIC molasses::mpi)
endif()

include(GNUInstallDirs)
install(TARGETS molasses_cli COMPONENT program)
install(DIRECTORY ../../scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/molasses COMPONENT program)
