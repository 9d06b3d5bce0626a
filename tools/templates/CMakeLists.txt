# The projects that `kinshape new` copies, each over the files of `project`. It fills in
# @NAME@ and @PREFIX@, and NAME in a file's name. `export` holds the pieces of the exported C.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/share/kinshape/templates SYMBOLIC)
install(DIRECTORY project system solver controller export DESTINATION share/kinshape/templates)

# The run-time controller, which `kinshape export` ships as it is.
set(runtime ${PROJECT_SOURCE_DIR}/framework/kinshape/runtime/c99)
file(CREATE_LINK ${runtime} ${PROJECT_BINARY_DIR}/share/kinshape/runtime SYMBOLIC)
install(DIRECTORY ${runtime}/ DESTINATION share/kinshape/runtime)
