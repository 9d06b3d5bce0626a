kinshape_add_helper(kinshape-fit SOURCES fit_main.cc LIBRARIES kinshape::fit)
