#include "renderer/glare/observer.h"

#include "afar/v1/view.pb.h"
#include "renderer/frame/quality.h"
#include "renderer/glare/eye/pupil.h"

namespace afar {
namespace {

// In millimetres. So the samples of a still, which differ a little, share one pupil.
constexpr float kPupilStep = 0.01f;

}  // namespace

EyePose GlareObserver::See(const Frame& frame, float mean_luminance) {
  const v1::GlareSettings& glare = frame.view.settings().glare();
  const Camera& camera = frame.camera;
  const double passed = seconds_ ? frame.seconds - *seconds_ : 0;
  // A recorded view's later samples show the moment that its first one reached.
  const bool is_same_moment = follows_time_ && frame.sample > 0 && passed == 0;
  if (glare.animated() && passed > 0) {
    follows_time_ = true;
    const double kept =
        glare.adaptation_seconds() > 0 ? std::exp(-passed / glare.adaptation_seconds()) : 0;
    luminance_ = Lerp(mean_luminance, luminance_, static_cast<float>(kept));
    const Vec3 turn = Cross(forward_, camera.forward) * glare.head_motion();
    vitreous_.Kick(
        {Dot(turn, Normalize(camera.step_right)), Dot(turn, Normalize(camera.step_down)), 0});
    vitreous_.Advance(passed);
  } else if (!is_same_moment) {
    follows_time_ = false;
    luminance_ = mean_luminance;
    vitreous_ = {};
  }
  seconds_ = frame.seconds;
  forward_ = camera.forward;

  const float adapted =
      std::round(AdaptedPupil(luminance_ * glare.white_luminance()) / kPupilStep) * kPupilStep;
  return {.pupil_millimeters =
              Max(GivenOr(glare.pupil_millimeters(), adapted), kNarrowestPupilMillimetres),
          .closure = glare.squint(),
          .vitreous_turn = vitreous_.turn()};
}

}  // namespace afar
