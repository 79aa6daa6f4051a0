#include "client/window/screen.h"

#include <absl/strings/str_join.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "client/window/panel_painter.h"
#include "client/window/x11_scale.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

// Within what a server streams.
constexpr double kMaxPicturePixels = 3840 * 2160;
constexpr double kMaxPictureSide = 8192;
constexpr double kMargin = 14;  // Round panels, in the pixels of a usual screen.
constexpr SDL_Point kLeastWindow = {64, 48};

absl::Status SdlError(const char* action) {
  return absl::InternalError(absl::StrCat("cannot ", action, ": ", Printable(SDL_GetError())));
}

bool IsSet(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr && *value != '\0';
}

}  // namespace

absl::StatusOr<std::unique_ptr<Screen>> Screen::Connect() {
  // Left to itself, SDL falls back to a driver that shows nothing. SDL_VIDEODRIVER still overrides.
  std::vector<std::string> drivers;
  if (IsSet("DISPLAY")) drivers.emplace_back("x11");
  if (IsSet("WAYLAND_DISPLAY")) drivers.emplace_back("wayland");
  if (drivers.empty() && !IsSet("SDL_VIDEODRIVER")) {
    return absl::FailedPreconditionError(
        "there is no display for a window, since neither DISPLAY nor WAYLAND_DISPLAY is set");
  }
  SDL_SetHint(SDL_HINT_VIDEODRIVER, absl::StrJoin(drivers, ",").c_str());
  SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
  SDL_SetHint(SDL_HINT_TOUCH_MOUSE_EVENTS, "0");
  SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
  SDL_SetHint(SDL_HINT_RENDER_SCALE_QUALITY, "linear");
  // SDL's defaults are a game's.
  SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
  SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
  if (SDL_Init(SDL_INIT_VIDEO) != 0) return SdlError("open the display");
  SDL_StopTextInput();  // An input method would take the keys.
  return std::unique_ptr<Screen>(new Screen());
}

Screen::~Screen() {
  painted_.clear();
  picture_.reset();
  renderer_.reset();
  window_.reset();
  SDL_Quit();
}

void Screen::Wake() {
  SDL_Event event = {.type = SDL_USEREVENT};
  SDL_PushEvent(&event);  // If the queue is full, nobody is waiting.
}

absl::Status Screen::OpenWindow(const v1::Size& size) {
  SDL_Rect room = {};
  if (SDL_GetDisplayUsableBounds(0, &room) != 0) return SdlError("measure the display");
  const double shrink = std::min({1.0, 1.0 * room.w / size.width(), 1.0 * room.h / size.height()});
  const auto side = [&](uint32_t pixels, int least) {
    return std::max(static_cast<int>(std::lround(pixels * shrink)), least);
  };
  window_.reset(
      SDL_CreateWindow("Afar", SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED,
                       side(size.width(), kLeastWindow.x), side(size.height(), kLeastWindow.y),
                       SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI | SDL_WINDOW_HIDDEN));
  if (!window_) return SdlError("open a window");
  renderer_.reset(SDL_CreateRenderer(window_.get(), -1, SDL_RENDERER_PRESENTVSYNC));
  if (!renderer_) return SdlError("draw in the window");
  SDL_SetWindowMinimumSize(window_.get(), kLeastWindow.x, kLeastWindow.y);
  SDL_ShowWindow(window_.get());
  return absl::OkStatus();
}

void Screen::Hide() { SDL_HideWindow(window_.get()); }

SDL_Point Screen::Pixels() const {
  SDL_Point pixels = {};
  SDL_GetWindowSizeInPixels(window_.get(), &pixels.x, &pixels.y);
  return {std::max(pixels.x, 1), std::max(pixels.y, 1)};
}

v1::Size Screen::PictureSize() const {
  const SDL_Point pixels = Pixels();
  const double scale = std::min({1.0, std::sqrt(kMaxPicturePixels / pixels.x / pixels.y),
                                 kMaxPictureSide / std::max(pixels.x, pixels.y)});
  v1::Size size;
  size.set_width(static_cast<uint32_t>(std::max(pixels.x * scale, 1.0)));
  size.set_height(static_cast<uint32_t>(std::max(pixels.y * scale, 1.0)));
  return size;
}

ScreenPoint Screen::PointAt(int x, int y) const {
  SDL_Point size = {};
  SDL_GetWindowSize(window_.get(), &size.x, &size.y);
  return PointAtShare((x + 0.5) / std::max(size.x, 1), (y + 0.5) / std::max(size.y, 1));
}

ScreenPoint Screen::PointAtShare(double x, double y) const {
  const SDL_Point pixels = Pixels();
  return {(x - 0.5) * pixels.x / pixels.y, y - 0.5};
}

// Wayland counts a dense screen's window in larger units. X11 counts pixels.
double Screen::TextScale() const {
  int width = 0;
  SDL_GetWindowSize(window_.get(), &width, nullptr);
  return Pixels().x > width ? 1.0 * Pixels().x / std::max(width, 1) : X11TextScale(window_.get());
}

void Screen::SetTitle(const std::string& title) {
  if (title != SDL_GetWindowTitle(window_.get())) SDL_SetWindowTitle(window_.get(), title.c_str());
}

bool Screen::full_screen() const {
  return (SDL_GetWindowFlags(window_.get()) & SDL_WINDOW_FULLSCREEN) != 0;
}

absl::Status Screen::SetFullScreen(bool on) {
  const int failed = SDL_SetWindowFullscreen(window_.get(), on ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0);
  return failed != 0 ? SdlError("fill the screen") : absl::OkStatus();
}

absl::Status Screen::SetClipboard(const std::string& text) {
  return SDL_SetClipboardText(text.c_str()) != 0 ? SdlError("copy") : absl::OkStatus();
}

absl::Status Screen::SetPicture(const RgbPicture& picture) {
  const SDL_Point size = {static_cast<int>(picture.width), static_cast<int>(picture.height)};
  if (!picture_ || size.x != picture_size_.x || size.y != picture_size_.y) {
    picture_.reset(SDL_CreateTexture(renderer_.get(), SDL_PIXELFORMAT_RGB24,
                                     SDL_TEXTUREACCESS_STREAMING, size.x, size.y));
    picture_size_ = size;
  }
  if (!picture_ ||
      SDL_UpdateTexture(picture_.get(), nullptr, picture.bytes.data(), 3 * size.x) != 0) {
    return SdlError("show the picture");
  }
  stale_ = true;
  return absl::OkStatus();
}

absl::StatusOr<Screen::Painted> Screen::Paint(const Panel& panel) const {
  const SDL_Point pixels = Pixels();
  const double scale = TextScale();
  const int margin = std::min(static_cast<int>(kMargin * scale), std::min(pixels.x, pixels.y) / 16);
  const PanelImage image = PaintPanel(panel, scale, pixels.x - 2 * margin, pixels.y - 2 * margin);
  Texture texture(SDL_CreateTexture(renderer_.get(), SDL_PIXELFORMAT_ARGB8888,
                                    SDL_TEXTUREACCESS_STATIC, image.width, image.height));
  if (!texture || SDL_SetTextureBlendMode(texture.get(), SDL_BLENDMODE_BLEND) != 0 ||
      SDL_UpdateTexture(texture.get(), nullptr, image.pixels.data(), 4 * image.width) != 0) {
    return SdlError("show text");
  }
  const SDL_Point spare = {pixels.x - image.width, pixels.y - image.height};
  SDL_Rect place = {spare.x / 2, margin, image.width, image.height};
  if (panel.place == Panel::Place::kTopRight) place.x = spare.x - margin;
  if (panel.place == Panel::Place::kCentre) place.y = spare.y / 2;
  if (panel.place == Panel::Place::kBottom) place.y = spare.y - margin;
  return Painted{panel, std::move(texture), place};
}

absl::Status Screen::Draw(const std::vector<Panel>& panels) {
  const SDL_Point pixels = Pixels();
  if (pixels.x != painted_for_.x || pixels.y != painted_for_.y) {
    painted_.clear();
    painted_for_ = pixels;
    stale_ = true;
  }
  std::vector<Painted> earlier = std::exchange(painted_, {});
  stale_ = stale_ || earlier.size() != panels.size();
  for (const Panel& panel : panels) {
    const auto same = std::find_if(earlier.begin(), earlier.end(),
                                   [&](const Painted& known) { return known.panel == panel; });
    if (same != earlier.end()) {
      painted_.push_back(std::move(*same));
      continue;
    }
    AFAR_ASSIGN_OR_RETURN(painted_.emplace_back(), Paint(panel));
    stale_ = true;
  }
  if (!std::exchange(stale_, false)) return absl::OkStatus();

  SDL_Renderer* renderer = renderer_.get();
  bool drawn = SDL_SetRenderDrawColor(renderer, 0x13, 0x12, 0x11, 0xff) == 0 &&
               SDL_RenderClear(renderer) == 0 &&
               (!picture_ || SDL_RenderCopy(renderer, picture_.get(), nullptr, nullptr) == 0);
  for (const Painted& panel : painted_) {
    drawn = drawn && SDL_RenderCopy(renderer, panel.texture.get(), nullptr, &panel.place) == 0;
  }
  if (!drawn) return SdlError("draw");
  SDL_RenderPresent(renderer);
  return absl::OkStatus();
}

}  // namespace afar
