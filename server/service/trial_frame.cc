#include "server/service/trial_frame.h"

#include "common/status.h"
#include "server/service/frame_maker.h"

namespace afar {

absl::Status MakeTrialFrame(const std::shared_ptr<const Scene>& scene, const EncoderSet& encoders) {
  v1::OpenStream open;
  open.add_codecs(encoders.codecs().front());
  AFAR_ASSIGN_OR_RETURN(const StreamSettings settings, StreamSettings::From(open, encoders));
  WaitingView view = {.scene = scene};
  // Above the smallest size of any hardware encoder.
  view.view.mutable_size()->set_width(320);
  view.view.mutable_size()->set_height(240);
  AFAR_ASSIGN_OR_RETURN(view.resolved, scene->Resolve(view.view));

  Metrics uncounted;
  SharedRenders alone;
  FrameMaker maker(settings, uncounted, alone);
  AFAR_RETURN_IF_ERROR(maker.Render({.frame_number = 1, .view = view}).status());
  return maker.Encode(1, /*keyframe=*/true, settings.BitrateFor(view.pixels())).status();
}

}  // namespace afar
