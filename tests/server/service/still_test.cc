#include <cstring>
#include <future>

#include "renderer/image/decode.h"
#include "tests/server/service/service_test.h"

namespace afar {
namespace {

using absl::StatusCode;

// The last value of an NPY file: the bottom right pixel.
template <class T>
T LastValue(const std::string& npy) {
  T value;
  std::memcpy(&value, &npy[npy.size() - sizeof(T)], sizeof(T));
  return value;
}

v1::StillOutput NpyOf(v1::Aov aov) {
  v1::StillOutput output;
  output.set_aov(aov);
  output.set_format(v1::IMAGE_FORMAT_NPY);
  return output;
}

TEST_F(ServiceTest, OneRequestGivesSeveralOutputs) {
  v1::RenderStillRequest request;
  *request.mutable_view() = ViewWith({{"size", "33x21"}});
  request.add_outputs();
  *request.add_outputs() = NpyOf(v1::AOV_DEPTH);
  *request.add_outputs() = NpyOf(v1::AOV_ID);
  const v1::RenderStillResponse response = Must(Connect().RenderStill(request));
  ASSERT_EQ(response.images_size(), 3);
  const Rgba8Image png = Must(DecodeImage(response.images(0).data()));
  ASSERT_EQ(png.width, 33);
  Rgb top_left;
  std::memcpy(top_left.data(), png.pixels.data(), top_left.size());
  ExpectColor(top_left, 0, /*tolerance=*/1);
  EXPECT_NEAR(LastValue<float>(response.images(1).data()), 5, 1e-4);
  EXPECT_EQ(LastValue<uint32_t>(response.images(2).data()), 4);
  EXPECT_EQ(response.view().mode(), v1::MODE_MESH);
}

TEST_F(ServiceTest, BatchAnswersInOrderAndChecksEveryViewFirst) {
  v1::RenderBatchRequest request;
  *request.add_outputs() = NpyOf(v1::AOV_ID);
  std::vector<uint32_t> ids;
  const auto keep = [&](const v1::RenderBatchResponse& pictures) {
    EXPECT_EQ(pictures.index(), ids.size());
    ids.push_back(LastValue<uint32_t>(pictures.images(0).data()));
    return absl::OkStatus();
  };
  EXPECT_TRUE(
      FailsWith(Connect().RenderBatch(request, keep), StatusCode::kInvalidArgument, "0 views"));
  for (const int patch : {2, 0, 3}) *request.add_views() = ViewOfPatch(patch);
  EXPECT_OK(Connect().RenderBatch(request, keep));
  EXPECT_THAT(ids, testing::ElementsAre(3, 1, 4));

  *request.add_views() = ViewWith({{"fov", "200"}});
  EXPECT_TRUE(
      FailsWith(Connect().RenderBatch(request, keep), StatusCode::kInvalidArgument, "entry 3"));
  EXPECT_EQ(Metric("afar_stills_total"), 3);
}

TEST_F(ServiceTest, RefusesAnAnswerTooLargeToSend) {
  v1::RenderStillRequest request;
  *request.mutable_view() = ViewWith({{"size", "16384x16384"}});
  *request.add_outputs() = NpyOf(v1::AOV_COLOR);
  EXPECT_TRUE(FailsWith(Connect().RenderStill(request), StatusCode::kInvalidArgument, "1536 MiB"));
}

TEST_F(UnstartedTest, LongStillSharesTheServerAndStopsWithItsCall) {
  options.limits.still_calls = 2;
  Serve();
  const auto connection = Must(Connection::Open(server->address(), {}));
  v1::RenderStillRequest request;
  *request.mutable_view() = ViewWith({{"size", "256x256"}, {"spp", "65536"}});
  std::array<grpc::ClientContext, 2> contexts;
  const auto call = [&](int i) {
    v1::RenderStillResponse response;
    return connection->stub().RenderStill(&contexts[i], request, &response).error_code();
  };
  auto first = std::async(std::launch::async, call, 0);
  EXPECT_TRUE(Reaches("afar_still_calls", 1));
  EXPECT_OK(StillOf(ViewWith()));
  Viewer viewer = Watch();
  viewer.Show(ViewOfPatch(1));
  ExpectColor(viewer.picture.At(9, 9), 1);

  auto second = std::async(std::launch::async, call, 1);
  EXPECT_TRUE(Reaches("afar_still_calls", 2));
  EXPECT_TRUE(FailsWith(StillOf(ViewWith()), StatusCode::kResourceExhausted, "limit of 2"));
  for (grpc::ClientContext& context : contexts) context.TryCancel();
  EXPECT_EQ(first.get(), grpc::CANCELLED);
  EXPECT_EQ(second.get(), grpc::CANCELLED);
  EXPECT_TRUE(Reaches("afar_still_calls", 0));
  EXPECT_EQ(Metric("afar_stills_total"), 1);
}

TEST_F(ServiceTest, PathTracedStillStopsAtItsDeadline) {
  client_options.call_timeout = absl::Milliseconds(300);
  EXPECT_EQ(StillOf(ViewWith({{"mode", "reference"}, {"size", "256x256"}, {"spp", "65536"}}))
                .status()
                .code(),
            StatusCode::kDeadlineExceeded);
  EXPECT_TRUE(Reaches("afar_still_calls", 0));
  EXPECT_EQ(Metric("afar_picture_memory_bytes"), 0);
  EXPECT_EQ(Metric("afar_stills_total"), 0);
}

TEST_F(ServiceTest, PathTracedViewersStayOutOfTheLiveLane) {
  Viewer viewer = Watch();
  viewer.Show(ViewWith({{"mode", "reference"}, {"spp", "64"}}));
  EXPECT_GT(Metric(R"(afar_render_busy_seconds_total{lane="background"})"), 0);
  viewer.Show(ViewOfPatch(2));
  ExpectColor(viewer.picture.At(9, 9), 2);
}

TEST_F(UnstartedTest, LimitsSamplesAndPixels) {
  options.limits = {.samples = 16, .still_pixels = 64 * 48};
  Serve();
  EXPECT_OK(StillOf(ViewWith()));
  EXPECT_TRUE(FailsWith(StillOf(ViewWith({{"size", "65x48"}})), StatusCode::kInvalidArgument,
                        "3120 pixels, but this server's limit is 3072"));
  const v1::View traced = ViewWith({{"mode", "reference"}});
  EXPECT_TRUE(FailsWith(StillOf(traced), StatusCode::kInvalidArgument, "256 samples"));
  Viewer viewer = Watch();
  viewer.stream.SendView(traced);
  EXPECT_TRUE(FailsWith(viewer.stream.ReceiveFrame(kPatience), StatusCode::kInvalidArgument,
                        "limit is 16"));
}

TEST_F(ServiceTest, RefusesARequestThatIsTooLarge) {
  EXPECT_EQ(StillOf(ViewWith(), std::string(kMaxRequestBytes, 'x')).status().code(),
            StatusCode::kResourceExhausted);
}

}  // namespace
}  // namespace afar
