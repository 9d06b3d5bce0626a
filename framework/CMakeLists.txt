# Headers only: all that a system plugin needs.
add_library(kinshape_sdk INTERFACE)
target_include_directories(kinshape_sdk INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:include>)
target_compile_features(kinshape_sdk INTERFACE cxx_std_20)
target_link_libraries(kinshape_sdk INTERFACE Eigen3::Eigen)
set_target_properties(kinshape_sdk PROPERTIES EXPORT_NAME sdk)
add_library(kinshape::sdk ALIAS kinshape_sdk)

function(kinshape_add_library name)
  list(TRANSFORM ARGN REPLACE .+ "kinshape/\\0/*.cc")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  add_library(kinshape_${name} SHARED ${sources})
  add_library(kinshape::${name} ALIAS kinshape_${name})
  target_link_libraries(kinshape_${name} PRIVATE fmt::fmt Boost::headers)
  target_compile_options(kinshape_${name} PRIVATE -fno-semantic-interposition -fvisibility-inlines-hidden)
  target_link_options(kinshape_${name} PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  set_target_properties(kinshape_${name} PROPERTIES EXPORT_NAME ${name})
endfunction()

# The mathematics and the plugin host, without MuJoCo.
kinshape_add_library(core support shaping control host)
target_link_libraries(kinshape_core
  PUBLIC kinshape_sdk
  PRIVATE PkgConfig::muparser PkgConfig::nlopt Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(kinshape_core PRIVATE
  BOOST_DLL_USE_STD_FS KINSHAPE_VERSION="${PROJECT_VERSION}")

# In one file with the law's flattened loops, it would be inlined into each.
set_source_files_properties(kinshape/shaping/linear_algebra.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

kinshape_add_library(plant plant)
target_link_libraries(kinshape_plant PUBLIC kinshape_core PRIVATE kinshape_mujoco PkgConfig::tinyxml2)

kinshape_add_library(simulation loop scenario experiment study)
target_link_libraries(kinshape_simulation
  PUBLIC kinshape_plant PRIVATE yaml-cpp nlohmann_json::nlohmann_json)
