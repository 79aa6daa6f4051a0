// A scene's life through the routes of the real `afar serve`.

#include <nlohmann/json.hpp>

#include "afar/v1/gateway.pb.h"
#include "afar/v1/presentation.pb.h"
#include "common/address.h"
#include "tests/server/gateway/raw_messages.h"
#include "tests/server/support/replica.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using absl::StatusCode;
using nlohmann::json;

constexpr const char* kAdmin = "admin-token-0123456789";
constexpr const char* kViewer = "viewer-token-0123456789";
constexpr const char* kAdminLine = "ops admin admin-token-0123456789\n";
constexpr const char* kViewerLine = "guest viewer viewer-token-0123456789 wall\n";

// A square of 2 metres, at this depth, that faces along Z. Comments make it span many messages.
std::string Wall(int z) {
  std::string text;
  for (int i = 0; i < 30000; ++i) text += "# padding\n";
  for (const char* corner : {"-1 -1 ", "1 -1 ", "1 1 ", "-1 1 "}) {
    absl::StrAppend(&text, "v ", corner, z, "\n");
  }
  return text + "o poster\nf 1 2 3 4\n";
}

class RealServerTest : public testing::Test {
 protected:
  RawResponse Ask(const char* method, const std::string& target, const char* token,
                  const std::string& more_headers = "") const {
    return RawClient(port_).Ask(method, target, Bearer(token) + more_headers);
  }

  absl::Status Upload(const std::string& file, const char* token) const {
    const auto socket = OpenSocket(port_, "/v1/upload", AsSubprotocol(token));
    SendAs<v1::UploadSceneRequest>(*socket, "scene: 'wall'");
    SendAs<v1::UploadSceneRequest>(*socket, "path: 'wall.obj'");
    constexpr size_t kPieceBytes = size_t{60} << 10;
    for (size_t at = 0; at < file.size(); at += kPieceBytes) {
      v1::UploadSceneRequest piece;
      piece.set_data(file.substr(at, kPieceBytes));
      socket->SendMessage(piece.SerializeAsString());
    }
    socket->SendMessage("");
    return AwaitEnd<v1::LibraryEvent>(*socket);
  }

  absl::Status Compile(const char* token) const {
    const auto socket = OpenSocket(port_, "/v1/compile", AsSubprotocol(token));
    SendAs<v1::CompileSceneRequest>(*socket, "scene: 'wall'");
    return AwaitEnd<v1::LibraryEvent>(*socket);
  }

  void Publish(int z) const {
    ASSERT_EQ(Upload(Wall(z), kAdmin), absl::OkStatus());
    ASSERT_EQ(Compile(kAdmin), absl::OkStatus());
  }

  const TemporaryFolder folder_;
  const Replica server_{{"--store", folder_ / "store", "--tokens-file",
                         folder_.Write("tokens", absl::StrCat(kAdminLine, kViewerLine)),
                         "--backend=cpu", "--codecs=jpeg"}};
  const uint16_t port_ = ParseAddress(server_.http()).value().port;
};

TEST_F(RealServerTest, ASceneIsUploadedCompiledPickedCachedAndDeleted) {
  EXPECT_EQ(Upload(Wall(0), kViewer).code(), StatusCode::kPermissionDenied);
  EXPECT_EQ(Compile(kViewer).code(), StatusCode::kPermissionDenied);
  EXPECT_EQ(Compile(kAdmin).code(), StatusCode::kNotFound);
  ASSERT_NO_FATAL_FAILURE(Publish(0));

  // A pixel is half a metre wide, so the centre of (4, 2) is at (0.25, 0.75).
  const std::string view = "size=8x8&eye=0,0,5&target=0,0,0&ortho=4";
  const json hit = json::parse(Ask("GET", "/v1/scenes/wall/pick?pixel=4,2&" + view, kViewer).body);
  EXPECT_EQ(hit["object"]["name"], "poster");
  EXPECT_NEAR(hit["position"]["x"].get<double>(), 0.25, 1e-4);
  EXPECT_NEAR(hit["position"]["y"].get<double>(), 0.75, 1e-4);
  EXPECT_NEAR(hit["depth"].get<double>(), 5, 1e-4);
  EXPECT_EQ(json::parse(Ask("GET", "/v1/scenes/wall/pick?pixel=0,0&" + view, kViewer).body)["hit"],
            false);

  std::map<std::string, std::string> conditions = {{"/v1/scenes/wall/image.png?" + view, ""},
                                                   {"/v1/scenes/wall/thumbnail.jpg", ""}};
  for (auto& [target, condition] : conditions) {
    RawResponse picture = Ask("GET", target, kViewer);
    ASSERT_EQ(picture.status, 200) << picture.body;
    condition = absl::StrCat("If-None-Match: W/", picture.headers["etag"], "\r\n");
    RawResponse again = Ask("GET", target, kViewer, condition);
    EXPECT_EQ(again.status, 304);
    EXPECT_EQ(again.headers["etag"], picture.headers["etag"]);
  }
  ASSERT_NO_FATAL_FAILURE(Publish(1));
  for (const auto& [target, condition] : conditions) {
    EXPECT_EQ(Ask("GET", target, kViewer, condition).status, 200) << target;
  }

  EXPECT_EQ(Ask("DELETE", "/v1/scenes/wall", kViewer).status, 403);
  EXPECT_EQ(Ask("DELETE", "/v1/scenes/wall", kAdmin).body, "{}\n");
  EXPECT_EQ(Ask("GET", "/v1/scenes/wall/thumbnail.jpg", kViewer).status, 404);
  EXPECT_EQ(Ask("DELETE", "/v1/scenes/wall", kAdmin).status, 404);
}

TEST_F(RealServerTest, AWithdrawnTokenEndsItsPresentation) {
  ASSERT_NO_FATAL_FAILURE(Publish(0));
  const auto socket = OpenSocket(port_, "/v1/scenes/wall/presentation", AsSubprotocol(kViewer));
  SendAs<v1::PresentationRequest>(*socket, "present: 'a key of some length'");
  EXPECT_TRUE(ReceiveAs<v1::PresentationResponse>(*socket).state().has_presenter());
  folder_.Write("tokens", kAdminLine);
  EXPECT_EQ(AwaitEnd<v1::PresentationResponse>(*socket).code(), StatusCode::kUnauthenticated);
}

}  // namespace
}  // namespace afar
