# What the viewer, the videos and the report share. No OpenGL here.
add_library(kinshape_drawing STATIC EXCLUDE_FROM_ALL axis.cc energy_plane.cc figure.cc framing.cc pose.cc)
target_link_libraries(kinshape_drawing PUBLIC kinshape_cli kinshape_mujoco)
kinshape_optimise_lightly(kinshape_drawing)
