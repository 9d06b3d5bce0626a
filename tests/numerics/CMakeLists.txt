kinshape_add_tests(numerics_tests core kinshape::fit)
