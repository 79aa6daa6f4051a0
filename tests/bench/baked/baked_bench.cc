// Bakes a block of 8 by 8 views at 640x480, and holds its playback against the path tracer and
// against video codecs. FOLDER keeps the packs, the traced truth and some pictures; empty it after
// a change to the renderer. A RECIPE has the parameters `view` and `light`, with 8 samples each.
//
//   baked_bench rates|video|methods FOLDER [SCENE RECIPE]

#include <absl/strings/str_cat.h>

#include <cmath>
#include <cstdio>
#include <cstring>

#include "common/file.h"
#include "renderer/compile/compile.h"
#include "renderer/image/encode.h"
#include "renderer/import/import.h"
#include "tests/bench/baked/table_scene.h"
#include "tests/bench/baked/video_peers.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr uint32_t kWidth = 640;
constexpr uint32_t kHeight = 480;
constexpr uint32_t kSamples = 8;
constexpr uint32_t kTruthPaths = 1024;
constexpr double kRawBytes = 3.0 * kWidth * kHeight * kSamples * kSamples;
constexpr int kRatios[] = {379, 751};

using Pictures = std::vector<Rgba8Image>;

// Where a picture is taken, in samples, and the one strip of it that is traced.
struct Probe {
  double view;
  double light;
  PixelGrid strip;
};

// Back and forth, so that neighbours differ by one step. Together their strips cover the picture.
std::vector<Probe> MakeProbes(uint32_t width, double view_offset, double light_offset) {
  const auto shifted = [](uint32_t sample, double offset) {
    return sample + (sample + 1 == kSamples ? -offset : offset);
  };
  std::vector<Probe> probes;
  for (uint32_t i = 0; i < kSamples * kSamples; ++i) {
    const uint32_t view = i / kSamples;
    const uint32_t light = view % 2 == 0 ? i % kSamples : kSamples - 1 - i % kSamples;
    probes.push_back({shifted(view, view_offset),
                      shifted(light, light_offset),
                      {width, 1, i * width % kWidth, (2 * (i * 27 % 64) + 1) * kHeight / 128}});
  }
  return probes;
}

// Over 8-bit R, G and B, as the paper has it.
double Psnr(const Pictures& a, const Pictures& b) {
  double squares = 0;
  for (size_t i = 0; i < a.size(); ++i) {
    for (size_t pixel = 0; pixel < a[i].pixels.size(); ++pixel) {
      for (const uint32_t shift : {0U, 8U, 16U}) {
        squares += Square(1.0 * (a[i].pixels[pixel] >> shift & 255U) -
                          (b[i].pixels[pixel] >> shift & 255U));
      }
    }
  }
  return 10 * std::log10(255.0 * 255 * 3 * a.size() * a[0].pixels.size() / squares);
}

Pictures StripsOf(const Pictures& whole, const std::vector<Probe>& probes) {
  Pictures strips;
  for (const Probe& probe : probes) {
    const PixelGrid& strip = probe.strip;
    const auto first = whole[strips.size()].pixels.begin() + strip.top * kWidth + strip.left;
    strips.push_back({strip.width, 1, {first, first + strip.width}});
  }
  return strips;
}

class Study {
 public:
  Study(std::filesystem::path folder, SceneSource source, const std::string& recipe,
        uint32_t strip_width)
      : folder_(std::move(folder)),
        strip_width_(strip_width),
        source_(std::move(source)),
        recipe_(RecipeOf(recipe)) {
    std::filesystem::create_directories(folder_);
    recipe_.mutable_bake()->mutable_view_layer()->mutable_image_size()->set_width(kWidth);
    recipe_.mutable_bake()->mutable_view_layer()->mutable_image_size()->set_height(kHeight);
  }

  // The paper's textures hold the albedo, so its bytes count here too, as PNG.
  void CountAlbedo() {
    for (const SourceTexture& texture : source_.textures) {
      albedo_bytes_ += Must(EncodePng(texture.image)).size();
    }
  }

  void Rates() {
    std::printf("textures        bytes  (view layer, charts)  at samples, between views, lights\n");
    for (const int ratio : {0, kRatios[0], kRatios[1]}) {
      const Baked scene = Bake(ratio);
      const v1::BakeInfo& info = scene->info().bake();
      std::printf("%5.0f:1 %13lu  (%lu, %lu)", kRawBytes / (info.bytes() + albedo_bytes_),
                  info.bytes() + albedo_bytes_, info.view_layer_bytes(), info.chart_bytes());
      for (const auto& probes : {Probes(), Probes(0.5, 0), Probes(0, 0.5)}) {
        std::printf("  %.1f dB", Psnr(DrawStrips(scene, probes, "mode=baked"), Truth(probes)));
      }
      std::printf("\n");
      Save(absl::StrCat(ratio), Draw(scene, {3, 2}, "mode=baked"));
    }
    Save("other", Draw(Bake(0), {7, 7}, "mode=baked"));
    Save("mesh", Draw(Bake(0), {3, 2}, "mode=mesh"));
    std::printf("mesh mode: %.1f dB\n",
                Psnr(DrawStrips(Bake(0), Probes(), "mode=mesh"), Truth(Probes())));
  }

  // Whole path-traced views would take hours, so the codecs get the finest bake's.
  void Video() {
    const Pictures input = DrawAll(Bake(0));
    const Pictures truth = Truth(Probes());
    std::printf("codec       bytes  against the codecs' input, against the path tracer\n");
    const auto print = [&](const std::string& name, uint64_t bytes, const Pictures& pictures) {
      std::printf("%-8s %8lu  %.1f dB  %.1f dB\n", name.c_str(), bytes, Psnr(pictures, input),
                  Psnr(StripsOf(pictures, Probes()), truth));
    };
    for (const int ratio : kRatios) {
      const Baked scene = Bake(ratio);
      const uint64_t bytes = scene->info().bake().bytes() + albedo_bytes_;
      print("Afar", bytes, DrawAll(scene));
      for (const VideoCodec& codec : VideoPeers()) {
        const CodedVideo video = CodeVideo(input, codec, bytes);
        print(codec.name, video.bytes, video.frames);
      }
    }
  }

  void Methods() {
    for (const auto method :
         {v1::INFERENCE_METHOD_UNSPECIFIED, v1::INFERENCE_METHOD_FORWARD_MAPPING,
          v1::INFERENCE_METHOD_TEXEL_TRACING}) {
      std::printf("%s: %.1f dB\n", v1::InferenceMethod_Name(method).c_str(),
                  Psnr(DrawStrips(Bake(0, method), Probes(), "mode=baked"), Truth(Probes())));
    }
  }

 private:
  using Baked = std::shared_ptr<const Scene>;

  std::vector<Probe> Probes(double view_offset = 0, double light_offset = 0) const {
    return MakeProbes(strip_width_, view_offset, light_offset);
  }

  // A ratio of 0 asks for the default quality.
  Baked Bake(int ratio, v1::InferenceMethod method = v1::INFERENCE_METHOD_UNSPECIFIED) {
    const auto path = folder_ / absl::StrCat(ratio, "-", method, ".afar");
    if (!std::filesystem::exists(path)) {
      v1::Recipe recipe = recipe_;
      recipe.mutable_bake()->mutable_view_layer()->set_method(method);
      if (ratio > 0) recipe.mutable_bake()->set_target_bytes(kRawBytes / ratio - albedo_bytes_);
      Progress progress;
      Must(Compile(source_, "scene", recipe, path, progress, {.work = {folder_ / "work"}}));
    }
    return Must(Scene::Open(path, "scene", Must(StartBackend(BackendKind::kCpu))));
  }

  static Rgba8Image Draw(const Baked& scene, const Probe& probe, const std::string& options,
                         const std::optional<PixelGrid>& tile = std::nullopt) {
    v1::View view = ViewOf(absl::StrCat("size=", kWidth, "x", kHeight, " ", options));
    view.mutable_settings()->mutable_tone()->set_auto_exposure(false);
    for (const v1::ParameterInfo& parameter : scene->info().parameters()) {
      const double place = parameter.name() == "view" ? probe.view : probe.light;
      (*view.mutable_parameters())[parameter.name()] =
          std::lerp(parameter.min(), parameter.max(), place / (kSamples - 1));
    }
    Renderer renderer(scene);
    Must(renderer.SetView(view, tile));
    while (!renderer.converged()) Must(renderer.RenderFrame());
    return Must(renderer.ReadDisplay());
  }

  static Pictures DrawStrips(const Baked& scene, const std::vector<Probe>& probes,
                             const std::string& options) {
    Pictures rows;
    for (const Probe& probe : probes) {
      rows.push_back(Draw(scene, probe, options, probe.strip));
    }
    return rows;
  }

  Pictures DrawAll(const Baked& scene) const {
    Pictures pictures;
    for (const Probe& probe : Probes()) pictures.push_back(Draw(scene, probe, "mode=baked"));
    return pictures;
  }

  // Its noise counts as error.
  Pictures Truth(const std::vector<Probe>& probes) {
    const auto path = folder_ / absl::StrCat("truth-", probes[0].view, "-", probes[0].light);
    const size_t row_bytes = strip_width_ * sizeof(uint32_t);
    if (!std::filesystem::exists(path)) {
      std::string bytes;
      for (const Rgba8Image& row : DrawStrips(
               Bake(0), probes, absl::StrCat("mode=reference set=refine.samples=", kTruthPaths))) {
        bytes.append(reinterpret_cast<const char*>(row.pixels.data()), row_bytes);
      }
      Must(WriteFile(path, bytes));
    }
    const std::string bytes = Must(ReadFile(path));
    Pictures rows(probes.size(), {strip_width_, 1, std::vector<uint32_t>(strip_width_)});
    for (size_t i = 0; i < rows.size(); ++i) {
      std::memcpy(rows[i].pixels.data(), &bytes.at(i * row_bytes), row_bytes);
    }
    return rows;
  }

  void Save(const std::string& name, const Rgba8Image& picture) const {
    Must(WriteFile(folder_ / (name + ".png"), Must(EncodePng(picture))));
  }

  const std::filesystem::path folder_;
  const uint32_t strip_width_;
  const SceneSource source_;
  v1::Recipe recipe_;
  uint64_t albedo_bytes_ = 0;
};

int Run(const std::vector<std::string>& words) {
  const std::map<std::string, void (Study::*)()> parts = {
      {"rates", &Study::Rates}, {"video", &Study::Video}, {"methods", &Study::Methods}};
  if ((words.size() != 2 && words.size() != 4) || !parts.contains(words[0])) {
    std::fprintf(stderr, "usage: baked_bench rates|video|methods FOLDER [SCENE RECIPE]\n");
    return 2;
  }
  Progress progress;
  const bool is_table = words.size() == 2;
  Study study(words[1], is_table ? MakeTableScene() : Must(ImportScene(words[2], progress)),
              is_table ? kTableRecipe : Must(ReadFile(words[3])), is_table ? kWidth : kWidth / 5);
  if (is_table) study.CountAlbedo();
  (study.*parts.at(words[0]))();
  return 0;
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  return afar::Run({argv + 1, argv + argc});
}
