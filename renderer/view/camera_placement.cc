#include "renderer/view/camera_placement.h"

#include <algorithm>
#include <cmath>

#include "common/find_by_name.h"
#include "common/status.h"
#include "renderer/base/vector_message.h"

namespace afar {
namespace {

// Of the products of a rotation's unit axes: room for matrices printed with three decimals.
constexpr double kMaxSkew = 5e-3;

struct Viewpoint {
  Vec3d eye;
  Vec3d forward;
  Vec3d up;
};

// The target is level with the scene's centre, so that a viewer can orbit it.
void Place(const Viewpoint& pose, const v1::Bounds& bounds, v1::Camera& camera) {
  const Vec3d low = FromMessage(bounds.min());
  const Vec3d high = FromMessage(bounds.max());
  const Vec3d forward = UnitOf(pose.forward);
  const double distance =
      std::max(Dot((low + high) * 0.5 - pose.eye, forward), 0.1 * LengthOf(high - low));
  *camera.mutable_eye() = ToMessage(pose.eye);
  *camera.mutable_target() = ToMessage(pose.eye + forward * distance);
  *camera.mutable_up() = ToMessage(UnitOf(pose.up));
}

absl::StatusOr<Viewpoint> ViewpointFromMatrix(const google::protobuf::RepeatedField<double>& m,
                                              bool is_camera_from_world) {
  if (m.size() != 12 && m.size() != 16) {
    return absl::InvalidArgumentError(
        absl::StrCat("the camera's matrix has ", m.size(), " numbers, but needs 12 or 16"));
  }
  if (m.size() == 16 && !(LengthOf({m[12], m[13], m[14]}) + std::abs(m[15] - 1) < 1e-5)) {
    return absl::InvalidArgumentError(
        "the camera's matrix must end in 0, 0, 0, 1: give it row by row");
  }
  const auto axis = [&](int i) {
    return is_camera_from_world ? Vec3d{m[4 * i], m[4 * i + 1], m[4 * i + 2]}
                                : Vec3d{m[i], m[4 + i], m[8 + i]};
  };
  const Vec3d x = axis(0);
  const Vec3d y = axis(1);
  const Vec3d z = axis(2);
  if (!(LengthOf(Cross(UnitOf(x), UnitOf(y)) - UnitOf(z)) < kMaxSkew &&
        std::abs(Dot(UnitOf(x), UnitOf(y))) < kMaxSkew)) {
    return absl::InvalidArgumentError(
        "the camera's matrix must have finite, right-handed axes at right angles");
  }
  const Vec3d shift = {m[3], m[7], m[11]};
  if (!is_camera_from_world) return Viewpoint{shift, -z, y};
  const Vec3d eye =
      x * (shift.x / Dot(x, x)) + y * (shift.y / Dot(y, y)) + z * (shift.z / Dot(z, z));
  return Viewpoint{-eye, z, -y};
}

}  // namespace

void PlaceCamera(const Transform& world_from_camera, const v1::SceneInfo& scene,
                 v1::Camera& camera) {
  Place({FromMessage(scene.origin()) + ToDouble(world_from_camera.origin),
         ToDouble(-world_from_camera.z), ToDouble(world_from_camera.y)},
        scene.bounds(), camera);
}

absl::StatusOr<v1::Camera> WithVectors(const v1::Camera& camera, const v1::SceneInfo& scene,
                                       const RigView& rig, const Moment& moment) {
  v1::Camera placed;
  if (!camera.name().empty()) {
    AFAR_ASSIGN_OR_RETURN(const uint32_t number,
                          FindByName(scene.cameras(), "camera", camera.name()));
    placed = Overlaid({}, scene.cameras(static_cast<int>(number)).camera());
    PlaceCamera(NodeStates::At(rig, moment).WorldFrom(rig.cameras[number]), scene, placed);
  }
  const bool has_pose = !camera.world_from_camera().empty();
  const bool has_extrinsics = !camera.camera_from_world().empty();
  if (has_pose || has_extrinsics) {
    if ((has_pose && has_extrinsics) || camera.has_eye() || camera.has_target() ||
        camera.has_up()) {
      return absl::InvalidArgumentError(
          "a camera with a matrix takes no eye, target, up or second matrix");
    }
    AFAR_ASSIGN_OR_RETURN(
        const Viewpoint pose,
        ViewpointFromMatrix(has_pose ? camera.world_from_camera() : camera.camera_from_world(),
                            has_extrinsics));
    Place(pose, scene.bounds(), placed);
  }
  return Overlaid(std::move(placed), camera);
}

v1::Camera Overlaid(v1::Camera base, const v1::Camera& camera) {
  if (camera.has_eye()) *base.mutable_eye() = camera.eye();
  if (camera.has_target()) *base.mutable_target() = camera.target();
  if (camera.has_up()) *base.mutable_up() = camera.up();
  if (camera.has_fov_degrees()) base.set_fov_degrees(camera.fov_degrees());
  if (camera.has_orthographic_height()) base.set_orthographic_height(camera.orthographic_height());
  if (camera.has_intrinsics()) *base.mutable_intrinsics() = camera.intrinsics();
  return base;
}

}  // namespace afar
