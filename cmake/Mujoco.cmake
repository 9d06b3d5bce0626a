# Defines the target kinshape_mujoco. MuJoCo's own CMake package is not used:
# Debian's names a folder that it does not bring, and the wheels have none.
set(mujoco_root "${KINSHAPE_MUJOCO_ROOT}")
if(NOT mujoco_root AND EXISTS "${KINSHAPE_MUJOCO_DEFAULT}")
  set(mujoco_root "${KINSHAPE_MUJOCO_DEFAULT}")  # What tools/dev downloaded.
endif()

if(mujoco_root MATCHES "\\.whl$" AND EXISTS "${mujoco_root}")
  file(SHA1 "${mujoco_root}" digest)
  set(unpacked "${PROJECT_BINARY_DIR}/wheels/${digest}")
  if(NOT EXISTS "${unpacked}/complete")
    file(ARCHIVE_EXTRACT INPUT "${mujoco_root}" DESTINATION "${unpacked}")
    file(TOUCH "${unpacked}/complete")
  endif()
  set(mujoco_root "${unpacked}")
endif()

if(mujoco_root)
  if(EXISTS "${mujoco_root}/mujoco/include")
    string(APPEND mujoco_root /mujoco)
  endif()
  set(mujoco_include "${mujoco_root}/include")
  file(GLOB mujoco_library "${mujoco_root}/libmujoco.so*" "${mujoco_root}/lib*/libmujoco.so*")
  if(NOT mujoco_library OR NOT EXISTS "${mujoco_include}/mujoco/mujoco.h")
    message(FATAL_ERROR
      "KINSHAPE_MUJOCO_ROOT is ${KINSHAPE_MUJOCO_ROOT}, which does not hold both "
      "include/mujoco/mujoco.h and libmujoco.so. Give a release folder, a site-packages folder "
      "or a .whl file. From MuJoCo 4 on, the wheel with these files is mujoco-core.")
  endif()
  list(GET mujoco_library 0 mujoco_library)
else()
  find_path(mujoco_include mujoco/mujoco.h NO_CACHE)
  find_library(mujoco_library mujoco NO_CACHE)
  if(NOT mujoco_include OR NOT mujoco_library)
    message(FATAL_ERROR "MuJoCo was not found. Install libmujoco-dev, or set "
                        "KINSHAPE_MUJOCO_ROOT to a release folder or a PyPI wheel.")
  endif()
endif()
file(REAL_PATH "${mujoco_library}" mujoco_file)
message(STATUS "MuJoCo: ${mujoco_file}")

add_library(kinshape_mujoco SHARED IMPORTED)
set_target_properties(kinshape_mujoco PROPERTIES
  IMPORTED_LOCATION "${mujoco_library}"
  INTERFACE_INCLUDE_DIRECTORIES "${mujoco_include}")

# A MuJoCo that is not the system's is installed too, so that the installation
# outlives the folder that it came from.
if(mujoco_root)
  install(FILES "${mujoco_file}" DESTINATION lib)
  file(GLOB notices "${mujoco_root}/LICENSE*" "${mujoco_root}/THIRD_PARTY*"
       "${mujoco_root}/../mujoco*.dist-info/LICENSE*"
       "${mujoco_root}/../mujoco*.dist-info/licenses/LICENSE*")
  install(FILES ${notices} DESTINATION share/licenses/kinshape/mujoco)
endif()
