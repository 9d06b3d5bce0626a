# The projects that `kinshape new` copies. It fills in @NAME@ and @PREFIX@, and
# NAME in a file's name.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/share/kinshape/templates SYMBOLIC)
install(DIRECTORY system solver DESTINATION share/kinshape/templates)
