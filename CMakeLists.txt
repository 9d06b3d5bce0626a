cmake_minimum_required(VERSION 3.22)
project(kinshape VERSION 0.4.0 LANGUAGES CXX
        DESCRIPTION "Energy-shaping control of machines with any number of free joints")

option(KINSHAPE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(KINSHAPE_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(KINSHAPE_OPENGL "Build view and render, if GLFW and OSMesa are found" ON)
option(KINSHAPE_MPI "Let sweeps run under mpirun, if MPI is found" ON)
set(KINSHAPE_MUJOCO_ROOT "" CACHE PATH
    "A MuJoCo release folder or PyPI wheel; empty for the one of tools/dev, or the system's")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # There are none, and the scan would undo the unity build.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wpedantic -fno-math-errno)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # GCC 12 raises it falsely inside std::string (its bug 105651).
endif()

# As on Debian, LD_LIBRARY_PATH then comes before the paths in a program.
add_link_options(LINKER:--enable-new-dtags)

# The build folder is laid out like an installation; see host/locations.h.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(KINSHAPE_HELPER_FOLDER ${PROJECT_BINARY_DIR}/lib/kinshape)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/kinshape)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/scenes ${PROJECT_BINARY_DIR}/share/kinshape/scenes SYMBOLIC)

include(cmake/Compiling.cmake)
include(cmake/SystemPackages.cmake)
include(cmake/Mujoco.cmake)
include(cmake/KinshapePlugin.cmake)

add_subdirectory(framework)
add_subdirectory(plugins)
add_subdirectory(tools)
include(cmake/Install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/DebianPackage.cmake)
endif()
if(KINSHAPE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
