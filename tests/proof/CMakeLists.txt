kinshape_add_tests(proof_tests core)
