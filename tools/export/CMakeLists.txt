file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(kinshape_export STATIC ${sources})
target_include_directories(kinshape_export PUBLIC ..)
target_link_libraries(kinshape_export PUBLIC kinshape::simulation PRIVATE fmt::fmt Boost::headers ${CMAKE_DL_LIBS})
# Its files share their headers, which take most of the time.
set_target_properties(kinshape_export PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(kinshape_program PRIVATE kinshape_export)
