kinshape_add_tests(export_tests export ${CMAKE_DL_LIBS})
