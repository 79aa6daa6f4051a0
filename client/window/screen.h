#pragma once

#include <SDL.h>
#include <absl/status/statusor.h>

#include <memory>
#include <string>
#include <vector>

#include "afar/v1/geometry.pb.h"
#include "client/camera/orbit_camera.h"
#include "client/video_decoder.h"
#include "client/window/owned.h"
#include "client/window/panel.h"

namespace afar {

// SDL's connection to the desktop, and its one window. For the main thread, but for Wake().
class Screen {
 public:
  // Fails if there is no display. No window shows yet.
  static absl::StatusOr<std::unique_ptr<Screen>> Connect();
  ~Screen();

  // Makes a wait for events return. Any thread may call.
  static void Wake();

  absl::Status OpenWindow(const v1::Size& size);
  void Hide();

  // The window's pixels, or for a very large one fewer, to be stretched.
  v1::Size PictureSize() const;
  // From SDL's window coordinates, and from its fingers' shares of each side.
  ScreenPoint PointAt(int x, int y) const;
  ScreenPoint PointAtShare(double x, double y) const;

  void SetTitle(const std::string& title);
  bool full_screen() const;
  absl::Status SetFullScreen(bool on);
  static absl::Status SetClipboard(const std::string& text);

  absl::Status SetPicture(const RgbPicture& picture);
  // For when the desktop has lost or resized what was drawn.
  void Invalidate() { stale_ = true; }
  // Does nothing if nothing has changed.
  absl::Status Draw(const std::vector<Panel>& panels);

 private:
  using Texture = OwnedByC<SDL_Texture, SDL_DestroyTexture>;
  struct Painted {
    Panel panel;
    Texture texture;
    SDL_Rect place;
  };

  Screen() = default;

  SDL_Point Pixels() const;
  double TextScale() const;
  absl::StatusOr<Painted> Paint(const Panel& panel) const;

  OwnedByC<SDL_Window, SDL_DestroyWindow> window_;
  OwnedByC<SDL_Renderer, SDL_DestroyRenderer> renderer_;
  Texture picture_;
  SDL_Point picture_size_ = {};
  std::vector<Painted> painted_;
  SDL_Point painted_for_ = {};  // The window's pixels then.
  bool stale_ = true;
};

}  // namespace afar
