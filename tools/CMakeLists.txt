# What the program and its helper programs share.
add_library(kinshape_cli STATIC cli/options.cc cli/common.cc cli/progress.cc)
target_include_directories(kinshape_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(kinshape_cli
  PUBLIC kinshape::simulation spdlog::spdlog nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 Threads::Threads)

file(GLOB commands CONFIGURE_DEPENDS cli/*_command.cc)
add_executable(kinshape_program cli/main.cc ${commands})
set_target_properties(kinshape_program PROPERTIES OUTPUT_NAME kinshape EXPORT_NAME kinshape)
add_executable(kinshape::kinshape ALIAS kinshape_program)
target_link_libraries(kinshape_program PRIVATE kinshape_cli)
add_dependencies(kinshape_program kinshape_plugins)

foreach(part IN ITEMS report export viewer templates mpi benchmarks)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
