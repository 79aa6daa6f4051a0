#include "common/field_defaults.h"

#include <absl/strings/str_format.h>
#include <google/protobuf/message.h>

#include "afar/v1/range.pb.h"
#include "common/status.h"

namespace afar {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

void SetDefault(Message& message, const FieldDescriptor* field, double value) {
  const auto* reflection = message.GetReflection();
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_BOOL) {
    reflection->SetBool(&message, field, value != 0);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_UINT32) {
    reflection->SetUInt32(&message, field, static_cast<uint32_t>(value));
  } else {
    reflection->SetFloat(&message, field, static_cast<float>(value));
  }
}

// `field` is a bool, a uint32 or a float: the types that may carry a range.
absl::Status ApplyRange(Message& message, const FieldDescriptor* field, const std::string& prefix) {
  const v1::Range& range = field->options().GetExtension(v1::range);
  const auto* reflection = message.GetReflection();
  if (!reflection->HasField(message, field)) SetDefault(message, field, range.default_value());
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_BOOL) return absl::OkStatus();

  const double value = field->cpp_type() == FieldDescriptor::CPPTYPE_UINT32
                           ? static_cast<double>(reflection->GetUInt32(message, field))
                           : static_cast<double>(reflection->GetFloat(message, field));
  // A float cannot hold a limit such as 0.01, so the nearest that it can counts.
  const auto held = [&](double limit) {
    return field->cpp_type() == FieldDescriptor::CPPTYPE_FLOAT ? static_cast<float>(limit) : limit;
  };
  if (value >= held(range.min()) && value <= held(range.max())) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("%s%s is %.10g, but must be from %.10g to %.10g", prefix, field->name(),
                      value, range.min(), range.max()));
}

}  // namespace

absl::Status ApplyDefaults(Message& message, UnsetMessages unset, const std::string& prefix) {
  const auto* reflection = message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (field->is_repeated()) {
      if (field->message_type() == nullptr || field->is_map()) continue;
      for (int item = 0; item < reflection->FieldSize(message, field); ++item) {
        AFAR_RETURN_IF_ERROR(
            ApplyDefaults(*reflection->MutableRepeatedMessage(&message, field, item), unset,
                          absl::StrCat(prefix, field->name(), "[", item, "].")));
      }
    } else if (field->options().HasExtension(v1::range)) {
      AFAR_RETURN_IF_ERROR(ApplyRange(message, field, prefix));
    } else if (field->enum_type() != nullptr) {
      const int value = reflection->GetEnumValue(message, field);
      if (field->enum_type()->FindValueByNumber(value) == nullptr) {
        return absl::InvalidArgumentError(
            absl::StrCat(prefix, field->name(), " has the unknown value ", value));
      }
    } else if (field->message_type() != nullptr &&
               (unset == UnsetMessages::kCreate || reflection->HasField(message, field))) {
      AFAR_RETURN_IF_ERROR(ApplyDefaults(*reflection->MutableMessage(&message, field), unset,
                                         absl::StrCat(prefix, field->name(), ".")));
    }
  }
  return absl::OkStatus();
}

}  // namespace afar
