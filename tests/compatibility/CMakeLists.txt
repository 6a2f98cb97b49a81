# Each folder holds programs and files as a user of that release wrote or stored them. A later release must pass them
# as they are, but for an upgrade step in docs/changelog.md, and adds a folder of its own.

file(GLOB programs CONFIGURE_DEPENDS */*.cpp)
molasses_program(molasses_compatibility ${programs})
target_link_libraries(molasses_compatibility PRIVATE molasses_doctest)
add_dependencies(molasses_checks molasses_compatibility)
add_test(NAME molasses_compatibility COMMAND molasses_compatibility)

if(TARGET molasses::mpi AND MPIEXEC_EXECUTABLE)
    add_executable(molasses_compatibility_mpi 1.0/mpi/sweep.cpp)
    molasses_flags(molasses_compatibility_mpi -O0)
    target_link_libraries(molasses_compatibility_mpi PRIVATE molasses::mpi)
    add_dependencies(molasses_checks molasses_compatibility_mpi)
    add_test(NAME molasses_compatibility_mpi COMMAND molasses_compatibility_mpi)
    # Open MPI looks for a remote shell even where one rank starts alone.
    set_tests_properties(molasses_compatibility_mpi PROPERTIES ENVIRONMENT "OMPI_MCA_plm_rsh_agent=false;OMPI_MCA_btl=self")
endif()

if(MOLASSES_BUILD_PROGRAM AND Python3_FOUND AND "Rb87" IN_LIST MOLASSES_SPECIES)
    add_test(NAME stored_files COMMAND Python3::Interpreter -m unittest test_stored WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(stored_files PROPERTIES ENVIRONMENT
                         "MOLASSES_PROGRAM=$<TARGET_FILE:molasses_cli>;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/../cli;PYTHONDONTWRITEBYTECODE=1")
endif()
