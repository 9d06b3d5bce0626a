# The installation and its CMake package. The folder names are fixed, because
# the program finds its parts relative to lib/; see host/locations.h.
include(CMakePackageConfigHelpers)

set(libraries kinshape_core kinshape_plant kinshape_simulation kinshape_fit)
set_target_properties(${libraries} PROPERTIES INSTALL_RPATH "$ORIGIN")
set_target_properties(kinshape_main PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
set_target_properties(${KINSHAPE_PLUGIN_TARGETS} PROPERTIES INSTALL_RPATH "$ORIGIN/../..")

install(TARGETS kinshape_sdk ${libraries} kinshape_main EXPORT kinshapeTargets
        RUNTIME DESTINATION bin LIBRARY DESTINATION lib)
install(TARGETS ${KINSHAPE_PLUGIN_TARGETS} DESTINATION lib/kinshape/plugins)
install(DIRECTORY framework/kinshape DESTINATION include FILES_MATCHING PATTERN *.h)
install(DIRECTORY scenes DESTINATION share/kinshape)
install(DIRECTORY docs DESTINATION share/doc/kinshape)
install(FILES README.md LICENSE DESTINATION share/doc/kinshape OPTIONAL)

# The code of these libraries is compiled into kinshape's own files.
set(compiled_in libeigen3-dev libboost1.*[0-9]-dev libcli11-dev nlohmann-json3-dev libfmt-dev libspdlog-dev)
if(TARGET kinshape-view)
  list(APPEND compiled_in libimgui-dev)
endif()
install(CODE "set(packages ${compiled_in})
              set(destination \"\${CMAKE_INSTALL_PREFIX}/share/licenses/kinshape\")")
install(SCRIPT cmake/CopyLicenses.cmake)

set(package lib/cmake/kinshape)
set(built_package ${PROJECT_BINARY_DIR}/${package})
configure_file(cmake/kinshapeConfig.cmake ${built_package}/kinshapeConfig.cmake COPYONLY)
configure_file(cmake/KinshapePlugin.cmake ${built_package}/KinshapePlugin.cmake COPYONLY)
write_basic_package_version_file(${built_package}/kinshapeConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
export(EXPORT kinshapeTargets NAMESPACE kinshape:: FILE ${built_package}/kinshapeTargets.cmake)
install(EXPORT kinshapeTargets NAMESPACE kinshape:: DESTINATION ${package})
install(FILES cmake/kinshapeConfig.cmake cmake/KinshapePlugin.cmake
              ${built_package}/kinshapeConfigVersion.cmake DESTINATION ${package})
