// The real programs as an operator sets them up: settings, tokens, TLS, logs and Prometheus.

#include <absl/strings/str_split.h>
#include <nlohmann/json.hpp>

#include <csignal>

#include "client/client.h"
#include "tests/server/support/patches.h"
#include "tests/server/support/replica.h"
#include "tests/server/support/viewer.h"
#include "tests/support/certificate.h"
#include "tests/support/relay.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr char kAdmin[] = "admin-0123456789abcdef";
constexpr char kViewer[] = "viewer-0123456789abcdef";
constexpr char kWrong[] = "wrong-0123456789abcdef";

std::vector<std::string> Bearing(const char* token) {
  return {"--header", absl::StrCat("Authorization: Bearer ", token)};
}

class OperatorTest : public testing::Test {
 protected:
  OperatorTest() { WritePatchPack(pack_); }

  void ExpectRefusal(std::vector<std::string> arguments, int exit_code, const std::string& cause) {
    arguments.insert(arguments.begin(),
                     {AFAR_PROGRAM, "serve", "--grpc=127.0.0.1:0", "--http=127.0.0.1:0"});
    const Outcome outcome = RunProcess(arguments);
    EXPECT_EQ(outcome.exit_code, exit_code);
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }

  TemporaryFolder folder_;
  const std::string pack_ = folder_ / "patches.afar";
  const std::string tokens_ =
      folder_.Write("tokens", absl::StrCat("ops admin ", kAdmin, "\nstaff viewer ", kViewer));
};

TEST_F(OperatorTest, FlagsWinOverTheEnvironmentWhichWinsOverTheFile) {
  const std::string config = folder_.Write(
      "afar.conf", absl::StrCat("# Limits\r\nscene = \"", pack_, "\"\r\nmax-viewers = 1\r\n",
                                "picture-memory=1 # MiB\r\nscene-memory = 1\r\ncodecs = jpeg"));
  setenv("AFAR_CONFIG", config.c_str(), 1);
  setenv("AFAR_MAX_VIEWERS", "2", 1);
  setenv("AFAR_PICTURE_MEMORY", "2", 1);
  const Replica replica({"--max-viewers=3"});
  for (const char* name : {"AFAR_CONFIG", "AFAR_MAX_VIEWERS", "AFAR_PICTURE_MEMORY"})
    unsetenv(name);
  EXPECT_EQ(replica.Metric("afar_viewers_limit"), 3);
  EXPECT_EQ(replica.Metric("afar_picture_memory_limit_bytes"), 2 << 20);
  EXPECT_EQ(replica.Metric("afar_scene_memory_limit_bytes"), 1 << 20);
  EXPECT_EQ(replica.Metric("afar_scenes"), 1);
}

TEST_F(OperatorTest, RefusesToStartOnBadSettings) {
  const auto config = [&](const char* text) {
    return "--config=" + folder_.Write("afar.conf", text).string();
  };
  ExpectRefusal({pack_, config("\nmax-viewer = 1")}, 2, "line 2: this command has no setting");
  ExpectRefusal({pack_, config("max-viewers = x")}, 2, "line 1: max-viewers: expected a whole");
  ExpectRefusal({pack_, config("require-gpu")}, 2, "line 1: expected NAME = VALUE");
  ExpectRefusal({}, 2, "SCENE is required");
  ExpectRefusal({pack_, "--codecs=h265"}, 2, "hevc");
  ExpectRefusal({pack_, "--backend=cpu", config("require-gpu = true")}, 1, "render in software");
  ExpectRefusal({pack_, "--http=0.0.0.0:0"}, 1, "--allow-anonymous");
  ExpectRefusal({pack_, "--tls-cert", tokens_}, 1, "both --tls-cert and --tls-key");
  ExpectRefusal({pack_, "--tls-cert", tokens_, "--tls-key", tokens_}, 1, "not PEM");
  ExpectRefusal({pack_, "--tokens-file", folder_.Write("none", "#")}, 1, "none: it holds no token");
}

TEST_F(OperatorTest, BothPortsTakeTlsAndTokensAndTheLogHoldsNoToken) {
  const TestCertificate pair = MakeCertificate(folder_.path());
  Replica replica({pack_, "--tokens-file", tokens_, "--tls-cert", pair.certificate, "--tls-key",
                   pair.key, "--store", folder_ / "store", "--log-format=json",
                   "--log-level=debug"});
  const auto status_of = [&](const char* route, std::vector<std::string> arguments) {
    arguments.insert(arguments.end(), {"--cacert", pair.certificate});
    return Fetch(absl::StrCat("https://", replica.http(), route), arguments).status;
  };
  for (const char* route : {"/metrics", "/v1/server", "/v1/scenes", "/v1/scenes/patches",
                            "/v1/scenes/patches/image.png?size=8x8"}) {
    EXPECT_EQ(status_of(route, {}), 401) << route;
    EXPECT_EQ(status_of(route, Bearing(kWrong)), 401) << route;
    EXPECT_EQ(status_of(route, Bearing(kViewer)), 200) << route;
  }
  for (const char* route : {"/", "/healthz", "/readyz"}) EXPECT_EQ(status_of(route, {}), 200);
  EXPECT_EQ(Fetch("http://" + replica.http() + "/healthz").status, 400);

  const auto upload = [&](const char* token) {
    return RunProcess({AFAR_CLIENT_PROGRAM, "upload", "--server", replica.grpc(), "--ca",
                       pair.certificate, "--token-file", folder_.Write("token", token),
                       folder_.Write("a\"b.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")});
  };
  EXPECT_THAT(upload(kViewer).err, HasSubstr("admin"));
  const Outcome uploaded = upload(kAdmin);
  EXPECT_EQ(uploaded.exit_code, 0) << uploaded.err;
  EXPECT_EQ(status_of("/v1/scenes/a%22b/image.png?size=8x8", Bearing(kViewer)), 200);

  const Outcome outcome = replica.Stop(SIGTERM);
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_THAT(outcome.err, Not(HasSubstr("0123456789abcdef")));
  bool logged_compile = false;
  for (const absl::string_view line : absl::StrSplit(outcome.err, '\n', absl::SkipEmpty())) {
    const nlohmann::json record = nlohmann::json::parse(line);
    if (record.value("method", "") == "CompileScene") logged_compile = record.at("caller") == "ops";
  }
  EXPECT_TRUE(logged_compile);
}

TEST_F(OperatorTest, PrometheusScrapesItAndPromtoolAcceptsMetricsAndRules) {
  const Replica replica({pack_, "--tokens-file", tokens_});
  Viewer viewer(Must(Must(Client::Connect(replica.grpc(), {.token = kViewer})).OpenStream({})));
  viewer.Show(ViewWith());
  const std::string metrics = folder_.Write(
      "metrics", Fetch("http://" + replica.http() + "/metrics", Bearing(kViewer)).body);
  const Outcome linted = RunProcess({"sh", "-c", "promtool check metrics < \"$0\"", metrics});
  EXPECT_EQ(linted.exit_code, 0) << linted.out << linted.err;

  constexpr char kRules[] = AFAR_DEPLOY "/prometheus/alerts.yaml";
  EXPECT_EQ(RunProcess({"promtool", "check", "rules", kRules}).exit_code, 0);
  const nlohmann::json job = {{"job_name", "afar-server"},
                              {"authorization", {{"credentials", kViewer}}},
                              {"static_configs", {{{"targets", {replica.http()}}}}}};
  const nlohmann::json config = {{"global", {{"scrape_interval", "1s"}}},
                                 {"rule_files", {kRules}},
                                 {"scrape_configs", nlohmann::json::array({job})}};
  const std::string address = absl::StrCat("127.0.0.1:", FreePort());
  const Process prometheus({"prometheus", "--config.file",
                            folder_.Write("prometheus.yaml", config.dump()), "--storage.tsdb.path",
                            folder_ / "series", "--web.listen-address", address});
  const auto value_of = [&](const std::string& query) -> std::string {
    const HttpAnswer answer =
        Fetch("http://" + address + "/api/v1/query", {"--data-urlencode", "query=" + query});
    if (answer.status != 200) return "";
    const nlohmann::json result = nlohmann::json::parse(answer.body).at("data").at("result");
    return result.empty() ? "" : result[0].at("value")[1].get<std::string>();
  };
  ASSERT_TRUE(Eventually([&] { return value_of("afar_viewers") == "1"; }));
  EXPECT_EQ(value_of("up"), "1");
  EXPECT_EQ(value_of(R"(afar_stage_seconds_count{stage="encode"})"), "16");
}

}  // namespace
}  // namespace afar
