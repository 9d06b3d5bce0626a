# Read by find_package(kinshape), from an installation or a build folder.
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 NO_MODULE)
include("${CMAKE_CURRENT_LIST_DIR}/kinshapeTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/KinshapePlugin.cmake")
