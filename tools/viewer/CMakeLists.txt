if(NOT KINSHAPE_OPENGL)
  return()
endif()
find_package(glfw3 QUIET)
pkg_check_modules(osmesa QUIET IMPORTED_TARGET osmesa libpng)

add_library(kinshape_drawing STATIC EXCLUDE_FROM_ALL stage.cc framing.cc track.cc)
target_link_libraries(kinshape_drawing PUBLIC kinshape_cli kinshape_mujoco)

# Two programs, because OSMesa and a window's OpenGL define the same symbols.
function(kinshape_add_drawing_program name library)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE kinshape_drawing ${library})
  set_target_properties(${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${KINSHAPE_HELPER_FOLDER} INSTALL_RPATH "$ORIGIN/..")
  add_dependencies(kinshape_program ${name})
  install(TARGETS ${name} DESTINATION lib/kinshape)
endfunction()

if(glfw3_FOUND)
  kinshape_add_drawing_program(kinshape-view glfw
    view_main.cc window.cc panels.cc live_session.cc replay_session.cc)
else()
  message(STATUS "GLFW was not found, so `kinshape view` is left out")
endif()
if(osmesa_FOUND)
  kinshape_add_drawing_program(kinshape-render PkgConfig::osmesa render_main.cc encoder.cc)
else()
  message(STATUS "OSMesa or libpng was not found, so `kinshape render` is left out")
endif()
