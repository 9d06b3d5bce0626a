kinshape_add_tests(study_tests study)
