#include "renderer/post/read_back.h"

#include "renderer/post/nv12_kernel.h"

namespace afar {

absl::Status ReadNv12(Device& device, FrameBuffers& buffers, const PixelGrid& grid,
                      Nv12Picture& picture) {
  constexpr uint32_t kRowAlignment = kMaxLanes * sizeof(uint32_t);
  picture.width = grid.width + grid.width % 2;
  picture.height = grid.height + grid.height % 2;
  picture.stride = (grid.width + kRowAlignment - 1) / kRowAlignment * kRowAlignment;
  const size_t words = picture.bytes() / sizeof(uint32_t);
  if (picture.device != &device || picture.words.size() != words) {
    AFAR_ASSIGN_OR_RETURN(picture.words, DeviceArray<uint32_t>::Allocate(device, words));
    picture.device = &device;
  }
  Nv12Kernel kernel = {.grid = grid, .words_per_row = picture.stride / 4};
  AFAR_ASSIGN_OR_RETURN(kernel.display, buffers.Get(kDisplay));
  kernel.luma = picture.words.data();
  kernel.chroma = kernel.luma + size_t{kernel.words_per_row} * picture.height;
  AFAR_RETURN_IF_ERROR(Launch(device, kernel, kernel.words_per_row * picture.height / 2));
  return device.Finish();
}

absl::StatusOr<Rgba8Image> ReadDisplay(FrameBuffers& buffers, const PixelGrid& grid,
                                       bool has_alpha) {
  AFAR_ASSIGN_OR_RETURN(const auto blocks, buffers.Download(kDisplay));
  Rgba8Image image = {grid.width, grid.height};
  image.pixels.reserve(size_t{grid.width} * grid.height);
  for (uint32_t y = 0; y < grid.height; ++y) {
    for (uint32_t x = 0; x < grid.width; ++x) {
      image.pixels.push_back(LoadValue<float>(blocks.data(), grid.Item(x, y)));
    }
  }
  image.has_alpha = has_alpha;
  for (uint32_t& pixel : std::span(image.pixels).first(has_alpha ? image.pixels.size() : 0)) {
    const float alpha = UnpackUnorm<8>(pixel >> 24U);
    if (alpha > 0) pixel = PackRgba8(UnpackRgb8(pixel) / alpha, alpha);
  }
  return image;
}

absl::StatusOr<LinearImage> ReadLinear(FrameBuffers& buffers, BufferName<ColorBlock> picture,
                                       const PixelGrid& grid, uint32_t channels) {
  AFAR_ASSIGN_OR_RETURN(const auto blocks, buffers.Download(picture));
  std::vector<ValueBlock<float>> coverage;
  if (channels == 4) {
    AFAR_ASSIGN_OR_RETURN(coverage, buffers.Download(kResolvedCoverage));
  }
  LinearImage image = {grid.width, grid.height, channels};
  image.values.reserve(size_t{grid.width} * grid.height * channels);
  for (uint32_t y = 0; y < grid.height; ++y) {
    for (uint32_t x = 0; x < grid.width; ++x) {
      const Vec3 color = LoadColor<float>(blocks.data(), grid.Item(x, y));
      image.values.push_back(color.x);
      if (channels >= 3) image.values.insert(image.values.end(), {color.y, color.z});
      if (channels == 4) image.values.push_back(LoadValue<float>(coverage.data(), grid.Item(x, y)));
    }
  }
  return image;
}

}  // namespace afar
