#pragma once

#include <functional>
#include <memory>
#include <string>

#include "afar/v1/stream.pb.h"
#include "server/gateway/gateway.h"
#include "tests/server/gateway/fake_service.h"
#include "tests/server/gateway/raw_messages.h"
#include "tests/support/status_matchers.h"

namespace afar {

// Whether `condition` comes true within half a minute.
bool Eventually(const std::function<bool()>& condition);

// The value of `count`, once it has risen and then stopped.
int Settled(const std::atomic<int>& count);

inline constexpr const char* kToken = "Right.token_0123456789~-";
inline constexpr const char* kWrongToken = "Wrong.token_0123456789~-";

inline void Send(const RawClient& client, const std::string& text) {
  SendAs<v1::StreamRequest>(client, text);
}
inline v1::StreamResponse Receive(RawClient& client) {
  return ReceiveAs<v1::StreamResponse>(client);
}

// A gateway in front of a FakeService.
class GatewayTest : public testing::Test {
 protected:
  GatewayTest();

  // Replaces the gateway. Both addresses are filled in if they are empty.
  void Restart(Gateway::Options options);
  absl::StatusOr<std::unique_ptr<Gateway>> Start(Gateway::Options options) const;
  // Replaces the service with one that takes only kToken, and the gateway too.
  void RequireToken();

  RawResponse Get(const std::string& target, const std::string& more_headers = "") const;
  RawResponse Ask(const std::string& method, const std::string& target,
                  const std::string& more_headers = "") const;
  std::unique_ptr<RawClient> OpenStream(const RawClient::Options& options = {},
                                        const std::string& more_headers = "") const;
  // The first answer to `open`.
  v1::StreamResponse TryStream(const std::string& scene,
                               const std::string& more_headers = "") const;
  // Returns once the service has begun it.
  std::unique_ptr<RawClient> BeginSlowStill(const RawClient::Options& options = {}) const;

  bool WasCancelled() const;
  // Waits for a line of /metrics, less "afar_gateway_".
  bool Counts(const std::string& line) const;

  std::unique_ptr<FakeService> service_;
  std::unique_ptr<Gateway> gateway_;
};

}  // namespace afar
