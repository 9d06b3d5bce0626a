kinshape_add_tests(fit_tests fit kinshape::fit kinshape_mujoco)
target_sources(fit_tests PRIVATE made_rig.cc)
