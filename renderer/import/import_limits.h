#pragma once

#include <cstdint>
#include <string>

namespace afar {

// What an import refuses to go beyond. An image's sides are limited by kMaxImageSide.
struct ImportLimits {
  uint64_t file_bytes = uint64_t{8} << 30;    // Of each file that is read into memory.
  uint64_t volume_bytes = uint64_t{1} << 40;  // Of a volume's samples.
  uint64_t drawn_triangles = 10'000'000'000;  // Every instance counts.
  uint64_t instances = 16'000'000;
  uint64_t node_depth = 1024;
  uint64_t texels = uint64_t{1} << 32;  // Of all textures together.
  uint64_t voxels = 256'000'000;        // Every placement counts.
  // Where a few bytes can stand for many (compression, data used many times), the unpacked size is
  // held to `unpacked_bytes`, and `unpacked_ratio` more for each byte read.
  uint64_t unpacked_bytes = uint64_t{128} << 20;
  uint64_t unpacked_ratio = 1024;
  bool other_files = true;  // If not, all that the file refers to counts as missing.
  std::string folder;       // If set, so does all that lies outside this folder.
};

}  // namespace afar
