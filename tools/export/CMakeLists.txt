target_sources(kinshape_program PRIVATE
  c_text.cc compiled.cc constants.cc export.cc parts.cc samplers.cc series.cc sources.cc table.cc verification.cc)
target_link_libraries(kinshape_program PRIVATE ${CMAKE_DL_LIBS})
