// A program of its own, since it counts every use of operator new.

#include <gtest/gtest.h>

#include <atomic>
#include <cstdlib>
#include <new>

#include "tests/support/metered_device.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace {

std::atomic<int> heap_allocations = 0;

void* Counted(size_t bytes, size_t alignment) {
  ++heap_allocations;
  void* memory = nullptr;
  if (posix_memalign(&memory, std::max(alignment, sizeof(void*)), bytes) != 0) {
    throw std::bad_alloc();
  }
  return memory;
}

}  // namespace

// The array forms call these.
void* operator new(size_t bytes) { return Counted(bytes, alignof(std::max_align_t)); }
void* operator new(size_t bytes, std::align_val_t alignment) {
  return Counted(bytes, static_cast<size_t>(alignment));
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*bytes*/) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }

namespace afar {
namespace {

struct Cost {
  int allocations = 0;
  int waits = 0;
};

class SteadyState : public testing::Test {
 protected:
  SteadyState() {
    auto owned = std::make_unique<MeteredDevice>();
    device_ = owned.get();
    scene_.MoveTo(std::move(owned));
  }

  // Of one lap of a walk through four views. Lists grow to the longest that they have held, and
  // jitter brings new lengths, so this is the cheaper of the third lap and the fourth.
  Cost CostOfALap(const std::string& options, int frames_per_view) {
    Renderer renderer(scene_.scene());
    renderer.SetMovingQuality(Quality::kFast);
    renderer.SetLiveClock(0);
    Nv12Picture picture;
    Cost laps[4];
    for (int step = 0; step < 16; ++step) {
      Must(renderer.SetView(ViewOf(absl::StrCat("size=96x64 target=0,0.5,0 set=ssdo.enabled=true ",
                                                "eye=", 0.1 * (step % 4), ",3,6 ", options))));
      const Cost before = {heap_allocations + device_->allocations, device_->waits};
      for (int frame = 0; frame < frames_per_view; ++frame) {
        Must(renderer.RenderFrame());
        Must(renderer.ReadNv12(picture));
      }
      laps[step / 4].allocations += heap_allocations + device_->allocations - before.allocations;
      laps[step / 4].waits += device_->waits - before.waits;
    }
    return laps[2].allocations < laps[3].allocations ? laps[2] : laps[3];
  }

 private:
  TestScene scene_{RandomScene(1),
                   "voxel { resolution: 32 } sun { path { shadow_maps: 2 shadow_resolution: 64 } } "
                   "lod { simplify: TOGGLE_ON } bake { parameter_samples: 2 texture_resolution: 64 "
                   "views: 4 image_resolution: 16 samples_per_pixel: 1 }"};
  const MeteredDevice* device_;
};

TEST_F(SteadyState, DrawingAllocatesNothing) {
  const int before = heap_allocations;
  ViewOf("size=96x64");
  ASSERT_GT(heap_allocations, before) << "the count is not wired up";
  for (const char* options :
       {"mode=mesh", "mode=baked", "mode=voxel", "mode=reference", "mode=mesh aov=depth",
        "mode=mesh set=quality.preset=best", "mode=mesh set=visibility.source=rays",
        "mode=mesh set=lights.sun_turn_degrees=30", "mode=mesh set=soft_shadows.enabled=true",
        "mode=mesh set=lod.use=on", "mode=mesh set=glare.enabled=true"}) {
    EXPECT_EQ(CostOfALap(options, 1).allocations, 0) << options << ", moving";
    EXPECT_EQ(CostOfALap(options, 3).allocations, 0) << options << ", refining";
  }
}

TEST_F(SteadyState, AMovingFrameWaitsForItsDeviceOnlyWhenDrawnAndWhenConverted) {
  for (const char* options : {"mode=mesh", "mode=voxel"}) {
    EXPECT_EQ(CostOfALap(options, 1).waits, 4 * 2) << options;
  }
}

}  // namespace
}  // namespace afar
