#include "tests/server/gateway/gateway_fixture.h"

#include <absl/strings/match.h>
#include <absl/time/clock.h>

#include <utility>

namespace afar {

bool Eventually(const std::function<bool()>& condition) {
  const absl::Time deadline = absl::Now() + absl::Seconds(30);
  while (!condition()) {
    if (absl::Now() > deadline) return false;
    absl::SleepFor(absl::Milliseconds(20));
  }
  return true;
}

int Settled(const std::atomic<int>& count) {
  int last = 0;
  EXPECT_TRUE(Eventually([&] {
    absl::SleepFor(absl::Milliseconds(300));
    const int before = std::exchange(last, count.load());
    return last > 0 && last == before;
  }));
  return last;
}

GatewayTest::GatewayTest() : service_(std::make_unique<FakeService>(FakeService::Options())) {
  Restart({.metrics = [] { return "afar_other 7\n"; }});
}

void GatewayTest::Restart(Gateway::Options options) { gateway_ = Must(Start(std::move(options))); }

absl::StatusOr<std::unique_ptr<Gateway>> GatewayTest::Start(Gateway::Options options) const {
  if (options.http_address.empty()) options.http_address = "127.0.0.1:0";
  if (options.grpc_address.empty()) options.grpc_address = service_->address();
  return Gateway::Start(std::move(options));
}

RawResponse GatewayTest::Get(const std::string& target, const std::string& more_headers) const {
  return RawClient(gateway_->port()).Get(target, more_headers);
}

RawResponse GatewayTest::Ask(const std::string& method, const std::string& target,
                             const std::string& more_headers) const {
  return RawClient(gateway_->port()).Ask(method, target, more_headers);
}

std::unique_ptr<RawClient> GatewayTest::OpenStream(const RawClient::Options& options,
                                                   const std::string& more_headers) const {
  auto client = std::make_unique<RawClient>(gateway_->port(), options);
  EXPECT_EQ(client->Upgrade("/v1/stream", more_headers).headers["sec-websocket-accept"],
            "s3pPLMBiTxaQ9kYGzzhZRbK+xOo=");
  Send(*client, "open { scene: 'yard' }");
  EXPECT_EQ(Receive(*client).opened().scene().name(), "yard");
  return client;
}

v1::StreamResponse GatewayTest::TryStream(const std::string& scene,
                                          const std::string& more_headers) const {
  RawClient client(gateway_->port());
  EXPECT_EQ(client.Upgrade("/v1/stream", more_headers).status, 101);
  Send(client, "open { scene: '" + scene + "' }");
  return Receive(client);
}

std::unique_ptr<RawClient> GatewayTest::BeginSlowStill(const RawClient::Options& options) const {
  auto client = std::make_unique<RawClient>(gateway_->port(), options);
  client->SendGet("/v1/scenes/slow/image.png");
  EXPECT_TRUE(Eventually([this] { return service_->started.HasBeenNotified(); }));
  return client;
}

void GatewayTest::RequireToken() {
  service_ = std::make_unique<FakeService>(FakeService::Options{.token = kToken});
  Restart({});
}

bool GatewayTest::WasCancelled() const {
  return Eventually([this] { return service_->cancelled > 0; });
}

bool GatewayTest::Counts(const std::string& line) const {
  const std::string whole = "\nafar_gateway_" + line + "\n";
  return Eventually([&] { return absl::StrContains(Get("/metrics").body, whole); });
}

}  // namespace afar
