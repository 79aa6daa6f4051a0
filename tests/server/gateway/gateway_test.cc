#include "server/gateway/gateway.h"

#include <nlohmann/json.hpp>

#include "tests/server/gateway/gateway_fixture.h"

namespace afar {
namespace {

using absl::StatusCode;
using nlohmann::json;
using testing::HasSubstr;

StatusCode EndOf(const v1::StreamResponse& response) {
  EXPECT_TRUE(response.has_ended());
  return static_cast<StatusCode>(response.ended().code());
}

TEST_F(GatewayTest, ServesThePageUnderAStrictPolicy) {
  RawResponse page = Get("/?scene=yard");
  EXPECT_EQ(page.headers["content-type"], "text/html; charset=utf-8");
  EXPECT_THAT(page.body, HasSubstr("src=\"page.js\""));
  EXPECT_THAT(page.headers["content-security-policy"], HasSubstr("default-src 'none'"));
  EXPECT_THAT(page.headers["content-security-policy"], testing::Not(HasSubstr("unsafe")));
  EXPECT_EQ(page.headers["x-content-type-options"], "nosniff");
  EXPECT_THAT(Get("/page.js").body, HasSubstr("VideoDecoder"));
}

TEST_F(GatewayTest, WritesJsonThatAnotherParserReadsBack) {
  const json scene = json::parse(Get("/v1/scenes").body)["scenes"][0];
  EXPECT_EQ(scene["name"], FakeService::kAwkwardName);
  EXPECT_EQ(scene["pack_bytes"].get<uint64_t>(), UINT64_MAX);
  EXPECT_EQ(scene["triangles"], 0);
  EXPECT_EQ(scene["modes"], json::array({"MODE_BAKED"}));
  EXPECT_EQ(scene["cameras"], json::array());
  EXPECT_EQ(scene["bake"]["psnr_db"], 0.1);
  EXPECT_EQ(scene["origin"]["x"], 1.0 / 3);
  EXPECT_EQ(scene["origin"]["y"], "-Infinity");
  EXPECT_EQ(scene["default_view"]["parameters"]["sun"], 0.5);
  EXPECT_FALSE(scene.contains("voxel_dag"));
}

TEST_F(GatewayTest, DescribesTheServer) {
  EXPECT_EQ(json::parse(Get("/v1/server").body)["role"], "ROLE_VIEWER");
}

TEST_F(GatewayTest, DescribesTheSettingsAndTheActivity) {
  EXPECT_EQ(json::parse(Get("/v1/settings").body)["groups"][0]["name"], "tone");
  EXPECT_EQ(json::parse(Get("/v1/activity").body)["viewers"], 3);
}

TEST_F(GatewayTest, TurnsTheQueryIntoAPick) {
  EXPECT_EQ(json::parse(Get("/v1/scenes/yard/pick?size=33x21&pixel=32,7").body)["object"]["name"],
            "scene: \"yard\" view { size { width: 33 height: 21 } } x: 32 y: 7");
}

TEST_F(GatewayTest, DeletesOnlyOnAPlainRequest) {
  EXPECT_EQ(Ask("DELETE", "/v1/scenes/a?dry-run").status, 400);
  EXPECT_EQ(Ask("DELETE", "/v1/scenes/5").status, 404);
  EXPECT_EQ(Ask("DELETE", "/v1/scenes/10").status, 409);
  for (const char* body : {"Content-Length: 2\r\n", "Transfer-Encoding: chunked\r\n"}) {
    RawResponse refused = Ask("DELETE", "/v1/scenes/a", body);
    EXPECT_EQ(refused.status, 400);
    EXPECT_THAT(refused.body, HasSubstr("request body"));
    EXPECT_EQ(refused.headers["connection"], "close");
  }
  EXPECT_EQ(service_->changes, 0);
  EXPECT_EQ(Ask("DELETE", "/v1/scenes/a", "Content-Length: 0\r\n").body, "{}\n");
  EXPECT_EQ(service_->changes, 1);
  EXPECT_TRUE(Counts("requests_total{route=\"delete\",status=\"200\"} 1"));
}

TEST_F(GatewayTest, NamesTheMethodsOfEachRoute) {
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"POST", "/v1/scenes/a", "GET, HEAD, DELETE, OPTIONS"},
      {"delete", "/v1/scenes/a", "GET, HEAD, DELETE, OPTIONS"},
      {"DELETE", "/v1/scenes", "GET, HEAD, OPTIONS"},
      {"DELETE", "/v1/scenes/a/image.png", "GET, HEAD, OPTIONS"},
      {"PUT", "/", "GET, HEAD, OPTIONS"},
      {"POST", "/healthz", "GET, HEAD, OPTIONS"},
  };
  RawClient client(gateway_->port());
  for (const auto& [method, target, allowed] : cases) {
    SCOPED_TRACE(target);
    RawResponse refused = client.Ask(method, target);
    EXPECT_EQ(refused.status, 405);
    EXPECT_EQ(refused.headers["allow"], allowed);
    RawResponse options = client.Ask("OPTIONS", target);
    EXPECT_EQ(options.status, 204);
    EXPECT_EQ(options.headers["allow"], allowed);
  }
  EXPECT_EQ(client.Ask("DELETE", "/v1/nothing").status, 404);
  EXPECT_EQ(service_->changes, 0);
}

TEST_F(GatewayTest, DescribesASceneWithItsObjectsOnRequest) {
  const json plain = json::parse(Get("/v1/scenes/my%20caf%C3%A9").body);
  EXPECT_EQ(plain["scene"]["name"], "my café");
  EXPECT_EQ(plain["objects"].size(), 0);
  EXPECT_EQ(json::parse(Get("/v1/scenes/a?objects").body)["objects"][0]["id"], 1);
  EXPECT_EQ(json::parse(Get("/v1/scenes/a?objects=false").body)["objects"].size(), 0);
  EXPECT_EQ(json::parse(Get("/v1/scenes/%FF").body)["scene"]["name"], "\\xff");
}

TEST_F(GatewayTest, TurnsTheQueryIntoAStillRequest) {
  RawResponse image = Get("/v1/scenes/yard/image.jpg?size=33x21&eye=1,-2,3&param=sun%3D0.25");
  EXPECT_EQ(image.headers["content-type"], "image/jpeg");
  EXPECT_EQ(image.body,
            "scene: \"yard\" view { camera { eye { x: 1 y: -2 z: 3 } } size { width: 33 height: 21 "
            "} parameters { key: \"sun\" value: 0.25 } } outputs { format: IMAGE_FORMAT_JPEG }");
  EXPECT_THAT(Get("/v1/scenes/yard/image.png").body, HasSubstr("FORMAT_PNG"));
  EXPECT_THAT(Get("/v1/scenes/yard/image.exr").body, HasSubstr("FORMAT_EXR"));
  EXPECT_THAT(Get("/v1/scenes/yard/image.npy").body, HasSubstr("FORMAT_NPY"));
  EXPECT_EQ(Get("/v1/scenes/large/image.npy").body.size(), 9 << 20);
}

TEST_F(GatewayTest, ReportsFailuresAsJson) {
  const std::tuple<const char*, int, int, const char*> cases[] = {
      {"/v1/scenes/3", 400, 3, "as asked"},
      {"/v1/scenes/4", 504, 4, "as asked"},
      {"/v1/scenes/5", 404, 5, "as asked"},
      {"/v1/scenes/7", 403, 7, "as asked"},
      {"/v1/scenes/8", 429, 8, "as asked"},
      {"/v1/scenes/9", 400, 9, "as asked"},
      {"/v1/scenes/14", 503, 14, "as asked"},
      {"/v1/scenes/15", 500, 15, "as asked"},
      {"/v1/scenes/a?object", 400, 3, "'object'"},
      {"/v1/scenes/a?objects=maybe", 400, 3, "'maybe'"},
      {"/v1/scenes/a/image.png?size=big", 400, 3, "size: expected"},
      {"/v1/scenes/a/image.png?colour=%FF", 400, 3, "'colour'"},
      {"/v1/scenes/a/image.gif", 404, 5, "image.png"},
      {"/v1/scenes/a/thumbnail.jpg?size=8x8", 400, 3, "'size'"},
      {"/v1/scenes/a/pick", 400, 3, "pixel=X,Y"},
      {"/v1/scenes/a/pick?pixel=1", 400, 3, "'1'"},
      {"/v1/scenes/a/pick?pixel=-1,0", 400, 3, "'-1,0'"},
      {"/v1/scenes/a/pick?pixel=0.5,0", 400, 3, "whole pixels"},
      {"/v1/scenes/a/pick?pixel=0,4294967296", 400, 3, "whole pixels"},
      {"/v1/scenes/a/pick?pixel=0,0&eye=1", 400, 3, "eye: expected"},
      {"/v1/scenes//pick?pixel=0,0", 404, 5, "nothing is at"},
      {"/v1/scenes/%", 400, 3, "hexadecimal"},
      {"/v1/scenes/", 404, 5, "nothing is at"},
      {"/v1", 404, 5, "nothing is at"},
      {"/v1/stream", 426, 3, "WebSocket"},
      {"/v1/upload", 426, 3, "WebSocket"},
      {"/v1/compile", 426, 3, "WebSocket"},
      {"/v1/scenes/a/presentation", 426, 3, "WebSocket"},
  };
  for (const auto& [target, status, code, words] : cases) {
    SCOPED_TRACE(target);
    const RawResponse response = Get(target);
    EXPECT_EQ(response.status, status);
    EXPECT_EQ(json::parse(response.body)["code"], code);
    EXPECT_THAT(json::parse(response.body)["message"].get<std::string>(), HasSubstr(words));
  }
}

TEST_F(GatewayTest, IsReadyWhileTheServiceIs) {
  EXPECT_EQ(Get("/readyz").status, 200);
  service_->SetServing(false);
  EXPECT_EQ(Get("/readyz").status, 503);
  const std::string address = service_->address();
  service_.reset();
  EXPECT_EQ(Get("/readyz").status, 503);
  EXPECT_THAT(Get("/v1/scenes").body, HasSubstr("cannot reach the render service"));
  EXPECT_EQ(Get("/metrics").status, 503);
  EXPECT_EQ(Get("/healthz").status, 200);

  service_ = std::make_unique<FakeService>(FakeService::Options{.address = address});
  EXPECT_TRUE(Eventually([this] { return Get("/readyz").status == 200; }));
  EXPECT_EQ(Get("/v1/scenes").status, 200);
}

TEST_F(GatewayTest, CountsRequestsAndStreams) {
  Get("/v1/scenes/5");
  Get("/v1/scenes/5");
  const auto viewer = OpenStream();
  const std::string text = Get("/metrics").body;
  EXPECT_THAT(text, HasSubstr("afar_gateway_requests_total{route=\"scene\",status=\"404\"} 2\n"));
  EXPECT_THAT(text, HasSubstr("\nafar_gateway_streams 1\n"));
  EXPECT_THAT(text, HasSubstr("\nafar_other 7\n"));
}

TEST_F(GatewayTest, CancelsAStillWhenItsClientLeaves) {
  {
    const auto client = BeginSlowStill();
    EXPECT_EQ(Get("/v1/scenes").status, 200);
  }
  EXPECT_TRUE(WasCancelled());
}

TEST_F(GatewayTest, CarriesAStreamInOrderToItsEnd) {
  const auto viewer = OpenStream();
  const int sizes[] = {1, 200, 70000, 5 << 20, 2};
  for (const int size : sizes) Send(*viewer, absl::StrCat("view { view_number: ", size, "}"));
  Send(*viewer, "keyframe {}");
  for (const int size : sizes) EXPECT_EQ(Receive(*viewer).frame().data().size(), size);
  EXPECT_EQ(Receive(*viewer).ended().ShortDebugString(), "code: 10 message: \"as asked\"");
  EXPECT_EQ(viewer->ReadFrame().opcode, RawClient::kClose);
}

TEST_F(GatewayTest, EndsAStreamOnAMessageThatIsNoRequest) {
  const auto viewer = OpenStream();
  viewer->SendMessage("\xff\xff");
  EXPECT_EQ(EndOf(Receive(*viewer)), StatusCode::kInvalidArgument);
  EXPECT_TRUE(WasCancelled());
}

TEST_F(GatewayTest, CancelsAStreamWhenItsViewerLeaves) {
  OpenStream().reset();
  EXPECT_TRUE(WasCancelled());
}

TEST_F(GatewayTest, TellsViewersThatTheServiceIsGone) {
  const auto viewer = OpenStream();
  service_.reset();
  EXPECT_NE(EndOf(Receive(*viewer)), StatusCode::kOk);
  EXPECT_EQ(EndOf(TryStream("yard")), StatusCode::kUnavailable);
}

TEST_F(GatewayTest, StopsInTheMiddleOfAStream) {
  const auto viewer = OpenStream();
  const RawClient idle(gateway_->port());
  Send(*viewer, "view { view_number: 40000000 }");
  gateway_.reset();
  EXPECT_TRUE(WasCancelled());
}

TEST_F(GatewayTest, StopsInTheMiddleOfAStill) {
  const auto client = BeginSlowStill();
  gateway_.reset();
  EXPECT_TRUE(WasCancelled());
  EXPECT_EQ(client->ReadRest(), "");
}

TEST_F(GatewayTest, NamesAnAddressThatItCannotUse) {
  const auto start = [](const std::string& http, const std::string& grpc) {
    return Gateway::Start({.http_address = http, .grpc_address = grpc});
  };
  const std::string service = service_->address();
  EXPECT_TRUE(FailsWith(start(gateway_->address(), service), StatusCode::kUnavailable,
                        gateway_->address() + ": Address already in use"));
  EXPECT_TRUE(FailsWith(start("8080", service), StatusCode::kInvalidArgument, "'8080'"));
  EXPECT_TRUE(FailsWith(start("127.0.0.1:0", "far"), StatusCode::kInvalidArgument, "'far'"));
}

}  // namespace
}  // namespace afar
