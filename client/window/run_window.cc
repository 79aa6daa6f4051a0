#include "client/window/run_window.h"

#include <cmath>

#include "client/camera/scene_view.h"
#include "client/window/desktop_events.h"
#include "client/window/window_viewer.h"
#include "common/status.h"
#include "common/stop_signals.h"
#include "common/unfinished_files.h"

namespace afar {
namespace {

absl::Status Loop(Screen& screen, WindowViewer& viewer) {
  DesktopEvents events(screen, viewer);
  while (!viewer.quits() && !StopRequested()) {
    AFAR_RETURN_IF_ERROR(viewer.Update());
    SDL_Event event;
    const auto milliseconds = static_cast<int>(std::ceil(1000 * viewer.IdleSeconds()));
    bool has_event = SDL_WaitEventTimeout(&event, milliseconds) != 0;
    viewer.Advance();
    for (; has_event; has_event = SDL_PollEvent(&event) != 0) events.Handle(event);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status RunWindow(const WindowOptions& options) {
  AFAR_ASSIGN_OR_RETURN(const std::unique_ptr<Screen> screen, Screen::Connect());
  ClientOptions patient = options.client;
  patient.give_up_after = absl::InfiniteDuration();
  AFAR_ASSIGN_OR_RETURN(const Client client, Client::Connect(options.address, patient));
  v1::OpenStream open;
  open.set_scene(options.scene);
  open.add_codecs(options.codec);
  open.set_bitrate(options.bitrate);
  open.set_frames_per_second(kWindowFramesPerSecond);
  AFAR_ASSIGN_OR_RETURN(VideoStream stream, client.OpenStream(open));
  const v1::StreamOpened opened = stream.opened();
  AFAR_ASSIGN_OR_RETURN(VideoDecoder decoder, VideoDecoder::Create(opened.codec()));
  // So bad flags, too, are refused before a window opens.
  AFAR_ASSIGN_OR_RETURN(const v1::View resolved,
                        FetchResolvedView(client, opened.scene(), options.view));

  CatchStopSignals();
  AFAR_RETURN_IF_ERROR(screen->OpenWindow(resolved.size()));
  WindowViewer viewer(options, *screen, stream, std::move(decoder),
                      ViewChoices(opened.scene(), options.view, resolved));
  absl::Status status = Loop(*screen, viewer);
  screen->Hide();
  RemoveUnfinishedFilesOnStop();  // From here on a signal ends the process at once.
  viewer.Finish();
  return status;
}

}  // namespace afar
