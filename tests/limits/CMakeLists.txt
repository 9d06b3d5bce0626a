# Not under the sanitizers: these tests replace malloc and cap the address space.
kinshape_add_tests(limits_tests limits)
