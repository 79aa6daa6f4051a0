// Tokens, TLS and uploads, through the library and through afar-client, against a fake server.

#include "client/client.h"

#include <random>

#include "common/file.h"
#include "common/retry_hint.h"
#include "tests/client/fake_server.h"
#include "tests/support/process.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using absl::StatusCode;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using testing::Pair;

constexpr char kToken[] = "secret-0123456789";

Outcome RunClient(const FakeServer& server, std::vector<std::string> words,
                  const std::string& token = "") {
  words.insert(words.begin(), {"env", "AFAR_TOKEN=" + token, AFAR_CLIENT_PROGRAM});
  words.push_back("--server=" + server.address());
  return RunProcess(words);
}

// Writes NAME.pem, a self-signed certificate for `host`, and gives options that serve it.
FakeServer::Options WithCertificate(const TemporaryFolder& folder, const std::string& name,
                                    const std::string& host) {
  const std::string certificate = folder / (name + ".pem");
  RunProcess({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
              "-nodes", "-subj", "/CN=" + name, "-addext", "subjectAltName=" + host, "-keyout",
              folder / "key", "-out", certificate});
  return {.certificate = Must(ReadFile(certificate)), .key = Must(ReadFile(folder / "key"))};
}

TEST(ClientTest, RefusesAMalformedAddress) {
  for (const char* address : {"", "localhost", "http://localhost:1", "localhost:99999"}) {
    EXPECT_TRUE(FailsWith(Client::Connect(address), StatusCode::kInvalidArgument, "HOST:PORT"));
  }
}

TEST(ClientTest, SendsItsTokenAndNeverShowsIt) {
  const FakeServer server({}, {.token = kToken});
  const auto describe = [&](const std::string& token) {
    return Must(Client::Connect(server.address(), {.token = token})).DescribeServer();
  };
  EXPECT_EQ(Must(describe(kToken)).instance(), "fake");
  EXPECT_TRUE(absl::IsUnauthenticated(describe("").status()));
  EXPECT_TRUE(absl::IsUnauthenticated(describe("wrong").status()));
  const auto bad = Client::Connect(server.address(), {.token = "secret\n"});
  EXPECT_TRUE(FailsWith(bad, StatusCode::kInvalidArgument, "token"));
  EXPECT_THAT(bad.status().ToString(), Not(HasSubstr("secret")));
}

TEST(ClientTest, PassesOnARetryHint) {
  const FakeServer server;
  const absl::Status status = Must(Client::Connect(server.address())).RenderStill({}).status();
  EXPECT_TRUE(FailsWith(status, StatusCode::kResourceExhausted, "busy"));
  EXPECT_EQ(RetryHint(status), std::chrono::milliseconds(1234));
}

TEST(ClientTest, TrustsOnlyTheRightCertificate) {
  const TemporaryFolder folder;
  const FakeServer server({}, WithCertificate(folder, "right", "IP:127.0.0.1"));
  const FakeServer misnamed({}, WithCertificate(folder, "other", "DNS:elsewhere.invalid"));
  const FakeServer plain;
  const auto fails = [](const FakeServer& target, const ClientOptions& options, const char* why) {
    return FailsWith(Client::Connect(target.address(), options), StatusCode::kUnavailable, why);
  };
  EXPECT_OK(
      Must(Client::Connect(server.address(), {.ca_file = folder / "right.pem"})).ListScenes());
  EXPECT_TRUE(fails(server, {.ca_file = folder / "other.pem"}, "other.pem vouches"));
  EXPECT_TRUE(fails(server, {.tls = true}, "this system vouches"));
  EXPECT_TRUE(fails(server, {}, "it may want TLS"));
  EXPECT_TRUE(fails(misnamed, {.ca_file = folder / "other.pem"}, "another host name"));
  EXPECT_TRUE(fails(plain, {.tls = true}, "check that the server uses TLS"));
  EXPECT_TRUE(FailsWith(Client::Connect(server.address(), {.ca_file = folder / "key"}),
                        StatusCode::kInvalidArgument, "no certificate"));

  EXPECT_EQ(RunClient(server, {"list", "--ca", folder / "right.pem"}).exit_code, 0);
  EXPECT_THAT(RunClient(server, {"list", "--tls"}).err,
              testing::MatchesRegex("afar-client: the TLS handshake[^\n]*\n"));
}

TEST(UploadTest, SendsFilesAndFoldersByteForByte) {
  const TemporaryFolder folder;
  std::mt19937 random(1);
  std::map<std::string, std::string> expected;
  // Around the size of one message.
  for (const size_t size : {0, 1, 262'143, 262'144, 262'145, 5'000'000}) {
    std::string& bytes = expected[absl::StrCat("deep/é ", size)];
    while (bytes.size() < size) bytes.push_back(static_cast<char>(random()));
  }
  for (const auto& [name, bytes] : expected) folder.Write("scene/" + name, bytes);
  folder.Write("scene/.git/config", "hidden");
  expected["alone.obj"] = "v";
  const auto files = Must(ListUploadFiles({folder / "scene/", folder.Write("a/alone.obj", "v")}));

  const FakeServer server;
  std::vector<double> fractions;
  const auto note = [&](double fraction) {
    fractions.push_back(fraction);
    return absl::OkStatus();
  };
  EXPECT_EQ(Must(Must(Client::Connect(server.address())).Upload("s", files, note)).files(), 7);
  EXPECT_TRUE(server.log().uploads["s"] == expected);
  EXPECT_TRUE(std::is_sorted(fractions.begin(), fractions.end()));
  EXPECT_EQ(fractions.back(), 1);
}

TEST(UploadTest, RefusesWhatCannotBeSent) {
  const TemporaryFolder folder;
  const auto refuses = [](const std::vector<std::filesystem::path>& paths, const char* why) {
    return FailsWith(ListUploadFiles(paths), StatusCode::kInvalidArgument, why);
  };
  EXPECT_TRUE(refuses({folder.path()}, "holds no file"));
  EXPECT_TRUE(refuses({folder.Write("a/x", ""), folder.Write("b/x", "")}, "take the name 'x'"));
  EXPECT_TRUE(refuses({folder.Write("c/\xff", "")}, "not UTF-8"));
  std::filesystem::create_directory_symlink(folder / "a", folder / "a/loop");
  EXPECT_TRUE(refuses({folder / "a"}, "links to a folder that holds it"));
  EXPECT_THAT(ListUploadFiles({folder / "absent"}).status().ToString(), HasSubstr("absent"));
}

TEST(UploadTest, ReportsTheFaultOfEitherSide) {
  const TemporaryFolder folder;
  const auto files = Must(ListUploadFiles({folder.Write("big", std::string(20 << 20, 'x'))}));
  const FakeServer server({}, {.token = kToken});
  EXPECT_TRUE(
      absl::IsUnauthenticated(Must(Client::Connect(server.address())).Upload("s", files).status()));
  const Client client = Must(Client::Connect(server.address(), {.token = kToken}));
  EXPECT_TRUE(FailsWith(client.Upload("s", files, [](double) { return absl::AbortedError("no"); }),
                        StatusCode::kAborted, "no"));
  std::filesystem::remove(folder / "big");
  EXPECT_THAT(client.Upload("s", files).status().ToString(), HasSubstr("big"));
}

TEST(CompileTest, AnErrorFromTheCallbackCancelsIt) {
  const FakeServer server;
  v1::CompileSceneRequest request;
  request.set_scene("endless");
  const auto stop = [](const v1::CompileSceneResponse& news) {
    return absl::AbortedError(news.progress().stage());
  };
  EXPECT_TRUE(FailsWith(Must(Client::Connect(server.address())).Compile(request, stop),
                        StatusCode::kAborted, "mesh"));
  EXPECT_TRUE(Eventually([&] { return !server.log().cancelled.empty(); }));
}

TEST(ClientProgramTest, TakesTheTokenFromAFileBeforeTheEnvironment) {
  const TemporaryFolder folder;
  const FakeServer server({}, {.token = kToken});
  EXPECT_EQ(RunClient(server, {"list"}).err, "afar-client: a token is needed\n");
  EXPECT_EQ(RunClient(server, {"list"}, kToken).exit_code, 0);
  const std::string file = folder.Write("token", absl::StrCat(kToken, "\r\n"));
  EXPECT_EQ(RunClient(server, {"list", "--token-file", file}, "wrong").exit_code, 0);
  for (const std::string& text : {std::string("\n"), absl::StrCat("me admin ", kToken)}) {
    const Outcome refused = RunClient(server, {"list", "--token-file", folder.Write("bad", text)});
    EXPECT_THAT(refused.err, testing::AllOf(HasSubstr("one token"), Not(HasSubstr(kToken))));
  }
}

TEST(ClientProgramTest, UploadsCompilesCancelsAndDeletes) {
  const TemporaryFolder folder;
  const FakeServer server;
  const std::string main = folder.Write("house.v2/parts/a.obj", "v");
  const std::string recipe = folder.Write("recipe", "environment { file: 'sky.hdr' }");
  const Outcome uploaded =
      RunClient(server, {"upload", folder / "house.v2/", "--main", main, "--recipe", recipe});
  EXPECT_EQ(uploaded.exit_code, 0);
  EXPECT_THAT(uploaded.out, HasSubstr("house.v2: stored 1 file"));
  EXPECT_THAT(uploaded.err, testing::AllOf(HasSubstr("warning: no "), Not(HasSubstr("\x1b"))));
  EXPECT_THAT(server.log().uploads["house.v2"], ElementsAre(Pair("parts/a.obj", "v")));
  EXPECT_EQ(server.log().compile.main_file(), "parts/a.obj");
  EXPECT_EQ(server.log().compile.recipe().environment().file(), "sky.hdr");

  EXPECT_EQ(RunClient(server, {"upload", folder.Write("b.tar.gz", ""), "--no-compile"}).exit_code,
            0);
  EXPECT_EQ(server.log().compile.scene(), "house.v2");
  EXPECT_EQ(RunClient(server, {"compile", "--scene=b"}).exit_code, 0);
  EXPECT_EQ(server.log().compile.scene(), "b");
  EXPECT_EQ(RunClient(server, {"cancel", "--scene=b"}).exit_code, 0);
  EXPECT_THAT(server.log().cancelled, ElementsAre("b"));
  EXPECT_EQ(RunClient(server, {"delete"}).exit_code, 2);
  EXPECT_EQ(RunClient(server, {"delete", "--scene=b"}).out, "b: deleted\n");
  EXPECT_EQ(RunClient(server, {"delete", "--scene=b"}).exit_code, 1);

  const Outcome bad =
      RunClient(server, {"upload", main, "--recipe", folder.Write("r", "\nsum: 1")});
  EXPECT_THAT(bad.err, HasSubstr("r:2: Recipe has no field 'sum'"));
  EXPECT_FALSE(server.log().uploads.contains("a"));
}

}  // namespace
}  // namespace afar
