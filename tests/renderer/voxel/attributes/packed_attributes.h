#pragma once

#include <functional>

#include "afar/v1/recipe.pb.h"
#include "afar/v1/scene.pb.h"
#include "renderer/voxel/attributes/attribute_builder.h"
#include "renderer/voxel/attributes/stored_attributes.h"
#include "tests/support/files.h"

namespace afar {

// What a kernel reads of a node.
struct ReadNode {
  Vec3 color;
  Vec3 normal;
  uint32_t finish;
  uint32_t emission;
  uint32_t object;
  uint32_t value;

  bool operator==(const ReadNode&) const = default;
};

// Stands for a lane that is not active.
inline constexpr uint64_t kInactiveNode = ~uint64_t{0};

// From its text format, with the defaults. Throws if it is bad.
v1::VoxelRecipe VoxelRecipeOf(const std::string& text);

std::vector<uint64_t> NumbersBelow(uint64_t count);

// Attributes without a shape, written to a pack and opened again. Throws if that fails.
class PackedAttributes {
 public:
  using Change = std::function<void(std::vector<uint32_t>&)>;

  PackedAttributes(AttributeBuilder builder, uint64_t nodes);
  // A copy in which `change` has edited one section, under a good checksum.
  PackedAttributes(const PackedAttributes& original, const SectionId& target, const Change& change);

  // Loads them, and reads the nodes with a kernel.
  absl::StatusOr<std::vector<ReadNode>> Read(Device& device,
                                             std::span<const uint64_t> numbers) const;

  Pack& pack() const { return *pack_; }
  const v1::VoxelDagInfo& info() const { return info_; }
  uint64_t nodes() const { return nodes_; }
  // The processor time of the last Read()'s kernel.
  double kernel_seconds() const { return kernel_seconds_; }

 private:
  void WriteAndOpen(const PackWriter& writer);

  TemporaryFolder folder_;
  std::unique_ptr<Pack> pack_;
  v1::VoxelDagInfo info_;
  uint64_t nodes_;
  mutable double kernel_seconds_ = 0;
};

}  // namespace afar
