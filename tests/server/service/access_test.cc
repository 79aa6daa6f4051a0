#include <google/protobuf/descriptor.h>

#include "common/file.h"
#include "tests/server/service/raw_call.h"
#include "tests/server/service/service_test.h"
#include "tests/support/certificate.h"

namespace afar {
namespace {

using absl::StatusCode;

constexpr char kAdmin[] = "admin-0123456789abcdef";
constexpr char kViewer[] = "viewer-0123456789abcdef";
constexpr char kGuest[] = "guest-0123456789abcdef";

class AccessTest : public UnstartedTest {
 protected:
  void SetUp() override {
    std::filesystem::copy(scenes / "patches.afar", scenes / "secret.afar");
    options.store = folder / "store";
    options.token_file =
        folder.Write("tokens", absl::StrCat("ops admin ", kAdmin, "\nstaff viewer ", kViewer,
                                            "\nguest viewer ", kGuest, " patches\n"));
  }

  Client As(const std::string& token) {
    client_options.token = token;
    return Connect();
  }
};

// From the protocol's own description, so that a new method cannot be forgotten.
std::vector<std::string> MethodsOf(const google::protobuf::Descriptor* in_the_same_file) {
  const google::protobuf::ServiceDescriptor* service = in_the_same_file->file()->service(0);
  std::vector<std::string> methods(service->method_count());
  for (int i = 0; i < service->method_count(); ++i) {
    methods[i] = absl::StrCat("/", service->full_name(), "/", service->method(i)->name());
  }
  return methods;
}

TEST_F(AccessTest, EveryMethodRefusesAMissingOrWrongToken) {
  Serve();
  std::vector<std::string> methods = MethodsOf(v1::DeleteSceneRequest::descriptor());
  client_options.token = kViewer;
  for (const std::string& method : methods) {
    EXPECT_TRUE(
        FailsWith(CallRaw(*RawConnection(), method), StatusCode::kPermissionDenied, "admin"))
        << method;
  }
  for (const std::string& method : MethodsOf(v1::ListScenesRequest::descriptor())) {
    methods.push_back(method);
  }
  ASSERT_GE(methods.size(), 10);
  const std::string admin = kAdmin;
  for (const std::string& token : {std::string(), admin + "0", admin.substr(0, admin.size() - 1)}) {
    client_options.token = token;
    const auto connection = RawConnection();
    for (const std::string& method : methods) {
      EXPECT_EQ(CallRaw(*connection, method).status().code(), StatusCode::kUnauthenticated)
          << method;
    }
    EXPECT_EQ(CallRaw(*connection, kReflection, kListServices).status().code(),
              StatusCode::kUnimplemented);
    EXPECT_EQ(Must(CallRaw(*connection, kHealthCheck)), kServing);
  }
  EXPECT_EQ(Must(As(kAdmin).DescribeServer()).role(), v1::ROLE_ADMIN);
  EXPECT_EQ(Must(As(kViewer).DescribeServer()).role(), v1::ROLE_VIEWER);
}

TEST_F(AccessTest, ScenesOutsideATokensListDoNotExist) {
  Serve();
  EXPECT_EQ(Must(As(kViewer).ListScenes()).scenes_size(), 2);
  const Client guest = As(kGuest);
  EXPECT_EQ(Must(guest.ListScenes()).scenes_size(), 1);
  EXPECT_EQ(Must(guest.DescribeScene("")).scene().name(), "patches");
  v1::OpenStream open;
  open.set_scene("secret");
  v1::PickRequest pick;
  pick.set_scene("secret");
  // The two packs are equal, so this tag is the secret's too, and its thumbnail is at hand.
  v1::RenderThumbnailRequest thumbnail;
  thumbnail.add_known_etags(Must(guest.RenderThumbnail({})).etag());
  thumbnail.set_scene("secret");
  for (const absl::Status& status :
       {guest.DescribeScene("secret").status(), StillOf(ViewWith(), "secret").status(),
        guest.OpenStream(open).status(), guest.Pick(pick).status(),
        guest.RenderThumbnail(thumbnail).status()}) {
    EXPECT_EQ(status, absl::NotFoundError("there is no scene 'secret'; the server has 'patches'"));
  }
}

TEST_F(AccessTest, OnlyAnAdminOfTheirScenesSeesStreams) {
  options.token_file = folder.Write(
      "tokens", absl::StrCat("ops admin ", kAdmin, " patches\nstaff viewer ", kViewer, "\n"));
  Serve();
  client_options.token = kViewer;
  const Viewer open = Watch(v1::PACING_LIVE, "patches");
  const Viewer hidden = Watch(v1::PACING_LIVE, "secret");
  EXPECT_TRUE(Must(As(kViewer).DescribeActivity()).streams().empty());
  const v1::DescribeActivityResponse activity = Must(As(kAdmin).DescribeActivity());
  EXPECT_EQ(activity.viewers(), 2);
  ASSERT_EQ(activity.streams_size(), 1);
  EXPECT_EQ(activity.streams(0).scene(), "patches");
  EXPECT_EQ(activity.streams(0).caller(), "staff");
}

TEST_F(AccessTest, WithdrawingATokenEndsItsStreams) {
  Serve();
  client_options.token = kAdmin;
  Viewer kept = Watch(v1::PACING_LIVE, "patches");
  client_options.token = kGuest;
  Viewer withdrawn = Watch();
  ASSERT_OK(WriteFile(options.token_file, absl::StrCat("ops admin ", kAdmin)));
  EXPECT_TRUE(FailsWith(withdrawn.stream.ReceiveFrame(kPatience), StatusCode::kUnauthenticated,
                        "withdrawn"));
  kept.Show(ViewWith());
}

TEST_F(AccessTest, LimitsEachTokensRate) {
  options.limits.request_rate = 1;
  Serve();
  const Client guest = As(kGuest);
  absl::Status status;
  int allowed = 0;
  while (allowed < 1000 && (status = guest.ListScenes().status()).ok()) ++allowed;
  EXPECT_GE(allowed, 5);
  EXPECT_EQ(status.code(), StatusCode::kResourceExhausted);
  EXPECT_LE(RetryHint(status).value(), std::chrono::seconds(1));
  EXPECT_OK(guest.DescribeServer());
  EXPECT_OK(As(kViewer).ListScenes());
}

TEST_F(AccessTest, SpeaksOnlyTlsWhenItHasACertificate) {
  const TestCertificate pair = MakeCertificate(folder.path());
  options.tls_certificate = Must(ReadFile(pair.certificate));
  options.tls_key = "-----BEGIN NONSENSE-----";
  Progress silent;
  EXPECT_TRUE(FailsWith(Server::Start(options, silent), StatusCode::kInvalidArgument, "TLS"));
  options.tls_key = Must(ReadFile(pair.key));
  Serve();
  EXPECT_FALSE(Client::Connect(server->address()).ok());
  client_options.token = kGuest;
  client_options.ca_file = pair.certificate;
  Viewer viewer = Watch();
  viewer.Show(ViewOfPatch(1));
  ExpectColor(viewer.picture.At(9, 9), 1);
}

TEST_F(UnstartedTest, NeedsTokensOrConsentToListenBeyondLoopback) {
  options.address = "0.0.0.0:0";
  Progress silent;
  EXPECT_TRUE(FailsWith(Server::Start(options, silent), StatusCode::kFailedPrecondition,
                        "--allow-anonymous"));
}

}  // namespace
}  // namespace afar
