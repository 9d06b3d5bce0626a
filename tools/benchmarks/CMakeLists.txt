if(NOT KINSHAPE_BUILD_BENCHMARKS)
  return()
endif()
find_package(benchmark REQUIRED)

add_executable(kinshape-benchmarks benchmarks.cc)
target_link_libraries(kinshape-benchmarks PRIVATE kinshape::simulation kinshape_mujoco fmt::fmt benchmark::benchmark)
add_dependencies(kinshape-benchmarks kinshape_program)
