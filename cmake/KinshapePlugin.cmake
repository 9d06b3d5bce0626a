# kinshape_add_plugin(<target> SOURCES <file>... [SCENE <mjcf>])
#
# Builds <target>.so, which exports only its entry points. SCENE is compiled in
# as the system's own scene, so it must not include other files. A plugin that
# calls the framework also links kinshape::core.
function(kinshape_add_plugin target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "SCENE" "SOURCES")
  add_library(${target} MODULE ${arg_SOURCES})
  target_link_libraries(${target} PRIVATE kinshape::sdk)
  target_compile_options(${target} PRIVATE -fno-math-errno)
  # Matrices on the heap pass between the host and a plugin, so both must allocate
  # them alike, whatever processor the plugin is built for.
  target_compile_definitions(${target} PRIVATE
    EIGEN_DONT_VECTORIZE EIGEN_MAX_ALIGN_BYTES=16 EIGEN_MAX_STATIC_ALIGN_BYTES=16)
  set_target_properties(${target} PROPERTIES
    PREFIX "" CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  if(arg_SCENE)
    cmake_path(ABSOLUTE_PATH arg_SCENE)
    file(READ "${arg_SCENE}" xml)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${arg_SCENE}")
    set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}_scene")
    file(CONFIGURE OUTPUT "${folder}/embedded_scene.h" @ONLY CONTENT [=[
static constexpr char kKinshapeSceneText[] = R"kinshape(@xml@)kinshape";
#define KINSHAPE_SCENE_TEXT kKinshapeSceneText
]=])
    target_include_directories(${target} SYSTEM PRIVATE "${folder}")
    target_compile_definitions(${target} PRIVATE KINSHAPE_SCENE_HEADER=<embedded_scene.h>)
  endif()
endfunction()
