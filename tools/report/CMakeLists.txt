target_sources(kinshape_program PRIVATE
  chart.cc field_plot.cc page.cc run_data.cc run_sections.cc sweep_sections.cc)
