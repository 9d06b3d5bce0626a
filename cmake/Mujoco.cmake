# Defines the target kinshape_mujoco. MuJoCo's own CMake package is not used:
# Debian's names a folder that it does not bring, and the wheels have none.
find_path(KINSHAPE_MUJOCO_INCLUDE mujoco/mujoco.h REQUIRED)
find_library(KINSHAPE_MUJOCO_LIBRARY mujoco REQUIRED)

add_library(kinshape_mujoco SHARED IMPORTED)
set_target_properties(kinshape_mujoco PROPERTIES
  IMPORTED_LOCATION ${KINSHAPE_MUJOCO_LIBRARY}
  INTERFACE_INCLUDE_DIRECTORIES ${KINSHAPE_MUJOCO_INCLUDE})
