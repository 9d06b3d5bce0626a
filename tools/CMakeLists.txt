# What the program and its helper programs share.
add_library(kinshape_cli STATIC cli/options.cc cli/common.cc cli/progress.cc)
target_include_directories(kinshape_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(kinshape_cli
  PUBLIC kinshape::simulation spdlog::spdlog nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 Threads::Threads)

file(GLOB commands CONFIGURE_DEPENDS cli/*_command.cc)
add_executable(kinshape_main cli/main.cc ${commands})
set_target_properties(kinshape_main PROPERTIES OUTPUT_NAME kinshape EXPORT_NAME kinshape)
add_executable(kinshape::kinshape ALIAS kinshape_main)
target_link_libraries(kinshape_main PRIVATE kinshape_cli)
add_dependencies(kinshape_main kinshape_plugins)
# They only read options and print, and keep their unoptimised templates to themselves.
foreach(target IN ITEMS kinshape_cli kinshape_main)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release,Sanitize>:-O0 -fvisibility=hidden -fvisibility-inlines-hidden>)
endforeach()

# The program with all its helpers.
add_custom_target(kinshape_program)
add_dependencies(kinshape_program kinshape_main)

# A program that `kinshape` replaces itself with, for a command that the others
# should neither wait to compile nor load the libraries of.
function(kinshape_add_helper name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE kinshape_cli ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${KINSHAPE_HELPER_FOLDER} INSTALL_RPATH "$ORIGIN/..")
  kinshape_optimise_lightly(${name})
  target_compile_options(${name} PRIVATE $<$<CONFIG:Sanitize>:-O0>)
  add_dependencies(kinshape_program ${name})
  install(TARGETS ${name} DESTINATION lib/kinshape)
endfunction()

foreach(part IN ITEMS drawing fit report export viewer templates mpi benchmarks)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
