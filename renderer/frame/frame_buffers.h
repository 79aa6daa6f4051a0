#pragma once

#include <map>
#include <string_view>

#include "renderer/device/device_array.h"
#include "renderer/frame/blocks.h"

namespace afar {

// One viewer's named frame buffers, in a device's memory. A buffer is made at its first use, not
// initialised, and keeps its contents until the picture's size changes.
class FrameBuffers {
 public:
  explicit FrameBuffers(Device& device) : device_(device) {}

  // Returns whether the buffers were lost.
  bool Resize(const PixelGrid& grid);

  // Frees them all.
  void Clear() { buffers_.clear(); }

  // One block for each of the grid's.
  template <class Block>
  absl::StatusOr<Block*> Get(BufferName<Block> name) {
    AFAR_ASSIGN_OR_RETURN(std::byte * bytes, GetBytes(name.text, sizeof(Block)));
    return reinterpret_cast<Block*>(bytes);
  }

  template <class Block>
  absl::StatusOr<std::vector<Block>> Download(BufferName<Block> name) {
    AFAR_ASSIGN_OR_RETURN(const Block* blocks, Get(name));
    std::vector<Block> host(block_count_);
    AFAR_RETURN_IF_ERROR(device_.CopyToHost(host.data(), blocks, host.size() * sizeof(Block)));
    return host;
  }

  // Exchanges two buffers' contents, with no copy.
  template <class Block>
  void Swap(BufferName<Block> a, BufferName<Block> b) {
    std::swap(buffers_[a.text], buffers_[b.text]);
  }

 private:
  absl::StatusOr<std::byte*> GetBytes(std::string_view name, size_t block_bytes);

  Device& device_;
  size_t block_count_ = 0;
  std::map<std::string_view, DeviceArray<std::byte>> buffers_;
};

}  // namespace afar
