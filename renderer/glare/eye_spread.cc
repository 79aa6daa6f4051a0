#include "renderer/glare/eye_spread.h"

#include "renderer/glare/eye/pupil.h"
#include "renderer/glare/optics_kernels.h"

namespace afar {
namespace {

// A loop is made anew when the pupil has adapted by this much, in millimetres.
constexpr float kLoopPupilStep = 0.5f;
// The most that ten thousand particles of each kind take, and sums of columns.
constexpr uint64_t kSmallBytes = 1 << 20;

uint32_t WidestSide(float eye_scale) {
  return EyeAperture::SideFor(kWidestPupilMillimetres * eye_scale);
}

uint32_t LoopFrames(const SpreadRecipe& recipe) { return recipe.animated ? recipe.loop_frames : 0; }

uint32_t SpreadFloats(const SpreadRecipe& recipe) {
  return 3 * GlareSpread::Reaching(recipe.options.Reach()).planes.step;
}

}  // namespace

uint64_t EyeSpread::BytesFor(const SpreadRecipe& recipe) {
  const uint32_t texels = recipe.optics.texels;
  const uint64_t host_side =
      EyeAperture::SideFor(kWidestPupilMillimetres * recipe.anatomy.scale + 1);
  const uint64_t floats =
      2 * host_side * host_side + uint64_t{SpreadFloats(recipe)} * (1 + LoopFrames(recipe));
  return floats * sizeof(float) + SpreadFunction::BytesFor(texels) + kSmallBytes +
         PupilDiffraction::BytesFor(WidestSide(recipe.anatomy.scale), texels,
                                    recipe.vitreous_planes > 1);
}

EyeSpread::EyeSpread(Device& device, float eye_scale)
    : device_(device), diffraction_(device, WidestSide(eye_scale)), function_(device) {}

absl::Status EyeSpread::Update(const SpreadRecipe& recipe, const EyePose& rest, double seconds) {
  if (!eye_ || eye_->anatomy() != recipe.anatomy) eye_.emplace(recipe.anatomy);
  if (recipe != recipe_) pose_.reset();
  recipe_ = recipe;
  const size_t floats = size_t{SpreadFloats(recipe)} * (1 + LoopFrames(recipe));
  AFAR_ASSIGN_OR_RETURN(float* values, values_.Reserve(device_, floats));
  if (LoopFrames(recipe) > 0) return PlayLoop(rest, seconds, values);

  const EyePose pose =
      recipe.animated ? AnimateEye(rest, recipe.habits, recipe.anatomy.seed, seconds) : rest;
  if (pose_ == pose) return absl::OkStatus();
  pose_.reset();
  AFAR_ASSIGN_OR_RETURN(spread_, Compute(pose, values));
  pose_ = pose;
  ++version_;
  return absl::OkStatus();
}

absl::StatusOr<GlareSpread> EyeSpread::Compute(const EyePose& pose, float* values) {
  AFAR_ASSIGN_OR_RETURN(const RetinaWave wave, Diffract(pose));
  const uint32_t side = aperture_.side();
  device_aperture_ = {const_cast<float*>(wave.aperture), side - 1, side, side, 0};
  return function_.Compute(wave, aperture_, recipe_.options, values);
}

absl::StatusOr<RetinaWave> EyeSpread::Diffract(const EyePose& pose) {
  const uint32_t planes = recipe_.vitreous_planes;
  const auto draw = [&](uint32_t slice) { eye_->DrawVitreous(pose, slice, planes, aperture_); };
  eye_->DrawFront(pose, aperture_);
  if (planes == 1) {
    draw(0);
    return diffraction_.ThroughOnePlane(aperture_, recipe_.optics);
  }
  float metres[kMaxPlanes] = {};
  for (uint32_t i = 0; i < planes; ++i) metres[i] = eye_->SliceDistance(i, planes);
  return diffraction_.ThroughPlanes(aperture_, recipe_.optics, {metres, planes}, draw);
}

absl::Status EyeSpread::PlayLoop(const EyePose& rest, double seconds, float* values) {
  const uint32_t frames = recipe_.loop_frames;
  const EyePose looped = {
      .pupil_millimeters = std::round(rest.pupil_millimeters / kLoopPupilStep) * kLoopPupilStep,
      .closure = rest.closure};
  if (pose_ != looped) {
    loop_.assign(frames, std::nullopt);
    loop_place_.reset();
    pose_ = looped;
  }
  const double turn = std::fmod(seconds, recipe_.loop_seconds) / recipe_.loop_seconds;
  const double place = (turn - std::floor(turn)) * frames;
  if (loop_place_ == place) return absl::OkStatus();

  // Each frame is computed when it is first needed. The last one fades into the first.
  const auto whole = static_cast<uint32_t>(place);
  const uint32_t ends[2] = {whole % frames, (whole + 1) % frames};
  for (const uint32_t frame : ends) {
    if (loop_[frame]) continue;
    const EyePose pose = AnimateEye(looped, recipe_.habits, recipe_.anatomy.seed,
                                    1.0 * recipe_.loop_seconds * frame / frames);
    AFAR_ASSIGN_OR_RETURN(loop_[frame],
                          Compute(pose, values + size_t{SpreadFloats(recipe_)} * (1 + frame)));
  }
  const GlareSpread& from = *loop_[ends[0]];
  const GlareSpread& to = *loop_[ends[1]];
  const auto progress = static_cast<float>(place - whole);
  const SpreadBlendKernel blend = {from.planes.values, to.planes.values, progress, values};
  AFAR_RETURN_IF_ERROR(Launch(device_, blend, SpreadFloats(recipe_)));
  spread_ = from;
  spread_.planes.values = values;
  spread_.share = Lerp(from.share, to.share, progress);
  loop_place_ = place;
  ++version_;
  return absl::OkStatus();
}

}  // namespace afar
