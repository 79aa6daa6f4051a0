afar_add_subdirectories()
afar_library(voxel
  SOURCES dag_assembler.cc dag_build.cc dag_estimate.cc voxel_dag.cc
  DEPS afar_voxel_attributes afar_voxel_shape afar_voxel_source absl::str_format)
afar_library(voxel_builder SOURCES dag_sections.cc DEPS afar_voxel afar_voxel_scan)
