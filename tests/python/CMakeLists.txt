# The wheel needs PyPI and its MuJoCo, which a build without tools/dev does not ask for.
if(KINSHAPE_MUJOCO_ROOT OR NOT EXISTS "${KINSHAPE_MUJOCO_DEFAULT}")
  message(STATUS "This is not the MuJoCo that tools/dev downloads, so Python is not tested")
  return()
endif()
add_test(NAME Python.Wheel COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run ${PROJECT_BINARY_DIR})
set_tests_properties(Python.Wheel PROPERTIES LABELS python TIMEOUT 1200 COST 300)
