kinshape_add_tests(export_tests export kinshape_mujoco ${CMAKE_DL_LIBS})
