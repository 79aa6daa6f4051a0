afar_library(shadow
  SOURCES block_pyramid.cc bottom_up.cc edge_matcher.cc leaf_planes.cc plane_tree.cc top_down.cc
          casters.cc map_builder.cc map_check.cc projection.cc shadow_maps.cc map_shadow_pass.cc
          filter_levels.cc solids.cc stored_map.cc tile_encoder.cc tile_plan.cc
          stack_bricks.cc stack_lines.cc stack_sieve.cc stack_slices.cc stack_texels.cc
          short_planes.cc subtree_matcher.cc tile_draft.cc
          stack_builder.cc stack_cell.cc stack_check.cc stack_encoder.cc stack_layout.cc
          stack_palette.cc stored_stack.cc sun_shadow_pass.cc
          soft_resolution.cc
  KERNELS build_kernels.cc shadow_kernel.cc stack_fit_kernel.cc stack_kernels.cc
  DEPS afar_frame afar_scene absl::flat_hash_map absl::flat_hash_set absl::synchronization
)
afar_library(lamp_shadows
  SOURCES lamp_maps.cc moving_pass.cc
  KERNELS lamp_kernels.cc
  DEPS afar_shadow)
