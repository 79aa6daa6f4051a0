#include "renderer/raster/raster_pass.h"

#include "renderer/raster/rasterizer.h"

namespace afar {
namespace {

class HostRasterPass final : public Pass {
 public:
  const char* Stage() const override { return "visibility"; }
  absl::Status Run(const Frame& frame) override { return rasterizer_.DrawView(frame); }

 private:
  Rasterizer rasterizer_;
};

}  // namespace

std::unique_ptr<Pass> MakeHostRasterPass() { return std::make_unique<HostRasterPass>(); }

}  // namespace afar
