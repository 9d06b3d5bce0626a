# Headers only: all that a system plugin needs.
add_library(kinshape_sdk INTERFACE)
target_include_directories(kinshape_sdk INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:include>)
target_compile_features(kinshape_sdk INTERFACE cxx_std_20)
target_link_libraries(kinshape_sdk INTERFACE Eigen3::Eigen)
set_target_properties(kinshape_sdk PROPERTIES EXPORT_NAME sdk)
add_library(kinshape::sdk ALIAS kinshape_sdk)

# The sources of the LAYERS. Those that match HOT hold inner loops, and are
# compiled apart from the rest.
function(kinshape_add_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "HOT" "LAYERS;PUBLIC;PRIVATE")
  list(TRANSFORM arg_LAYERS REPLACE .+ "kinshape/\\0/*.cc")
  file(GLOB_RECURSE cold CONFIGURE_DEPENDS ${arg_LAYERS})
  set(hot ${cold})
  list(FILTER hot INCLUDE REGEX "/kinshape/(${arg_HOT})(\\.cc$|/)")
  list(REMOVE_ITEM cold ${hot})
  set(target kinshape_${name})
  add_library(${target} SHARED ${hot} $<TARGET_OBJECTS:${target}_cold>)
  add_library(${target}_cold OBJECT ${cold})
  kinshape_optimise_lightly(${target}_cold)
  add_library(kinshape::${name} ALIAS ${target})
  foreach(part IN ITEMS ${target} ${target}_cold)
    target_link_libraries(${part} PUBLIC ${arg_PUBLIC} PRIVATE fmt::fmt Boost::headers ${arg_PRIVATE})
    target_compile_options(${part} PRIVATE -fno-semantic-interposition -fvisibility-inlines-hidden)
  endforeach()
  # A program's own copies of templates, perhaps unoptimised, must not replace ours.
  target_link_options(${target} PRIVATE LINKER:-Bsymbolic-functions
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
endfunction()

# The mathematics, the plugin host and the design, without MuJoCo.
kinshape_add_library(core
  LAYERS support math model shaping symbolic planning runtime host design
  HOT "support/(tape|tabular/cells)|math/(sized|chebyshev|least_squares)|model/(dynamics|ideal_loop|lqr)|shaping/(curves|law)|symbolic/(enclosure|box_evaluator|conditions)|planning/replan/(ilqr|replanner)|runtime/(callbacks|runtime_controller)|host/law_guards"
  PUBLIC kinshape_sdk
  PRIVATE PkgConfig::muparser PkgConfig::nlopt Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(kinshape_core_cold PRIVATE
  BOOST_DLL_USE_STD_FS KINSHAPE_VERSION="${PROJECT_VERSION}")

kinshape_add_library(plant
  LAYERS plant
  HOT "plant/model_plant"
  PUBLIC kinshape_core
  PRIVATE kinshape_mujoco PkgConfig::tinyxml2)

kinshape_add_library(simulation
  LAYERS loop scenario experiment study simulation
  HOT "loop/(closed_loop|controller_stage|metrics|simulation)"
  PUBLIC kinshape_plant
  PRIVATE yaml-cpp nlohmann_json::nlohmann_json)

# It is a library of its own, so that a first run does not wait for it.
kinshape_add_library(fit
  LAYERS fit
  HOT "fit/(prediction|shooting)"
  PUBLIC kinshape_simulation
  PRIVATE nlohmann_json::nlohmann_json)
