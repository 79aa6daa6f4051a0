#include "renderer/visibility/ray_visibility_pass.h"

#include <algorithm>

#include "renderer/base/parallel.h"
#include "renderer/base/random.h"
#include "renderer/scene/dissolve.h"
#include "renderer/trace/ray_scene.h"

namespace afar {
namespace {

constexpr size_t kBlocksPerTask = 64;

// One block's camera rays. Filters are slow, so all lanes are first traced with none, and only
// those that hit something they should pass through are traced again.
class Packet {
 public:
  Packet(const Frame& frame, const RayScene& rays)
      : frame_(frame),
        rays_(rays),
        blend_(frame.has_glass_layer ? BlendRule::kAnyAlpha : BlendRule::kAsMask) {}

  // Traces the block whose top left pixel is `corner`.
  void Trace(Vec2Of<uint32_t> corner) {
    corner_ = corner;
    if (frame_.camera.orthographic) {
      Aim<true>();
    } else {
      Aim<false>();
    }
    rays_.Intersect16(valid_, query_, /*coherent=*/true, {.blend = blend_});
    const auto passes = [this](uint32_t lane) { return HitsHiddenBack(lane) || IsDissolved(lane); };
    if ((MayHitBack() || !frame_.dissolves.empty()) && Choose(passes)) {
      Retrace({.skip_hidden_backs = true, .blend = blend_});
    }
  }

  // Moves the see-through hits to `glass`, and finds what lies behind them.
  void SplitOffGlass(VisibilityBlock& glass) {
    if (!Choose([this](uint32_t lane) { return MaterialAt(lane).IsSeeThrough(); })) {
      std::ranges::fill(glass.depth, 0.0f);
      return;
    }
    Write(glass);
    // One triangle can give distances that differ in their last digits.
    constexpr float kJustBehind = 1 + 0x1p-18f;
    float blended_until[kBlockPixels];
    const uint32_t seed = Hash(Hash(corner_.y << 16U | corner_.x) + frame_.sample);
    for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
      if (valid_[lane] == 0) glass.depth[lane] = 0;
      blended_until[lane] = glass.depth[lane] * kJustBehind;
      query_.ray.id[lane] = seed * kBlockPixels + lane;
    }
    Retrace({.skip_glass = true,
             .skip_hidden_backs = true,
             .blend = BlendRule::kByChance,
             .skip_blended_until = blended_until});
  }

  void Write(VisibilityBlock& __restrict block) const {
    for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
      const float distance = query_.ray.tfar[lane];
      const uint32_t placed = query_.hit.instID[0][lane];
      const uint32_t unplaced = query_.hit.geomID[lane];
      block.depth[lane] = distance == kInfinity ? 0 : distance;
      block.instance[lane] = placed == RTC_INVALID_GEOMETRY_ID ? unplaced : placed;
      block.primitive[lane] = query_.hit.primID[lane];
    }
  }

 private:
  // With a copy of the camera that cannot alias the rays, and no branch, the loop vectorises.
  template <bool kOrthographic>
  void Aim() {
    Camera camera = frame_.camera;
    camera.orthographic = kOrthographic;
    const Vec2Of<uint32_t> corner = corner_;
    for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
      const auto [origin, direction] = camera.RayAt(ToFloat(corner.x + lane % kBlockSide),
                                                    ToFloat(corner.y + lane / kBlockSide));
      SetLane(query_.ray, lane, origin, direction, kInfinity);
      query_.hit.geomID[lane] = query_.hit.instID[0][lane] = RTC_INVALID_GEOMETRY_ID;
      valid_[lane] = -1;
    }
  }

  Vec3 DirectionAt(uint32_t lane) const {
    return {query_.ray.dir_x[lane], query_.ray.dir_y[lane], query_.ray.dir_z[lane]};
  }
  // In object space.
  Vec3 NormalAt(uint32_t lane) const {
    return {query_.hit.Ng_x[lane], query_.hit.Ng_y[lane], query_.hit.Ng_z[lane]};
  }
  const Instance& InstanceAt(uint32_t lane) const {
    return rays_.mesh().instances[RayScene::InstanceOf(query_.hit, lane)];
  }
  const Material& MaterialAt(uint32_t lane) const {
    return rays_.mesh().MaterialOf(InstanceAt(lane));
  }

  // A test with no branches that most packets fail.
  bool MayHitBack() const {
    uint32_t doubts = 0;
    for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
      doubts |= static_cast<uint32_t>(Dot(NormalAt(lane), DirectionAt(lane)) > 0) |
                static_cast<uint32_t>(query_.hit.instID[0][lane] != RTC_INVALID_GEOMETRY_ID);
    }
    return doubts != 0;
  }

  bool HitsHiddenBack(uint32_t lane) const {
    if (MaterialAt(lane).Has(Material::kDoubleSided)) return false;
    const Transform& world_from_object = InstanceAt(lane).world_from_object;
    return Dot(world_from_object.ForNormals().Direction(NormalAt(lane)), DirectionAt(lane)) > 0;
  }

  bool IsDissolved(uint32_t lane) const {
    if (frame_.dissolves.empty()) return false;
    const MeshView& scene = rays_.mesh();
    return !frame_.dissolves[RayScene::InstanceOf(query_.hit, lane)].Keeps(
        scene.triangles[scene.MeshOf(InstanceAt(lane)).first_triangle + query_.hit.primID[lane]],
        Vec2{query_.hit.u[lane], query_.hit.v[lane]});
  }

  // Marks the lanes whose hit passes `test` for the next trace. Returns whether there are any.
  template <class Test>
  bool Choose(Test test) {
    bool any = false;
    for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
      const bool chosen = query_.hit.geomID[lane] != RTC_INVALID_GEOMETRY_ID && test(lane);
      valid_[lane] = chosen ? -1 : 0;
      any = any || chosen;
    }
    return any;
  }

  // From the eye again, since a surface that counts may lie exactly on the one that does not.
  void Retrace(RayFilter filter) {
    if (!frame_.dissolves.empty()) filter.dissolves = frame_.dissolves.data;
    for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
      if (valid_[lane] == 0) continue;
      query_.ray.tfar[lane] = kInfinity;
      query_.hit.geomID[lane] = query_.hit.instID[0][lane] = RTC_INVALID_GEOMETRY_ID;
    }
    rays_.Intersect16(valid_, query_, /*coherent=*/true, filter);
  }

  RTCRayHit16 query_ = {};
  alignas(64) int valid_[kBlockPixels] = {};
  Vec2Of<uint32_t> corner_ = {};
  const Frame& frame_;
  const RayScene& rays_;
  const BlendRule blend_;
};

class RayVisibilityPass final : public Pass {
 public:
  const char* Stage() const override { return "visibility"; }
  bool Traces() const override { return true; }

  absl::Status Run(const Frame& frame) override {
    if (frame.has_levels) AFAR_RETURN_IF_ERROR(FollowLevels(frame));
    const RayScene& rays = frame.has_levels ? *at_levels_ : *frame.rays;
    const size_t count = frame.grid.BlockCount();
    Span<VisibilityBlock> nearest_on_device = {nullptr, count};
    Span<VisibilityBlock> glass_on_device = {nullptr, frame.has_glass_layer ? count : 0};
    AFAR_ASSIGN_OR_RETURN(nearest_on_device.data, frame.buffers.Get(kVisibility));
    if (frame.has_glass_layer) {
      AFAR_ASSIGN_OR_RETURN(glass_on_device.data, frame.buffers.Get(kGlassVisibility));
    }
    const Span<VisibilityBlock> nearest = nearest_writer_.Begin(frame.device, nearest_on_device);
    const Span<VisibilityBlock> glass = glass_writer_.Begin(frame.device, glass_on_device);

    ParallelFor(count, kBlocksPerTask, [&](size_t begin, size_t end) {
      Packet packet(frame, rays);
      for (size_t block = begin; block < end; ++block) {
        packet.Trace(frame.grid.Pixel<float>(static_cast<uint32_t>(block) * kBlockPixels));
        if (frame.has_glass_layer) packet.SplitOffGlass(glass[block]);
        packet.Write(nearest[block]);
      }
    });

    if (frame.has_glass_layer) {
      AFAR_RETURN_IF_ERROR(glass_writer_.End(frame.device, glass_on_device));
    }
    return nearest_writer_.End(frame.device, nearest_on_device);
  }

 private:
  absl::Status FollowLevels(const Frame& frame) {
    MeshView chosen = frame.host_mesh;
    const auto is_same = [](const Instance& a, const Instance& b) {
      return a.mesh == b.mesh && a.flags == b.flags;
    };
    if (at_levels_ != nullptr && pose_number_ == frame.pose_number &&
        std::ranges::equal(instances_, chosen.instances, is_same)) {
      return absl::OkStatus();
    }
    at_levels_.reset();
    pose_number_ = frame.pose_number;
    instances_.assign(chosen.instances.begin(), chosen.instances.end());
    chosen.instances = SpanOf(instances_);
    AFAR_ASSIGN_OR_RETURN(at_levels_, frame.rays->WithLevels(chosen));
    return absl::OkStatus();
  }

  // The scene at the levels of detail of the last frame that had any.
  std::vector<Instance> instances_;
  uint64_t pose_number_ = 0;
  std::unique_ptr<RayScene> at_levels_;
  HostWriter<VisibilityBlock> nearest_writer_;
  HostWriter<VisibilityBlock> glass_writer_;
};

}  // namespace

std::unique_ptr<Pass> MakeRayVisibilityPass() { return std::make_unique<RayVisibilityPass>(); }

}  // namespace afar
