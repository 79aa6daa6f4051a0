#include "renderer/frame/frame_buffers.h"

#include <utility>

namespace afar {

bool FrameBuffers::Resize(const PixelGrid& grid) {
  if (std::exchange(block_count_, grid.BlockCount()) == grid.BlockCount()) return false;
  Clear();
  return true;
}

absl::StatusOr<std::byte*> FrameBuffers::GetBytes(std::string_view name, size_t block_bytes) {
  DeviceArray<std::byte>& buffer = buffers_[name];
  if (buffer.data() == nullptr) {
    AFAR_ASSIGN_OR_RETURN(buffer,
                          DeviceArray<std::byte>::Allocate(device_, block_count_ * block_bytes));
  }
  return buffer.data();
}

}  // namespace afar
