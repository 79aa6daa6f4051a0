#include "common/scene_report.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <algorithm>

#include "common/json.h"
#include "common/text.h"
#include "common/view_options.h"

namespace afar {
namespace {

using absl::StrFormat;

constexpr int kMaxListedObjects = 20;

std::string Row(const char* label, const std::string& text) {
  return StrFormat("%-13s%s\n", label, Printable(text));
}

std::string Text(const v1::Vector3& vector) {
  return StrFormat("%.8g,%.8g,%.8g", vector.x(), vector.y(), vector.z());
}

std::string StorageRows(const v1::SceneInfo& scene) {
  const v1::MeshInfo& mesh = scene.mesh();
  std::string rows = Row("mesh", StrFormat("%d stored triangles, %d instances, %d materials: %s",
                                           mesh.stored_triangles(), mesh.instances(),
                                           mesh.materials(), ReadableBytes(mesh.geometry_bytes())));
  if (scene.has_lod()) {
    const v1::LodInfo& lod = scene.lod();
    rows += Row("detail", StrFormat("%d instances in up to %d levels, down to %d triangles: %s",
                                    lod.instances(), lod.max_levels(), lod.coarsest_triangles(),
                                    ReadableBytes(lod.bytes())));
  }
  rows +=
      Row("textures", StrFormat("%d: %s", mesh.textures(), ReadableBytes(mesh.texture_bytes())));
  if (scene.shadow_maps_size() > 0) {
    const v1::ShadowMapInfo& map = scene.shadow_maps(0);
    rows += Row("shadow map",
                StrFormat("%dx%d: %s, from %s", map.resolution(), map.resolution(),
                          ReadableBytes(map.bytes()), ReadableBytes(map.uncompressed_bytes())));
  }
  for (const auto& [kind, label] : {std::pair{v1::SHADOW_MAP_KIND_SUN_PATH, "sun path"},
                                    {v1::SHADOW_MAP_KIND_SOFT, "soft shadows"},
                                    {v1::SHADOW_MAP_KIND_LAMP, "lamps"}}) {
    uint64_t maps = 0;
    uint64_t bytes = 0;
    uint32_t side = 0;
    for (const v1::ShadowMapInfo& info : scene.shadow_maps()) {
      if (info.kind() != kind) continue;
      maps += info.maps();
      bytes += info.bytes();
      side = std::max(side, info.resolution());
    }
    if (maps == 0) continue;
    rows += Row(label, StrFormat("%d more shadow maps of %dx%d: %s", maps, side, side,
                                 ReadableBytes(bytes)));
  }
  if (scene.has_voxel_dag()) {
    const v1::VoxelDagInfo& dag = scene.voxel_dag();
    rows +=
        Row("voxels", StrFormat("%d at resolution %d: %s of geometry, %s of attributes",
                                dag.voxels(), dag.resolution(), ReadableBytes(dag.geometry_bytes()),
                                ReadableBytes(dag.attribute_bytes())));
  }
  if (scene.has_bake()) {
    const v1::BakeInfo& bake = scene.bake();
    rows += Row("bake", StrFormat("%d samples, %dx%d diffuse texels: %s, at %.1f dB",
                                  bake.parameter_samples(), bake.texture_size().width(),
                                  bake.texture_size().height(), ReadableBytes(bake.bytes()),
                                  bake.psnr_db()));
    if (bake.view_layer_objects() > 0) {
      rows += Row("", StrFormat("of which the reflections of %d objects take %s",
                                bake.view_layer_objects(), ReadableBytes(bake.view_layer_bytes())));
    }
  }
  if (scene.has_environment()) {
    const v1::EnvironmentInfo& map = scene.environment();
    rows += Row("environment",
                StrFormat("%dx%d%s: %s", map.size().width(), map.size().height(),
                          map.has_sun() ? ", with a sun" : "", ReadableBytes(map.bytes())));
  }
  if (scene.pack_bytes() > 0) rows += Row("pack", ReadableBytes(scene.pack_bytes()));
  return rows;
}

std::string ModeNames(const v1::SceneInfo& scene) {
  const auto mode_name = [](std::string* out, int mode) {
    *out += ShortName(v1::Mode_descriptor(), mode);
  };
  return absl::StrJoin(scene.modes(), ", ", mode_name);
}

std::string ChoiceRows(const v1::SceneInfo& scene) {
  std::string rows = Row("modes", ModeNames(scene));
  const v1::Camera& home = scene.default_view().camera();
  rows += Row("view", StrFormat("--eye %s --target %s", Text(home.eye()), Text(home.target())));
  for (const v1::ParameterInfo& parameter : scene.parameters()) {
    rows +=
        Row("parameter", StrFormat("%s, from %g to %g%s%s: %s", parameter.name(), parameter.min(),
                                   parameter.max(), parameter.unit().empty() ? "" : " ",
                                   parameter.unit(), parameter.description()));
  }
  for (const v1::CameraInfo& camera : scene.cameras()) rows += Row("camera", camera.name());
  for (const v1::AnimationInfo& animation : scene.animations()) {
    rows +=
        Row("animation", StrFormat("%s (%.4g s)", animation.name(), animation.duration_seconds()));
  }
  return rows;
}

}  // namespace

std::string SceneReport(const v1::DescribeSceneResponse& description) {
  const v1::SceneInfo& scene = description.scene();
  std::string report = Row("scene", scene.name());
  report += Row("triangles", StrFormat("%d", scene.triangles()));
  report += Row("bounds", Text(scene.bounds().min()) + " to " + Text(scene.bounds().max()));
  if (scene.lamps() > 0) report += Row("lamps", StrFormat("%d", scene.lamps()));
  report += StorageRows(scene) + ChoiceRows(scene);
  for (int i = 0; i < std::min(description.objects_size(), kMaxListedObjects); ++i) {
    const v1::ObjectInfo& object = description.objects(i);
    report += Row("object", StrFormat("%d: %s", object.id(), object.name()));
  }
  if (const int more = description.objects_size() - kMaxListedObjects; more > 0) {
    report += Row("", StrFormat("and %d more; --json lists all", more));
  }
  return report;
}

std::string SceneJson(const v1::DescribeSceneResponse& description) {
  v1::DescribeSceneResponse objects;
  *objects.mutable_objects() = description.objects();
  // The members of two JSON objects, within one pair of braces.
  const std::string scene = ToJson(description.scene());
  return scene.substr(0, scene.rfind("\n}")) + "," + ToJson(objects).substr(1);
}

std::string SceneTable(const v1::ListScenesResponse& list) {
  std::string table;
  for (const v1::SceneInfo& scene : list.scenes()) {
    table += StrFormat("%s\t%d triangles\t%s\n", Printable(scene.name()), scene.triangles(),
                       ModeNames(scene));
  }
  return table;
}

std::string ReadableBytes(uint64_t bytes) {
  if (bytes < 1024) return StrFormat("%d bytes", bytes);
  constexpr const char* kUnits[] = {"KiB", "MiB", "GiB", "TiB"};
  double value = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; value >= 1024 && unit + 1 < std::size(kUnits); ++unit) value /= 1024;
  return StrFormat("%.1f %s", value, kUnits[unit]);
}

}  // namespace afar
