kinshape_add_tests(rig_tests rig)
