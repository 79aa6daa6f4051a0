// The calls that a gallery, a viewer's panels and an operations page are built from.

#include <absl/strings/str_format.h>
#include <google/protobuf/unknown_field_set.h>
#include <google/protobuf/util/message_differencer.h>

#include <bit>
#include <cstring>

#include "common/field_defaults.h"
#include "common/view_options.h"
#include "renderer/image/decode.h"
#include "server/service/thumbnails.h"
#include "tests/server/service/service_test.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using absl::StatusCode;
using google::protobuf::util::MessageDifferencer;

constexpr char kLoads[] = R"(afar_scene_loads_total{result="ok"})";

// As a client would that has never heard of the setting.
v1::Settings EncodedByNumbers(const v1::SettingInfo& setting, double value) {
  std::string bytes;
  for (int i = setting.field_numbers_size() - 1; i >= 0; --i) {
    const auto number = static_cast<int>(setting.field_numbers(i));
    google::protobuf::UnknownFieldSet fields;
    if (i + 1 < setting.field_numbers_size()) {
      fields.AddLengthDelimited(number, bytes);
    } else if (setting.kind() == v1::SETTING_KIND_NUMBER) {
      fields.AddFixed32(number, std::bit_cast<uint32_t>(static_cast<float>(value)));
    } else {
      fields.AddVarint(number, static_cast<uint64_t>(value));
    }
    fields.SerializeToString(&bytes);
  }
  v1::Settings settings;
  EXPECT_TRUE(settings.ParseFromString(bytes));
  return settings;
}

TEST_F(ServiceTest, DescribesEverySettingAsItIsParsedAndChecked) {
  const v1::DescribeSettingsResponse described = Must(Connect().DescribeSettings());
  ASSERT_EQ(described.groups_size(), v1::Settings::descriptor()->field_count());
  v1::Settings defaults;
  for (const v1::SettingGroup& group : described.groups()) {
    EXPECT_THAT(group.description(), testing::EndsWith("."));
    EXPECT_EQ(group.mode() == v1::MODE_VOXEL, group.name() == "voxel");
    for (const v1::SettingInfo& setting : group.settings()) {
      SCOPED_TRACE(setting.path());
      EXPECT_THAT(setting.description(), testing::MatchesRegex("[A-Z][^\n]*\\."));
      defaults.MergeFrom(EncodedByNumbers(setting, setting.default_value()));
      std::map<std::string, double> values = {
          {absl::StrCat(setting.min()), setting.min()},
          {absl::StrFormat("%.10g", setting.max()), setting.max()}};
      if (setting.kind() == v1::SETTING_KIND_SWITCH) values = {{"true", 1}, {"false", 0}};
      if (setting.kind() == v1::SETTING_KIND_CHOICE) values.clear();
      for (const v1::SettingChoice& choice : setting.choices()) {
        EXPECT_FALSE(choice.description().empty());
        if (choice.number() != 0) values[choice.name()] = choice.number();
      }
      ASSERT_GE(values.size(), 2);
      for (const auto& [text, value] : values) {
        v1::View view;
        ASSERT_OK(ApplyViewOption("set", absl::StrCat(setting.path(), "=", text), view));
        EXPECT_TRUE(MessageDifferencer::Equals(view.settings(), EncodedByNumbers(setting, value)));
        EXPECT_OK(ApplyDefaults(*view.mutable_settings(), UnsetMessages::kLeave));
      }
      if (setting.max() == setting.min()) continue;
      v1::Settings beyond = EncodedByNumbers(setting, 2 * setting.max());
      EXPECT_FALSE(ApplyDefaults(beyond, UnsetMessages::kLeave).ok());
    }
  }
  v1::Settings expected;
  ASSERT_OK(ApplyDefaults(expected, UnsetMessages::kCreate));
  EXPECT_EQ(defaults.DebugString(), expected.DebugString());
}

TEST_F(ServiceTest, PickNamesTheObjectAndItsPoint) {
  v1::PickRequest request;
  *request.mutable_view() = ViewWith({{"ortho", "48"}});
  request.set_x(40);
  request.set_y(3);
  const v1::PickResponse found = Must(Connect().Pick(request));
  EXPECT_EQ(found.object().name(), "green");
  EXPECT_NEAR(found.position().x(), 8.5, 1e-4);
  EXPECT_NEAR(found.position().y(), 20.5, 1e-4);
  request.set_x(64);
  EXPECT_TRUE(FailsWith(Connect().Pick(request), StatusCode::kInvalidArgument, "outside"));
  request.set_scene("absent");
  EXPECT_TRUE(FailsWith(Connect().Pick(request), StatusCode::kNotFound, "absent"));
}

TEST_F(ServiceTest, AKnownTagSparesTheLoadAndTheDrawing) {
  v1::RenderStillRequest request;
  *request.mutable_view() = ViewWith();
  const v1::RenderStillResponse first = Must(Connect().RenderStill(request));
  EXPECT_THAT(first.etag(), testing::MatchesRegex("[0-9a-f]{32}"));

  Serve();  // As good as another replica.
  request.add_known_etags("");
  const v1::RenderStillResponse again = Must(Connect().RenderStill(request));
  EXPECT_EQ(again.etag(), first.etag());
  EXPECT_EQ(again.images(0).data(), first.images(0).data());

  Serve();
  request.add_known_etags(first.etag());
  const v1::RenderStillResponse spared = Must(Connect().RenderStill(request));
  EXPECT_TRUE(spared.not_modified());
  EXPECT_TRUE(spared.images().empty());
  EXPECT_EQ(Metric(kLoads), 0);

  v1::RenderStillRequest other = request;
  other.mutable_view()->set_aov(v1::AOV_DEPTH);
  EXPECT_FALSE(Must(Connect().RenderStill(other)).not_modified());
  other = request;
  other.add_outputs()->set_format(v1::IMAGE_FORMAT_JPEG);
  EXPECT_FALSE(Must(Connect().RenderStill(other)).not_modified());
  other = request;
  other.set_scene("absent");
  EXPECT_EQ(Connect().RenderStill(other).status().code(), StatusCode::kNotFound);

  WritePatchPack(scenes / "patches.afar", /*shift=*/1);
  const Client client = Connect();
  EXPECT_TRUE(Eventually([&] { return !Must(client.RenderStill(request)).not_modified(); }));
}

TEST_F(UnstartedTest, AThumbnailOutlastsItsScenesPlaceInMemory) {
  WritePatchPack(scenes / "shifted.afar", /*shift=*/1);
  options.scenes.memory_bytes = fs::file_size(scenes / "shifted.afar") * 3 / 2;
  Serve();
  const Client client = Connect();
  v1::RenderThumbnailRequest request;
  for (const int shift : {0, 1, 0, 1}) {
    request.set_scene(shift == 0 ? "patches" : "shifted");
    const v1::RenderThumbnailResponse response = Must(client.RenderThumbnail(request));
    const Rgba8Image image = Must(DecodeImage(response.image().data()));
    ASSERT_EQ(image.width, 640);
    ASSERT_EQ(image.height, 400);
    Rgb upper_left;
    std::memcpy(upper_left.data(), &image.pixels[160 * 640 + 280], upper_left.size());
    EXPECT_EQ(std::ranges::max_element(upper_left) - upper_left.begin(), shift);

    v1::RenderThumbnailRequest conditional = request;
    conditional.add_known_etags(response.etag());
    EXPECT_TRUE(Must(client.RenderThumbnail(conditional)).not_modified());
  }
  EXPECT_EQ(Metric("afar_scene_evictions_total"), 1);
  EXPECT_EQ(Metric("afar_stills_total"), 2);
}

TEST(ThumbnailCache, DropsTheOneUsedLongestAgo) {
  ThumbnailCache cache(2);
  v1::EncodedImage image;
  for (const char* tag : {"a", "b", "b"}) cache.Keep(tag, image);
  EXPECT_TRUE(cache.Find("a"));
  cache.Keep("c", image);
  EXPECT_TRUE(cache.Find("a"));
  EXPECT_FALSE(cache.Find("b"));
}

TEST_F(ServiceTest, ActivityCountsWhatAViewerReceived) {
  Viewer viewer = Watch();
  viewer.stream.SendView(ViewWith({{"spp", "3"}}));
  uint64_t bytes = 0;
  for (int i = 0; i < 3; ++i) {
    const v1::VideoFrame frame = viewer.Next();
    bytes += frame.data().size();
    float stages = 0;
    for (const v1::StageTime& time : frame.stage_times()) stages += time.milliseconds();
    EXPECT_TRUE(i == 0 ? frame.server_milliseconds() >= stages : frame.server_milliseconds() == 0);
  }
  const v1::DescribeActivityResponse activity = Must(Connect().DescribeActivity());
  EXPECT_EQ(activity.viewers(), 1);
  EXPECT_EQ(activity.frames(), 3);
  EXPECT_EQ(activity.video_bytes(), bytes);
  EXPECT_EQ(activity.view_latency().count(), 1);
  EXPECT_EQ(activity.stages(0).name(), "visibility");
  EXPECT_EQ(activity.stages().rbegin()->name(), "encode");
  EXPECT_EQ(activity.stages().rbegin()->count(), 3);
  EXPECT_EQ(activity.memory().scene_bytes(), Metric("afar_scene_memory_bytes"));
  ASSERT_EQ(activity.streams_size(), 1);
  EXPECT_EQ(activity.streams(0).scene(), "patches");
  EXPECT_EQ(activity.streams(0).size().width(), 64);
  EXPECT_EQ(activity.streams(0).video_bytes(), bytes);
}

}  // namespace
}  // namespace afar
