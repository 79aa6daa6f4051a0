#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <string>

#include "afar/v1/stream.pb.h"
#include "client/client_options.h"

namespace afar {

// The most views that a window sends.
inline constexpr uint32_t kWindowFramesPerSecond = 60;

struct WindowOptions {
  std::string address;
  ClientOptions client;
  std::string scene;  // May be empty if the server has only one.
  v1::View view;      // The one to start at. Its size is the window's.
  v1::Codec codec = v1::CODEC_H264;
  uint64_t bitrate = 0;
};

// Shows a scene until the window is closed, or SIGINT or SIGTERM comes. It waits for a lost server
// without end. Call it on the main thread.
absl::Status RunWindow(const WindowOptions& options);

}  // namespace afar
