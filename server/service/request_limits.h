#pragma once

#include <chrono>
#include <cstdint>

// What one request may ask of a server, and what all may ask together.
// docs/operations.md lists them.

namespace afar {

inline constexpr int kMaxRequestBytes = 16 << 20;

inline constexpr uint32_t kMaxStreamSide = 8192;
inline constexpr uint64_t kMaxStreamPixels = 4096 * 2304;  // The most that H.264 level 5.2 allows.
inline constexpr uint32_t kMaxFramesPerSecond = 240;
inline constexpr uint64_t kMinBitrate = 10'000;
inline constexpr uint64_t kMaxBitrate = 1'000'000'000;
// Views of a recording that have no frame yet.
inline constexpr uint32_t kMaxWaitingViews = 10'000;

inline constexpr int kMaxBatchViews = 10'000;
inline constexpr int kMaxOutputs = 16;
inline constexpr uint32_t kMaxPicks = 64;  // At once.
// The pictures of one view before compression. A protobuf message must stay under 2 GiB.
inline constexpr uint64_t kMaxResponseBytes = uint64_t{1536} << 20;

// A generous guess at the frame buffers of every view, and the encoder's own frames. Methods and
// their history come on top: see Scene::MethodBytes().
inline constexpr uint64_t kWorkingBytesPerPixel = 160;

// A stream's messages each second, and at once: a recording may send all its views ahead.
inline constexpr double kMaxMessageRate = 2000;
inline constexpr double kMaxMessageBurst = 2.5 * kMaxWaitingViews;

// What a refused caller is told to wait. Places and memory come free at no time that is known.
inline constexpr std::chrono::milliseconds kRetryWhenBusyAfter(1000);

struct Limits {
  uint32_t viewers = 64;
  uint32_t still_calls = 32;
  uint32_t connections = 1024;
  uint32_t request_rate = 200;  // Calls a second, for each token. 0 means any.
  uint32_t samples = 65536;     // For each pixel.
  uint64_t still_pixels = uint64_t{16384} * 16384;
  // For the pictures of all viewers and stills, in bytes. 0 means 40% of the machine's memory.
  uint64_t picture_bytes = 0;
};

// A stream's clocks. Only tests change them.
struct StreamTimes {
  std::chrono::milliseconds tick{250};        // How often the others are looked at.
  std::chrono::milliseconds heartbeat{3000};  // Of silence either way, before one is sent.
  std::chrono::milliseconds dead{9000};       // Of silence from the client.
  std::chrono::milliseconds rest{1000};       // With no frame, before a small one is redrawn whole.
  std::chrono::milliseconds idle{5000};  // With no frame, before buffers and encoder are freed.
};

}  // namespace afar
