# What keeps the first build short. Most of the time goes into headers and into
# Eigen's templates, which the sources of one target share.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

# For code outside the inner loops, which gains nothing from the higher levels.
function(kinshape_optimise_lightly)
  set(costly_passes -fno-tree-pta -fno-ipa-modref -fno-tree-dominator-opts --param=ggc-min-expand=300)
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
    target_compile_options(${target} PRIVATE "$<$<CXX_COMPILER_ID:GNU>:${costly_passes}>")
  endforeach()
endfunction()

# In loops over two or three joints, the compiler's vector code is slower than
# none, and Eigen's is slow to compile. Where it pays, the source asks for it.
add_compile_options(-fno-tree-vectorize -fno-tree-slp-vectorize)
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-tree-loop-distribute-patterns>)
add_compile_definitions(EIGEN_DONT_VECTORIZE EIGEN_MAX_ALIGN_BYTES=16 EIGEN_MAX_STATIC_ALIGN_BYTES=16)
