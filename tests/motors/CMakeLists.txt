kinshape_add_tests(motor_tests rig)
