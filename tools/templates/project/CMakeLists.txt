cmake_minimum_required(VERSION 3.22)
project(@NAME@ LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# The hint is the kinshape that made this project. CMAKE_PREFIX_PATH overrides it.
find_package(kinshape REQUIRED HINTS "@PREFIX@")
kinshape_add_plugin(@NAME@_plugin SOURCES @NAME@.cc)
target_link_libraries(@NAME@_plugin PRIVATE kinshape::core)

# `check` tests the model and the design; `run` must meet the scenario's `expect`.
enable_testing()
set(scenario "${PROJECT_SOURCE_DIR}/scenario.yaml" --plugin-path "${PROJECT_BINARY_DIR}")
add_test(NAME check COMMAND kinshape::kinshape check ${scenario})
add_test(NAME run COMMAND kinshape::kinshape run ${scenario} --out test-run --force)
