#include "tests/renderer/voxel/attributes/packed_attributes.h"

#include <google/protobuf/text_format.h>

#include <ctime>
#include <numeric>
#include <stdexcept>

#include "afar/v1/pack.pb.h"
#include "common/field_defaults.h"
#include "tests/renderer/voxel/attributes/read_kernel.h"

namespace afar {
namespace {

void Require(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

}  // namespace

v1::VoxelRecipe VoxelRecipeOf(const std::string& text) {
  v1::VoxelRecipe recipe;
  if (!google::protobuf::TextFormat::ParseFromString(text, &recipe)) {
    throw std::invalid_argument(text);
  }
  Require(ApplyDefaults(recipe, UnsetMessages::kLeave));
  return recipe;
}

std::vector<uint64_t> NumbersBelow(uint64_t count) {
  std::vector<uint64_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

PackedAttributes::PackedAttributes(AttributeBuilder builder, uint64_t nodes) : nodes_(nodes) {
  PackWriter writer;
  Require(std::move(builder).Finish(writer, info_));
  WriteAndOpen(writer);
}

PackedAttributes::PackedAttributes(const PackedAttributes& original, const SectionId& target,
                                   const Change& change)
    : nodes_(original.nodes_) {
  PackWriter writer;
  for (const v1::PackSection& section : original.pack().manifest().sections()) {
    const SectionId id = {section.name().c_str(), section.version()};
    const auto stored = original.pack().Read<uint32_t>(id);
    Require(stored.status());
    std::vector<uint32_t> words(stored->begin(), stored->end());
    if (section.name() == target.FullName()) change(words);
    writer.Add(id, std::move(words));
  }
  WriteAndOpen(writer);
}

void PackedAttributes::WriteAndOpen(const PackWriter& writer) {
  v1::PackManifest manifest;
  Require(writer.Write(folder_ / "attributes.afar", manifest));
  auto pack = Pack::Open(folder_ / "attributes.afar");
  Require(pack.status());
  pack_ = *std::move(pack);
}

absl::StatusOr<std::vector<ReadNode>> PackedAttributes::Read(
    Device& device, std::span<const uint64_t> numbers) const {
  const auto count = static_cast<uint32_t>((numbers.size() / kMaxLanes + 1) * kMaxLanes);
  std::vector<uint32_t> low(count);
  std::vector<uint32_t> high(count, ReadKernel::kNoNode);
  for (size_t i = 0; i < numbers.size(); ++i) {
    low[i] = static_cast<uint32_t>(numbers[i]);
    high[i] = static_cast<uint32_t>(numbers[i] >> 32U);
  }
  DeviceArrays arrays(device);
  ReadKernel kernel = {.count = count};
  AFAR_ASSIGN_OR_RETURN(kernel.view, LoadAttributes(*pack_, nodes_, arrays));
  AFAR_RETURN_IF_ERROR(arrays.Copy(low, kernel.low));
  AFAR_RETURN_IF_ERROR(arrays.Copy(high, kernel.high));
  const std::vector<uint32_t> zeros(size_t{count} * kReadFields);
  AFAR_ASSIGN_OR_RETURN(const auto on_device, DeviceArray<uint32_t>::Copy(device, SpanOf(zeros)));
  kernel.fields = on_device.data();
  const std::clock_t start = std::clock();
  AFAR_RETURN_IF_ERROR(Launch(device, kernel, count));
  kernel_seconds_ = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;

  AFAR_ASSIGN_OR_RETURN(const std::vector<uint32_t> fields, on_device.Download());
  std::vector<ReadNode> nodes(numbers.size());
  for (size_t i = 0; i < nodes.size(); ++i) {
    const auto get = [&](size_t field) { return fields[field * count + i]; };
    const auto get_vector = [&](size_t field) {
      return Vec3{FloatFromBits(get(field)), FloatFromBits(get(field + 1)),
                  FloatFromBits(get(field + 2))};
    };
    nodes[i] = {get_vector(kReadColor), get_vector(kReadNormal), get(kReadFinish),
                get(kReadEmission),     get(kReadObject),        get(kReadValue)};
  }
  return nodes;
}

}  // namespace afar
