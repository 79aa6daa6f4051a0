#include "renderer/egl/raster_scene.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>

#include "common/status.h"
#include "renderer/egl/clip_space.h"
#include "renderer/egl/draw_list.h"
#include "renderer/egl/raster_programs.h"

namespace afar {
namespace {

// A vertex array's buffers.
enum Binding : GLuint { kPositions, kCutouts, kPlacements, kRestPositions };

// A mesh's levels of detail may share them.
struct VertexBuffers {
  GlObject positions;  // None for a mesh that deforms: a pose has them.
  GlObject cutouts;    // None for a material without holes.
};

struct MeshBuffers {
  const VertexBuffers* vertices;
  GlObject triangles;
};

// A program, and the layout of its vertices.
struct Shading {
  raster::Discards discards;
  GlObject program;
  GlObject vertex_array;
};

// A texture's transform and a material's alpha are linear, so they can be applied at the vertices.
std::vector<Vec3> Cutouts(const MeshView& scene, const Mesh& mesh) {
  const Material& material = scene.materials[mesh.material];
  const TextureUse& use = material.base_color_texture;
  const bool second = use.uv_set != 0 && mesh.Has(Mesh::kHasSecondUvs);
  std::vector<Vec3> cutouts(mesh.vertex_count);
  for (uint32_t i = 0; i < mesh.vertex_count; ++i) {
    const Vertex& vertex = scene.VerticesOf(mesh)[i];
    const Vec2 uv = use.Point(second ? scene.second_uvs[mesh.first_second_uv + i] : vertex.uv);
    const float alpha = mesh.Has(Mesh::kHasColors) ? UnpackUnorm<8>(vertex.color >> 24U) : 1;
    cutouts[i] = {uv.x, uv.y, alpha * material.alpha};
  }
  return cutouts;
}

VertexBuffers UploadVertices(EglContext& egl, const MeshView& scene, const Mesh& mesh) {
  VertexBuffers buffers;
  if (!mesh.Has(Mesh::kDeforms)) {
    std::vector<Vec3> positions(mesh.vertex_count);
    const Vertex* vertices = scene.VerticesOf(mesh);
    for (uint32_t i = 0; i < mesh.vertex_count; ++i) positions[i] = vertices[i].position;
    buffers.positions = UploadBuffer(egl, BytesOf(SpanOf(positions)));
  }
  if (scene.materials[mesh.material].HasHoles()) {
    buffers.cutouts = UploadBuffer(egl, BytesOf(SpanOf(Cutouts(scene, mesh))));
  }
  return buffers;
}

// The finest level's alpha, without its border: the widest texture would not fit with one.
GlObject UploadAlpha(EglContext& egl, const MeshView& scene, const Texture& texture) {
  std::vector<uint8_t> alpha(size_t{texture.width} * texture.height);
  for (size_t y = 0; y < texture.height; ++y) {
    const uint32_t* row = &scene.texels[texture.first_texel + (y + 1) * (texture.width + 2) + 1];
    for (size_t x = 0; x < texture.width; ++x) alpha[y * texture.width + x] = row[x] >> 24U;
  }
  GlObject object = GlObject::Texture(egl, GL_R8, texture.width, texture.height);
  glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
  glTextureSubImage2D(object.name(), 0, 0, 0, static_cast<GLsizei>(texture.width),
                      static_cast<GLsizei>(texture.height), GL_RED, GL_UNSIGNED_BYTE, alpha.data());
  const auto edge = [](Wrap wrap) { return wrap == Wrap::kRepeat ? GL_REPEAT : GL_CLAMP_TO_EDGE; };
  glTextureParameteri(object.name(), GL_TEXTURE_WRAP_S, edge(texture.wrap_u));
  glTextureParameteri(object.name(), GL_TEXTURE_WRAP_T, edge(texture.wrap_v));
  return object;
}

absl::StatusOr<Shading> MakeShading(EglContext& egl, raster::Discards discards) {
  Shading shading = {.discards = discards, .vertex_array = GlObject::VertexArray(egl)};
  AFAR_ASSIGN_OR_RETURN(shading.program, raster::LinkProgram(egl, discards));
  const GLuint array = shading.vertex_array.name();
  const auto add = [&](GLuint attribute, Binding binding, GLuint offset, GLint floats = 3) {
    glEnableVertexArrayAttrib(array, attribute);
    glVertexArrayAttribBinding(array, attribute, binding);
    glVertexArrayAttribFormat(array, attribute, floats, GL_FLOAT, GL_FALSE, offset);
  };
  add(raster::kPosition, kPositions, 0);
  if (discards.holes) add(raster::kCutout, kCutouts, 0);
  if (discards.dissolved) {
    add(raster::kRestPosition, kRestPositions, 0);
    add(raster::kPatternOrigin, kPlacements, offsetof(Placement, pattern_origin));
    add(raster::kPatternScale, kPlacements, offsetof(Placement, pattern_scale));
    add(raster::kShare, kPlacements, offsetof(Placement, share), 1);
  }
  for (GLuint column = 0; column < 4; ++column) {
    add(raster::kColumns + column, kPlacements, column * sizeof(Vec3));
  }
  glEnableVertexArrayAttrib(array, raster::kInstance);
  glVertexArrayAttribBinding(array, raster::kInstance, kPlacements);
  glVertexArrayAttribIFormat(array, raster::kInstance, 1, GL_UNSIGNED_INT,
                             offsetof(Placement, instance));
  glVertexArrayBindingDivisor(array, kPlacements, 1);
  return shading;
}

bool IsIn(RasterLayer layer, const Material& material) {
  if (layer == RasterLayer::kOpaque) return !material.IsSeeThrough();
  if (layer == RasterLayer::kSeeThrough) return material.IsSeeThrough();
  if (layer == RasterLayer::kBlendedByChance) return material.IsSeeThrough() && !material.IsGlass();
  return true;
}

// For raster::kThreshold.
float Threshold(RasterLayer layer, const Material& material) {
  constexpr float kFaintest = 0.5f / 255;
  if (layer == RasterLayer::kBlendedByChance) return -1;
  if (layer == RasterLayer::kSeeThrough && material.Has(Material::kAlphaBlend)) return kFaintest;
  return Max(material.alpha_cutoff, 0.0f);
}

void BindPattern(const Batch& batch, const VertexBuffers& vertices) {
  const VisibilityPattern& pattern = batch.pattern;
  glUniform4ui(raster::kPatternRules, pattern.size.x, pattern.size.y, pattern.size.z,
               pattern.lookup);
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, raster::kPatternValuesBinding, batch.pattern_values);
  if (batch.rest_vertices != 0) {
    glBindVertexBuffer(kRestPositions, batch.rest_vertices, 0, sizeof(Vertex));
  } else {
    glBindVertexBuffer(kRestPositions, vertices.positions.name(), 0, sizeof(Vec3));
  }
}

}  // namespace

struct RasterScene::Objects {
  // In the order of drawing. Solid surfaces go first, and hide much of what is dearer to draw.
  std::vector<Shading> shadings;
  // By a mesh's first vertex, vertex count, first second coordinates, material and flags.
  std::map<std::array<uint32_t, 5>, VertexBuffers> vertices;
  std::vector<MeshBuffers> meshes;
  std::vector<GlObject> alpha_textures;  // By the texture's number; empty where it cuts no holes.
  DrawList still;
};

RasterScene::RasterScene(EglContext& egl, const MeshView& mesh)
    : egl_(egl), mesh_(mesh), objects_(std::make_unique<Objects>()) {}

RasterScene::~RasterScene() {
  // One turn in the context, and not one for each object.
  egl_.Run([this] {
        objects_.reset();
        return absl::OkStatus();
      })
      .IgnoreError();
}

absl::StatusOr<std::unique_ptr<RasterScene>> RasterScene::Build(EglContext& egl,
                                                                const MeshView& mesh) {
  std::unique_ptr<RasterScene> scene(new RasterScene(egl, mesh));
  AFAR_RETURN_IF_ERROR(egl.Run([&] { return scene->Upload(); }));
  return scene;
}

absl::Status RasterScene::Link(bool dissolved) const {
  for (const bool holes : {false, true}) {
    const raster::Discards discards = {holes, dissolved};
    if (std::ranges::count(objects_->shadings, discards, &Shading::discards) > 0 ||
        (holes && std::ranges::none_of(mesh_.materials, &Material::HasHoles))) {
      continue;
    }
    AFAR_ASSIGN_OR_RETURN(Shading shading, MakeShading(egl_, discards));
    objects_->shadings.push_back(std::move(shading));
  }
  return absl::OkStatus();
}

absl::Status RasterScene::PrepareToDissolve() const { return Link(/*dissolved=*/true); }

absl::Status RasterScene::Upload() {
  Objects& objects = *objects_;
  AFAR_RETURN_IF_ERROR(Link(/*dissolved=*/false));
  objects.alpha_textures.resize(mesh_.textures.size);
  for (const Mesh& mesh : mesh_.meshes) {
    const auto [vertices, is_new] = objects.vertices.try_emplace(
        {mesh.first_vertex, mesh.vertex_count, mesh.first_second_uv, mesh.material, mesh.flags});
    if (is_new) vertices->second = UploadVertices(egl_, mesh_, mesh);
    const Span<const Triangle> triangles = {&mesh_.triangles[mesh.first_triangle],
                                            mesh.triangle_count};
    objects.meshes.push_back({&vertices->second, UploadBuffer(egl_, BytesOf(triangles))});
    const Material& material = mesh_.materials[mesh.material];
    const TextureUse& use = material.base_color_texture;
    if (material.HasHoles() && use.IsSet() && objects.alpha_textures[use.texture].name() == 0) {
      objects.alpha_textures[use.texture] = UploadAlpha(egl_, mesh_, mesh_.textures[use.texture]);
    }
  }
  objects.still.Gather(egl_, mesh_, /*moving=*/false);
  return absl::OkStatus();
}

void RasterScene::SetCamera(const ClipSpace& clip, const Vec3Of<uint32_t>& noise) const {
  glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(clip.nearer_is_greater ? GL_GREATER : GL_LESS);
  // A pinhole's sides already cut off all that is behind the eye. Parallel rays need the plane.
  (clip.nearer_is_greater ? glEnable : glDisable)(GL_DEPTH_CLAMP);

  for (const Shading& shading : objects_->shadings) {
    const GLuint program = shading.program.name();
    glProgramUniformMatrix4fv(program, raster::kClipFromEye, 1, GL_TRUE,
                              clip.clip_from_eye[0].data());
    glProgramUniform3f(program, raster::kEye, clip.eye.x, clip.eye.y, clip.eye.z);
    if (!shading.discards.holes) continue;
    glProgramUniform3ui(program, raster::kNoise, noise.x, noise.y, noise.z);
    glProgramUniform1f(program, raster::kNearerSign, clip.nearer_is_greater ? 1 : -1);
  }
}

void RasterScene::Draw(RasterLayer layer, const ClipSpace& clip, const DrawList& list,
                       bool with_still) const {
  for (const Shading& shading : objects_->shadings) {
    glUseProgram(shading.program.name());
    glBindVertexArray(shading.vertex_array.name());
    if (with_still) DrawBatches(objects_->still, layer, clip, shading.discards);
    DrawBatches(list, layer, clip, shading.discards);
  }
}

void RasterScene::DrawBatches(const DrawList& list, RasterLayer layer, const ClipSpace& clip,
                              raster::Discards discards) const {
  glBindVertexBuffer(kPlacements, list.placements(), 0, sizeof(Placement));
  for (const Batch& batch : list.batches()) {
    const Mesh& mesh = mesh_.meshes[batch.mesh];
    const Material& material = mesh_.materials[mesh.material];
    const raster::Discards own = {material.HasHoles(), batch.pattern_values != 0};
    if (own != discards || !IsIn(layer, material)) continue;
    const MeshBuffers& buffers = objects_->meshes[batch.mesh];
    if (mesh.Has(Mesh::kDeforms)) {
      glBindVertexBuffer(kPositions, list.deformed_vertices(),
                         static_cast<GLintptr>(mesh.first_vertex * sizeof(Vertex)), sizeof(Vertex));
    } else if (clip.MaySee(batch.bounds)) {
      glBindVertexBuffer(kPositions, buffers.vertices->positions.name(), 0, sizeof(Vec3));
    } else {
      continue;
    }
    if (discards.dissolved) BindPattern(batch, *buffers.vertices);
    if (discards.holes) {
      const TextureUse& use = material.base_color_texture;
      const Texture texture = use.IsSet() ? mesh_.textures[use.texture] : Texture{};
      glBindVertexBuffer(kCutouts, buffers.vertices->cutouts.name(), 0, sizeof(Vec3));
      glUniform1f(raster::kThreshold, Threshold(layer, material));
      glUniform4ui(raster::kTextureRules, static_cast<GLuint>(texture.wrap_u),
                   static_cast<GLuint>(texture.wrap_v), static_cast<GLuint>(texture.filter),
                   use.IsSet() ? 1 : 0);
      if (use.IsSet()) {
        glBindTextureUnit(raster::kAlphaUnit, objects_->alpha_textures[use.texture].name());
      }
    }
    (material.Has(Material::kDoubleSided) ? glDisable : glEnable)(GL_CULL_FACE);
    // With the top row first the picture is upside down to OpenGL, which reverses the winding.
    glFrontFace(batch.mirrored ? GL_CCW : GL_CW);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers.triangles.name());
    glDrawElementsInstancedBaseInstance(
        GL_TRIANGLES, static_cast<GLsizei>(3 * mesh.triangle_count), GL_UNSIGNED_INT, nullptr,
        static_cast<GLsizei>(batch.placement_count), batch.first_placement);
  }
}

}  // namespace afar
