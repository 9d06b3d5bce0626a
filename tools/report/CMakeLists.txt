file(GLOB sources CONFIGURE_DEPENDS *.cc)
kinshape_add_helper(kinshape-report SOURCES ${sources} LIBRARIES kinshape_drawing kinshape::fit)
