if(NOT KINSHAPE_OPENGL)
  return()
endif()
find_package(glfw3 QUIET)
pkg_check_modules(osmesa QUIET IMPORTED_TARGET osmesa libpng)

add_library(kinshape_drawing STATIC EXCLUDE_FROM_ALL stage.cc framing.cc track.cc)
target_link_libraries(kinshape_drawing PUBLIC kinshape_cli kinshape_mujoco)
kinshape_optimise_lightly(kinshape_drawing)

# Two programs, because OSMesa and a window's OpenGL define the same symbols.
if(glfw3_FOUND)
  kinshape_add_helper(kinshape-view LIBRARIES kinshape_drawing glfw
    SOURCES view_main.cc window.cc panels.cc live_session.cc replay_session.cc)
else()
  message(STATUS "GLFW was not found, so `kinshape view` is left out")
endif()
if(osmesa_FOUND)
  kinshape_add_helper(kinshape-render LIBRARIES kinshape_drawing PkgConfig::osmesa
    SOURCES render_main.cc encoder.cc)
else()
  message(STATUS "OSMesa or libpng was not found, so `kinshape render` is left out")
endif()
