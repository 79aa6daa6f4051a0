#pragma once

#include <functional>
#include <memory>
#include <string>

#include "afar/v1/stream.pb.h"
#include "server/gateway/gateway.h"
#include "tests/server/gateway/fake_service.h"
#include "tests/server/gateway/raw_client.h"
#include "tests/support/status_matchers.h"

namespace afar {

// Whether `condition` comes true within half a minute.
bool Eventually(const std::function<bool()>& condition);

// Sends a StreamRequest that is given in text format.
void Send(const RawClient& client, const std::string& text);
v1::StreamResponse Receive(RawClient& client);

// A gateway in front of a FakeService.
class GatewayTest : public testing::Test {
 protected:
  GatewayTest();

  // Replaces the gateway. Both addresses are filled in if they are empty.
  void Restart(Gateway::Options options);
  absl::StatusOr<std::unique_ptr<Gateway>> Start(Gateway::Options options) const;

  RawResponse Get(const std::string& target, const std::string& more_headers = "") const;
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
