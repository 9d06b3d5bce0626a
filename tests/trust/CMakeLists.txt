kinshape_add_tests(trust_tests core)
