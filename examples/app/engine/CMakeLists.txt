# molasses_engine turns a scenario into a result. Compile time decides how it is cut up: see docs/architecture.md.

# An alkali brings three level structures. The others bring closed lines, each listed by the 2 I = 2 F - 1 that an alkali
# with such a line would have. custom-line brings all from F = 0 to 9/2.
set(alkalis Li6 Li7 Na23 K39 K40 K41 Rb85 Rb87 Cs133)
set(all_species ${alkalis} Sr87 Sr88 Yb171 Yb174 custom-line)
set(their_twice_spins 2 3 3 3 8 3 5 3 7 8 -1 0 -1 -1,0,1,2,3,4,5,6,7,8)
set(MOLASSES_SPECIES "${all_species}" CACHE STRING "The species of the molasses program. Fewer build faster.")
set(twice_spins)
set(closed_spins)
foreach(species IN LISTS MOLASSES_SPECIES)
    list(FIND all_species ${species} index)
    if(index EQUAL -1)
        message(FATAL_ERROR "MOLASSES_SPECIES has ${species}, which is not one of: ${all_species}")
    endif()
    list(GET their_twice_spins ${index} twice_spin)
    string(REPLACE "," ";" twice_spin ${twice_spin})
    list(APPEND closed_spins ${twice_spin})
    if(species IN_LIST alkalis)
        list(APPEND twice_spins ${twice_spin})
    endif()
endforeach()
if(MOLASSES_SPECIES STREQUAL "")
    message(FATAL_ERROR "MOLASSES_SPECIES is empty. To leave the program out, set MOLASSES_BUILD_PROGRAM=OFF.")
endif()
list(REMOVE_DUPLICATES twice_spins)
list(SORT twice_spins)
list(REMOVE_DUPLICATES closed_spins)
list(SORT closed_spins)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
list(JOIN twice_spins ", " spin_list)
list(LENGTH twice_spins spin_count)
list(JOIN closed_spins ", " closed_list)
configure_file(engine_config.hpp.in ${generated}/engine_config.hpp @ONLY)

# Part of the engine, at its own level of optimization.
function(molasses_engine_part name optimization)
    add_library(${name} OBJECT ${ARGN})
    molasses_flags(${name} ${optimization})
    target_include_directories(${name} PUBLIC ${generated})
endfunction()

molasses_engine_part(molasses_engine_models -O2 dispatch/models_quantum.cpp dispatch/models_fixed_size.cpp)
molasses_engine_part(molasses_engine_quick -O2 dispatch/models_semiclassical.cpp dispatch/any_light.cpp dispatch/any_trap.cpp)
molasses_engine_part(molasses_engine_shared -O1 dispatch/apparatus.cpp dispatch/apparatus_figures.cpp dispatch/findings.cpp
                     dispatch/sequences.cpp dispatch/sites.cpp dispatch/trap_figures.cpp checksum.cpp engine.cpp)
file(GLOB reader CONFIGURE_DEPENDS scenario/*.cpp)
molasses_engine_part(molasses_engine_reader -O0 ${reader})
file(GLOB input CONFIGURE_DEPENDS input/*.cpp)
molasses_engine_part(molasses_engine_input -O0 ${input} json.cpp)
target_link_libraries(molasses_engine_input PRIVATE molasses::tomlplusplus molasses::json)

# Files that share their slow headers are compiled as one.
set_target_properties(molasses_engine_quick molasses_engine_shared molasses_engine_reader molasses_engine_input
                      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# The optimized objects come first, so that the linker keeps their copies of inline functions.
add_library(molasses_engine INTERFACE)
foreach(part models quick shared reader input)
    target_link_libraries(molasses_engine INTERFACE $<TARGET_OBJECTS:molasses_engine_${part}> molasses_engine_${part})
endforeach()
target_link_libraries(molasses_engine INTERFACE molasses::molasses molasses::json)
target_include_directories(molasses_engine INTERFACE ${PROJECT_SOURCE_DIR}/examples/app)
