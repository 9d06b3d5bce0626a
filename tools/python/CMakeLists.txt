# The wheel: an installation of kinshape, with the module _core at its top. pip
# builds it; see pyproject.toml.
cmake_minimum_required(VERSION 3.22)
project(kinshape_python LANGUAGES NONE)
set(KINSHAPE_BUILT "" CACHE PATH "A build folder of tools/dev to take; empty to build kinshape too")
cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)

include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT} NumPy)
else()
  unset(CMAKE_CXX_COMPILER CACHE)
  list(APPEND kinshape_missing g++)
endif()
if(NOT Python_Development.Module_FOUND)
  list(APPEND kinshape_missing python3-dev)
endif()
include(${root}/cmake/SystemPackages.cmake)

# The build's own mujoco-core.
execute_process(
  COMMAND ${Python_EXECUTABLE} -c
          "import importlib.util as u; print(u.find_spec('mujoco').submodule_search_locations[0])"
  OUTPUT_VARIABLE mujoco_folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
file(GLOB mujoco_name RELATIVE ${mujoco_folder} ${mujoco_folder}/libmujoco.so.*)
file(WRITE ${PROJECT_BINARY_DIR}/mujoco_library.txt "${mujoco_name}\n")

# Each source is compiled once, and most of that time goes into its headers.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 18)
if(KINSHAPE_BUILT)
  file(STRINGS ${KINSHAPE_BUILT}/lib/libkinshape_plant.so built_with REGEX "^libmujoco\\.so")
  if(NOT built_with STREQUAL mujoco_name)
    message(FATAL_ERROR "${KINSHAPE_BUILT} uses ${built_with}, and the package needs ${mujoco_name}. "
                        "Build it with the MuJoCo that tools/dev downloads.")
  endif()
  find_package(kinshape REQUIRED PATHS ${KINSHAPE_BUILT} NO_DEFAULT_PATH)
  install(SCRIPT ${KINSHAPE_BUILT}/cmake_install.cmake)
else()
  set(KINSHAPE_MUJOCO_ROOT ${mujoco_folder} CACHE PATH "" FORCE)
  set(KINSHAPE_MPI OFF CACHE BOOL "")
  add_subdirectory(${root} kinshape)
endif()

find_package(nanobind CONFIG REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS native/*.cc)
# nanobind has the stable ABI from Python 3.12 on, and ignores it before.
nanobind_add_module(_core STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
get_target_property(nanobind_library _core LINK_LIBRARIES)
list(FILTER nanobind_library INCLUDE REGEX ^nanobind)
set_target_properties(${nanobind_library} PROPERTIES UNITY_BUILD OFF)
target_include_directories(_core PRIVATE ${root}/tools)
target_compile_options(_core PRIVATE -Wall -Wextra -Wpedantic -Wno-restrict -O2)
target_link_libraries(_core PRIVATE kinshape::fit Python::NumPy nlohmann_json::nlohmann_json)
set_target_properties(_core PROPERTIES INSTALL_RPATH $ORIGIN/lib)
install(TARGETS _core DESTINATION .)
install(FILES ${PROJECT_BINARY_DIR}/mujoco_library.txt DESTINATION .)

# For what does not start through Python, such as the tests of a plugin project.
find_program(patchelf patchelf REQUIRED NO_CACHE)
install(CODE "set(patchelf [[${patchelf}]])")
install(CODE [[
  file(GLOB files RELATIVE ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_PREFIX}/lib/libkinshape_plant.so
       ${CMAKE_INSTALL_PREFIX}/lib/kinshape/kinshape-*)
  foreach(file IN LISTS files)
    string(REGEX REPLACE "[^/]+" ".." up ${file})
    execute_process(COMMAND ${patchelf} --add-rpath "$ORIGIN/${up}/mujoco" ${CMAKE_INSTALL_PREFIX}/${file}
                    COMMAND_ERROR_IS_FATAL ANY)
  endforeach()
]])
