#include "renderer/import/scan/volume_placement.h"

#include <algorithm>
#include <cmath>

#include "afar/v1/recipe.pb.h"
#include "renderer/base/vector_message.h"

namespace afar {
namespace {

constexpr double kMinSpacing = 1e-12;
constexpr double kMaxSpacing = 1e12;
constexpr double kMaxSpacingRatio = 1000;
constexpr double kLeastStraightCosine = 0.99996;  // Half a degree.

absl::Status CheckSpacing(const Vec3d& spacing) {
  const auto [least, most] = std::minmax({spacing.x, spacing.y, spacing.z});
  if (!std::isnan(spacing.x + spacing.y + spacing.z) && least >= kMinSpacing &&
      most <= std::min(kMaxSpacing, least * kMaxSpacingRatio)) {
    return absl::OkStatus();
  }
  return BadFile("its samples are ", spacing.x, ", ", spacing.y, " and ", spacing.z,
                 " apart, but each spacing must be from ", kMinSpacing, " to ", kMaxSpacing,
                 " and within ", kMaxSpacingRatio, " times the others; see source.volume.spacing");
}

// For each of the world's axes, the file's that is most nearly along it.
std::array<uint32_t, 3> NearestAxes(const std::array<Vec3d, 3>& directions) {
  std::array<uint32_t, 3> order = {0, 1, 2};
  std::array<uint32_t, 3> best = order;
  double best_sum = 0;
  do {
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis) sum += std::abs(directions[order[axis]][axis]);
    if (sum > best_sum) std::tie(best, best_sum) = std::pair(order, sum);
  } while (std::ranges::next_permutation(order).found);
  return best;
}

}  // namespace

absl::Status CheckVolumeSize(const SampleGrid& volume, const ImportLimits& limits) {
  if (std::ranges::min(volume.sizes) == 0 ||
      std::ranges::max(volume.sizes) > SampleGrid::kMaxSide) {
    return BadFile("it has ", volume.sizes[0], "x", volume.sizes[1], "x", volume.sizes[2],
                   " samples, but each side must be from 1 to ", SampleGrid::kMaxSide);
  }
  if (volume.count() * volume.format.bytes > limits.volume_bytes) {
    return OverLimit("bytes of samples", limits.volume_bytes);
  }
  return absl::OkStatus();
}

absl::Status PlaceVolume(SampleGrid volume, VolumePlacement placement, ImportContext& context) {
  Vec3d spacing = {};  // Along the file's axes.
  std::array<Vec3d, 3> directions = {};
  for (int axis = 0; axis < 3; ++axis) {
    spacing[axis] = LengthOf(placement.steps[axis]);
    directions[axis] = placement.steps[axis] * (1 / spacing[axis]);
    if (!std::isnormal(spacing[axis])) directions[axis] = VolumePlacement().steps[axis];
  }
  if (context.volume_recipe().has_spacing()) {
    const v1::Vector3& given = context.volume_recipe().spacing();
    spacing = {given.x(), given.y(), given.z()};
  }
  AFAR_RETURN_IF_ERROR(CheckSpacing(spacing));
  if (!(LengthOf(placement.first_sample) < kMaxSpacing)) {
    return BadFile("its origin is not finite, or is beyond ", kMaxSpacing);
  }

  const std::array<uint32_t, 3> nearest = NearestAxes(directions);
  Vec3d low = {};
  Vec3d extent = {};
  for (int axis = 0; axis < 3; ++axis) {
    const double cosine = directions[nearest[axis]][axis];
    if (std::abs(cosine) < kLeastStraightCosine) {
      context.Warn("its grid is oblique, and is drawn along the nearest axes");
    }
    volume.axes[axis] = {nearest[axis], cosine < 0};
    const double step = spacing[static_cast<int>(nearest[axis])];
    extent[axis] = step * volume.SizeAlong(axis);
    low[axis] = placement.first_sample[axis] - (cosine < 0 ? extent[axis] - step / 2 : step / 2);
  }
  OriginChooser chooser;
  chooser.Add(low);
  chooser.Add(low + extent);
  const Vec3d origin = chooser.Origin();
  const Box bounds = {ToSingle(low - origin), ToSingle(low - origin + extent)};
  if (!(MinComponent(bounds.Extent()) > 0))
    return BadFile("its samples are too close for its origin");
  context.SetScan({bounds, std::move(volume)}, origin);
  return absl::OkStatus();
}

}  // namespace afar
