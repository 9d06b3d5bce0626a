if(NOT KINSHAPE_OPENGL)
  return()
endif()
find_package(glfw3 QUIET)
pkg_check_modules(imgui QUIET IMPORTED_TARGET imgui)
pkg_check_modules(gl QUIET IMPORTED_TARGET gl)
pkg_check_modules(osmesa QUIET IMPORTED_TARGET osmesa libpng)
if(NOT imgui_FOUND)
  message(STATUS "Dear ImGui was not found, so `kinshape view` and `kinshape render` are left out")
  return()
endif()

add_library(kinshape_scene_view STATIC EXCLUDE_FROM_ALL
  canvas.cc decor.cc history.cc plots.cc replay.cc scene_view.cc time_plots.cc)
target_link_libraries(kinshape_scene_view PUBLIC kinshape_drawing kinshape_cli kinshape::fit PkgConfig::imgui)
kinshape_optimise_lightly(kinshape_scene_view)

# Two programs, because OSMesa and a window's OpenGL define the same symbols.
if(glfw3_FOUND AND gl_FOUND)
  kinshape_add_helper(kinshape-view LIBRARIES kinshape_scene_view PkgConfig::gl glfw
    SOURCES view_main.cc screen.cc panels.cc sliders.cc live_session.cc)
else()
  message(STATUS "GLFW was not found, so `kinshape view` is left out")
endif()
if(osmesa_FOUND)
  kinshape_add_helper(kinshape-render LIBRARIES kinshape_scene_view PkgConfig::osmesa
    SOURCES render_main.cc encoder.cc studio.cc)
else()
  message(STATUS "OSMesa or libpng was not found, so `kinshape render` is left out")
endif()
