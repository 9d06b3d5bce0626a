if(NOT KINSHAPE_BUILD_BENCHMARKS)
  return()
endif()
find_package(benchmark REQUIRED)

add_executable(kinshape-benchmarks benchmarks.cc)
target_link_libraries(kinshape-benchmarks PRIVATE kinshape::simulation kinshape_mujoco fmt::fmt benchmark::benchmark)
add_dependencies(kinshape-benchmarks kinshape_main)
kinshape_optimise_lightly(kinshape-benchmarks)

add_executable(kinshape-rollouts rollouts.cc)
target_link_libraries(kinshape-rollouts PRIVATE kinshape::simulation)
add_dependencies(kinshape-rollouts kinshape_main)
kinshape_optimise_lightly(kinshape-rollouts)

# A peer, so it has the flags that suit it best.
add_executable(kinshape-closed-forms closed_forms.cc)
target_link_libraries(kinshape-closed-forms PRIVATE Boost::headers)
target_compile_options(kinshape-closed-forms PRIVATE -march=native)
