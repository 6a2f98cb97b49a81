# A user's project. ROUTE says how it gets molasses, and FROM where.
cmake_minimum_required(VERSION 3.22)
project(downstream CXX)
enable_testing()

if(ROUTE STREQUAL "fetch")
    include(FetchContent)
    FetchContent_Declare(molasses GIT_REPOSITORY ${FROM} GIT_TAG main)
    FetchContent_MakeAvailable(molasses)
elseif(ROUTE STREQUAL "subdirectory")
    add_subdirectory(${FROM} molasses)
    set(molasses_SOURCE_DIR ${FROM})
else()
    find_package(molasses 1.0 REQUIRED PATHS ${FROM} NO_DEFAULT_PATH)
endif()

add_executable(downstream main.cpp second.cpp)
target_link_libraries(downstream PRIVATE molasses::molasses $<$<BOOL:${NATIVE}>:molasses::native>)

if(ROUTE STREQUAL "fetch") # the README's listing too, just as it stands there
    file(READ ${molasses_SOURCE_DIR}/README.md readme)
    string(REGEX MATCH "```cpp\n([^`]*)```" listing "${readme}")
    file(WRITE ${PROJECT_BINARY_DIR}/readme.cpp "${CMAKE_MATCH_1}")
    add_executable(readme ${PROJECT_BINARY_DIR}/readme.cpp)
    target_link_libraries(readme PRIVATE molasses::molasses)
endif()

if(molasses_SOURCE_DIR)
    get_property(folders DIRECTORY ${molasses_SOURCE_DIR} PROPERTY SUBDIRECTORIES)
    if(folders OR CMAKE_BUILD_TYPE)
        message(FATAL_ERROR "As a dependency, molasses added '${folders}' or set the build type '${CMAKE_BUILD_TYPE}'.")
    endif()
endif()
