#pragma once

#include <absl/time/time.h>

#include <filesystem>
#include <string>

namespace afar {

struct ClientOptions {
  // How long Connect() waits for a host that neither accepts nor refuses.
  absl::Duration connect_timeout = absl::Seconds(10);
  // How long a call may take. Of a stream, this limits only the first opening.
  absl::Duration call_timeout = absl::InfiniteDuration();

  // Sent with every call, unless it is empty. Without TLS it crosses the network as it is.
  std::string token;
  // Whether to use TLS, trusting the system's root certificates.
  bool tls = false;
  // If set, TLS is used, and only the certificates in this PEM file are trusted.
  std::filesystem::path ca_file;

  // A stream that hears nothing for so long, not even a heartbeat, takes its server for dead.
  absl::Duration silence_timeout = absl::Seconds(10);
  // Whether a live stream that loses its server reconnects by itself. A recording never does.
  bool reconnect = true;
  // How long after the loss it stops trying.
  absl::Duration give_up_after = absl::Seconds(60);
  // The longest wait before the first attempt, and before any. It doubles in between.
  absl::Duration first_backoff = absl::Milliseconds(100);
  absl::Duration max_backoff = absl::Seconds(3);
};

}  // namespace afar
