if(NOT KINSHAPE_OPENGL)
  return()
endif()
find_package(glfw3 QUIET)
pkg_check_modules(imgui QUIET IMPORTED_TARGET imgui gl)
pkg_check_modules(osmesa QUIET IMPORTED_TARGET osmesa libpng)

add_library(kinshape_scene_view STATIC EXCLUDE_FROM_ALL scene_view.cc history.cc replay.cc)
target_link_libraries(kinshape_scene_view PUBLIC kinshape_drawing kinshape_cli kinshape::fit)
kinshape_optimise_lightly(kinshape_scene_view)

# Two programs, because OSMesa and a window's OpenGL define the same symbols.
if(glfw3_FOUND AND imgui_FOUND)
  kinshape_add_helper(kinshape-view LIBRARIES kinshape_scene_view PkgConfig::imgui glfw
    SOURCES view_main.cc screen.cc panels.cc plots.cc sliders.cc live_session.cc)
else()
  message(STATUS "GLFW or Dear ImGui was not found, so `kinshape view` is left out")
endif()
if(osmesa_FOUND)
  kinshape_add_helper(kinshape-render LIBRARIES kinshape_scene_view PkgConfig::osmesa
    SOURCES render_main.cc encoder.cc)
else()
  message(STATUS "OSMesa or libpng was not found, so `kinshape render` is left out")
endif()
