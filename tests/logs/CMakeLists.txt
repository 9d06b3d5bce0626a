kinshape_add_tests(log_tests core kinshape::fit)
