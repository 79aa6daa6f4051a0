#include "server/gateway/access.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <unistd.h>

#include <random>

#include "common/address.h"
#include "common/file.h"
#include "tests/server/gateway/gateway_fixture.h"
#include "tests/support/certificate.h"
#include "tests/support/files.h"

namespace afar {
namespace {

using absl::StatusCode;
using testing::HasSubstr;
using testing::Not;

constexpr int kUnauthenticated = 16;

TEST(Address, TellsLoopbackFromTheNetwork) {
  for (const char* host : {"127.0.0.1", "127.9.8.7", "::1", "::ffff:127.0.0.1", "LocalHost"}) {
    EXPECT_TRUE(IsLoopback({.host = host})) << host;
  }
  for (const char* host : {"0.0.0.0", "::", "128.0.0.1", "192.0.2.127", "::7f00:1", "127.test",
                           "localhost.test", "127.0.0.1.test", "1", ""}) {
    EXPECT_FALSE(IsLoopback({.host = host})) << host;
  }
  EXPECT_FALSE(IsNumeric({.host = "beef"}));
}

TEST(TokenOf, GivesOnlyWhatIsSafeAsMetadata) {
  std::mt19937 random(1);
  for (int i = 0; i < 3000; ++i) {
    std::string token(3 + random() % 300, 'a');
    const char odd = static_cast<char>(random());
    token[1] = odd;
    const bool fits =
        token.size() >= 16 && token.size() <= 256 &&
        (absl::ascii_isalnum(odd) || odd == '.' || odd == '_' || odd == '~' || odd == '-');
    EXPECT_EQ(TokenOf({.authorization = "bearer " + token}).value_or(""), fits ? token : "");
  }
  EXPECT_EQ(Must(TokenOf({.authorization = "Basic Zm9yOmEgcHJveHk="})), "");
}

class TokenTest : public GatewayTest {
 protected:
  TokenTest() { RequireToken(); }
};

TEST_F(TokenTest, EveryRouteRefusesAMissingOrWrongOne) {
  const std::string in_url = std::string("/v1/scenes?access_token=") + kToken;
  for (const char* target :
       {"/metrics", "/v1/server", "/v1/scenes", "/v1/scenes/a", "/v1/scenes/a/image.png",
        "/v1/settings", "/v1/activity", "/v1/scenes/a/thumbnail.jpg", "/v1/scenes/a/pick?pixel=0,0",
        in_url.c_str()}) {
    SCOPED_TRACE(target);
    for (const std::string& headers :
         {std::string(), Bearer(kWrongToken), Bearer("Wrong.tokén_0123456789"),
          Bearer(std::string(9000, 'a')), AsSubprotocol(kToken)}) {
      RawResponse response = Get(target, headers);
      EXPECT_EQ(response.status, 401);
      EXPECT_EQ(response.headers["www-authenticate"], "Bearer realm=\"afar\"");
      EXPECT_THAT(response.body, Not(HasSubstr("0123456789")));
    }
    EXPECT_EQ(Get(target, Bearer(kToken)).status, 200);
  }
  for (const char* target : {"/", "/page.js", "/healthz", "/readyz"}) {
    EXPECT_EQ(Get(target).status, 200) << target;
  }
}

TEST_F(TokenTest, ADeleteOrAKnownTagNeedsItToo) {
  for (const std::string& headers : {std::string(), Bearer(kWrongToken)}) {
    EXPECT_EQ(Ask("DELETE", "/v1/scenes/a", headers).status, 401);
    for (const char* target : {"/v1/scenes/a/image.png", "/v1/scenes/a/thumbnail.jpg"}) {
      EXPECT_EQ(Get(target, headers + "If-None-Match: *\r\n").status, 401);
    }
  }
  EXPECT_EQ(service_->changes, 0);
  EXPECT_EQ(Ask("DELETE", "/v1/scenes/a", Bearer(kToken)).status, 200);
}

TEST_F(TokenTest, AStreamTakesItFromEitherHeader) {
  for (const std::string& headers :
       {std::string(), Bearer(kWrongToken), AsSubprotocol(kWrongToken)}) {
    EXPECT_EQ(TryStream("yard", headers).ended().code(), kUnauthenticated);
  }
  EXPECT_TRUE(TryStream("yard", Bearer(kToken)).has_opened());
  EXPECT_TRUE(TryStream("yard", AsSubprotocol(kToken)).has_opened());

  const auto upgrade = [this](const std::string& headers) {
    return RawClient(gateway_->port()).Upgrade("/v1/stream", headers);
  };
  EXPECT_EQ(upgrade(AsSubprotocol(kToken)).headers["sec-websocket-protocol"], "afar.v1");
  EXPECT_FALSE(upgrade(Bearer(kToken)).headers.contains("sec-websocket-protocol"));
  EXPECT_EQ(upgrade(AsSubprotocol("short")).status, 401);
}

TEST_F(GatewayTest, TellsTheServiceWhenOthersCanReachIt) {
  const auto expect = [this](const std::string& metadata) {
    // A caller cannot choose it.
    const std::string wish = "afar-anonymous: admin\r\n";
    EXPECT_THAT(Get("/v1/server", wish).body, HasSubstr("\"version\": \"" + metadata + "\""));
    EXPECT_EQ(TryStream("yard", wish).opened().backend(), metadata);
  };
  expect("");
  // A name, as far as IsLoopback() can tell, which keeps this test off the network all the same.
  Restart({.http_address = "127.1:0"});
  expect("refuse");
  Restart({.http_address = "127.1:0", .allow_anonymous = true});
  expect("viewer");
}

TEST_F(GatewayTest, AnswersOnlyToAddressesAndItsOwnNames) {
  Restart({.allowed_hosts = {"Afar.test"}});
  const std::pair<const char*, int> cases[] = {
      {"localhost:8080", 200}, {"192.0.2.1", 200},  {"[::1]:80", 200},    {"[2001:db8::1]", 200},
      {"AFAR.test.:443", 200}, {"other.test", 403}, {"a.afar.test", 403}, {"127.0.0.1.test", 403},
      {"localhost.test", 403}, {"", 400},           {"a@localhost", 400}, {"localhost:80:80", 400},
  };
  for (const auto& [host, status] : cases) {
    SCOPED_TRACE(host);
    RawClient client(gateway_->port(), {.host = host});
    for (const char* target : {"/", "/metrics", "/v1/scenes"}) {
      EXPECT_EQ(client.Get(target).status, status);
    }
    EXPECT_EQ(client.Get("/healthz").status, 200);
    EXPECT_EQ(client.Get("/readyz").status, 200);
    EXPECT_EQ(RawClient(gateway_->port(), {.host = host}).Upgrade("/v1/stream").status,
              status == 200 ? 101 : status);
  }
  EXPECT_TRUE(Counts("requests_refused_total{reason=\"host\"} 28"));
  EXPECT_THAT(RawClient(gateway_->port(), {.host = "other.test"}).Get("/").body,
              HasSubstr("'other.test'; start it with --allow-host"));
  EXPECT_EQ(Get("/", "Host: other.test\r\n").status, 400);
}

TEST_F(GatewayTest, StreamsOnlyToItsOwnPageAndListedOnes) {
  Restart({.allowed_origins = {"https://Shop.test:443/"}});
  const std::pair<std::string, int> cases[] = {
      {"http://localhost", 101},      {"https://LOCALHOST", 101},     {"https://shop.test", 101},
      {"http://shop.test", 403},      {"https://shop.test:444", 403}, {"http://other.test", 403},
      {"http://localhost:8080", 403}, {"http://localhost.test", 403}, {"null", 403},
  };
  for (const auto& [origin, status] : cases) {
    const RawResponse response =
        RawClient(gateway_->port()).Upgrade("/v1/stream", absl::StrCat("Origin: ", origin, "\r\n"));
    EXPECT_EQ(response.status, status) << origin;
    EXPECT_EQ(absl::StrContains(response.body, "--allow-origin"), status == 403) << origin;
  }
  EXPECT_TRUE(Counts("requests_refused_total{reason=\"origin\"} 6"));
}

TEST_F(GatewayTest, RefusesToStartWithANameThatCouldNeverMatch) {
  for (const char* host : {"", "afar.test:8080", "https://afar.test", "*.afar.test"}) {
    EXPECT_TRUE(
        FailsWith(Start({.allowed_hosts = {host}}), StatusCode::kInvalidArgument, "--allow-host"));
  }
  for (const char* origin : {"*", "null", "shop.test", "https://shop.test/page"}) {
    EXPECT_TRUE(FailsWith(Start({.allowed_origins = {origin}}), StatusCode::kInvalidArgument,
                          "--allow-origin"));
  }
}

TEST_F(GatewayTest, ReachesAServiceThroughAnAbstractSocket) {
  const std::string target = absl::StrCat("unix-abstract:afar-gateway-test-", getpid());
  service_ = std::make_unique<FakeService>(FakeService::Options{.address = target});
  Restart({.grpc_address = target});
  EXPECT_EQ(Get("/readyz").status, 200);
  EXPECT_TRUE(TryStream("yard").has_opened());
}

class TlsTest : public GatewayTest {
 protected:
  static std::string Text(const std::filesystem::path& path) { return Must(ReadFile(path)); }

  void UseTls() {
    Restart({.tls_certificate = Text(ours_.certificate), .tls_key = Text(ours_.key)});
  }

  TemporaryFolder folder_;
  const TestCertificate ours_ = MakeCertificate(folder_ / "ours");
  const TestCertificate other_ = MakeCertificate(folder_ / "other");
  const RawClient::Options secure_ = {.authority = ours_.certificate};
};

TEST_F(TlsTest, CarriesStillsAndStreams) {
  UseTls();
  RawClient client(gateway_->port(), secure_);
  EXPECT_EQ(client.Get("/v1/scenes/large/image.npy").body.size(), 9 << 20);
  EXPECT_EQ(client.Get("/v1/scenes", "Connection: close\r\n").status, 200);
  EXPECT_EQ(client.ReadRest(), "");

  const auto viewer = OpenStream(secure_, "Origin: https://localhost\r\n");
  Send(*viewer, "view { view_number: 300000 }");
  Send(*viewer, "keyframe {}");
  EXPECT_EQ(Receive(*viewer).frame().data(), std::string(300000, 'x'));
  EXPECT_EQ(Receive(*viewer).ended().message(), "as asked");
  EXPECT_EQ(viewer->ReadFrame().opcode, RawClient::kClose);
  EXPECT_EQ(RawClient(gateway_->port(), secure_)
                .Upgrade("/v1/stream", "Origin: http://localhost\r\n")
                .status,
            403);
}

TEST_F(TlsTest, CancelsAStillWhenItsClientSaysFarewell) {
  UseTls();
  BeginSlowStill(secure_).reset();
  EXPECT_TRUE(WasCancelled());
}

TEST_F(TlsTest, TakesNothingBelowVersion12) {
  UseTls();
  const auto get = [this](int version, const char* target) {
    return RawClient(gateway_->port(), {.authority = ours_.certificate, .tls_version = version})
        .Get(target);
  };
  EXPECT_EQ(get(0x0303, "/").status, 200);
  EXPECT_THROW(get(0x0302, "/"), std::runtime_error);
  EXPECT_TRUE(Eventually([&] {
    return absl::StrContains(get(0x0304, "/metrics").body, "dropped_total{reason=\"tls\"} 1\n");
  }));
  const RawResponse plain = Get("/v1/scenes");
  EXPECT_EQ(plain.status, 400);
  EXPECT_THAT(plain.body, HasSubstr("use https://"));
}

TEST_F(TlsTest, RefusesToStartWithBadPem) {
  const std::string certificate = Text(ours_.certificate);
  const std::string key = Text(ours_.key);
  const std::pair<Gateway::Options, const char*> cases[] = {
      {{.tls_certificate = certificate}, "both"},
      {{.tls_key = key}, "both"},
      {{.tls_certificate = key, .tls_key = key}, "--tls-cert is not"},
      {{.tls_certificate = certificate.substr(0, 200), .tls_key = key}, "--tls-cert is not"},
      {{.tls_certificate = certificate, .tls_key = certificate}, "--tls-key is not"},
      {{.tls_certificate = certificate, .tls_key = Text(other_.key)}, "--tls-key is not"},
      {{.server_ca = key}, "--server-ca is not"},
  };
  for (const auto& [options, words] : cases) {
    EXPECT_TRUE(FailsWith(Start(options), StatusCode::kInvalidArgument, words));
  }
}

TEST_F(TlsTest, ChecksTheServicesCertificate) {
  service_ = std::make_unique<FakeService>(
      FakeService::Options{.tls_certificate = Text(ours_.certificate), .tls_key = Text(ours_.key)});
  Restart({.server_ca = Text(ours_.certificate)});
  EXPECT_EQ(Get("/v1/scenes").status, 200);
  EXPECT_TRUE(TryStream("yard").has_opened());
  for (const Gateway::Options& doubting :
       {Gateway::Options{.server_ca = Text(other_.certificate)}, {.server_tls = true}, {}}) {
    Restart(doubting);
    EXPECT_EQ(Get("/v1/scenes").status, 503);
  }
}

}  // namespace
}  // namespace afar
