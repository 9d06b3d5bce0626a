kinshape_add_tests(host_tests core)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/faulty)
target_compile_definitions(host_tests PRIVATE FAULTY_PLUGINS="${CMAKE_LIBRARY_OUTPUT_DIRECTORY}"
  COMPILER="${CMAKE_CXX_COMPILER}" EIGEN_FOLDER="$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>")

foreach(name IN ITEMS misbehaving odd_law printed)
  kinshape_add_plugin(${name} SOURCES plugins/${name}.cc)
  target_link_libraries(${name} PRIVATE kinshape::core)
  target_compile_options(${name} PRIVATE -O0)
  add_dependencies(host_tests ${name})
endforeach()

foreach(fault IN ITEMS no_entry other_version missing_symbol missing_library)
  add_library(${fault} MODULE plugins/unloadable.cc)
  string(TOUPPER ${fault} macro)
  target_compile_definitions(${fault} PRIVATE ${macro})
  set_target_properties(${fault} PROPERTIES PREFIX "" SKIP_BUILD_RPATH ON
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/unloadable)
  add_dependencies(host_tests ${fault})
endforeach()
add_library(out_of_reach SHARED plugins/unloadable.cc)
set_target_properties(out_of_reach PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(missing_library PRIVATE out_of_reach)
