#include "server/service/settings_description.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <google/protobuf/descriptor.pb.h>

#include "afar/v1/range.pb.h"
#include "common/status.h"
#include "common/view_options.h"

namespace afar {

// settings.proto and its imports as a FileDescriptorSet. Unlike generated code, it has the
// comments.
std::string_view CommentedSettings();

namespace {

using google::protobuf::DescriptorPool;
using google::protobuf::FieldDescriptor;

template <class Descriptor>
std::string CommentOf(const Descriptor* declared) {
  google::protobuf::SourceLocation location;
  if (declared == nullptr || !declared->GetSourceLocation(&location)) return "";
  return absl::StrJoin(
      absl::StrSplit(location.leading_comments, absl::ByAnyChar(" \n"), absl::SkipEmpty()), " ");
}

absl::StatusOr<v1::SettingKind> KindOf(const FieldDescriptor* field) {
  if (field->type() == FieldDescriptor::TYPE_ENUM && !field->is_repeated()) {
    return v1::SETTING_KIND_CHOICE;
  }
  if (field->has_presence() && field->options().HasExtension(v1::range)) {
    if (field->type() == FieldDescriptor::TYPE_BOOL) return v1::SETTING_KIND_SWITCH;
    if (field->type() == FieldDescriptor::TYPE_UINT32) return v1::SETTING_KIND_INTEGER;
    if (field->type() == FieldDescriptor::TYPE_FLOAT) return v1::SETTING_KIND_NUMBER;
  }
  return absl::InternalError(absl::StrCat(
      field->full_name(), " must be an enum, or an optional bool, uint32 or float with a range"));
}

// Adds the field, or each one below it. `setting` has the path to its message.
absl::Status AddSettings(const DescriptorPool& commented, const FieldDescriptor* field,
                         v1::SettingInfo setting, v1::SettingGroup& group) {
  absl::StrAppend(setting.mutable_path(), setting.path().empty() ? "" : ".", field->name());
  setting.add_field_numbers(field->number());
  if (const auto* message = field->message_type(); message != nullptr && !field->is_repeated()) {
    for (int i = 0; i < message->field_count(); ++i) {
      AFAR_RETURN_IF_ERROR(AddSettings(commented, message->field(i), setting, group));
    }
    return absl::OkStatus();
  }
  AFAR_ASSIGN_OR_RETURN(const v1::SettingKind kind, KindOf(field));
  setting.set_kind(kind);
  setting.set_description(CommentOf(commented.FindFieldByName(field->full_name())));
  const v1::Range& range = field->options().GetExtension(v1::range);
  setting.set_min(range.min());
  setting.set_max(range.max());
  setting.set_default_value(range.default_value());
  for (int i = 0; kind == v1::SETTING_KIND_CHOICE && i < field->enum_type()->value_count(); ++i) {
    const auto* value = field->enum_type()->value(i);
    v1::SettingChoice& choice = *setting.add_choices();
    if (value->number() != 0) choice.set_name(ShortName(value->type(), value->number()));
    choice.set_number(value->number());
    choice.set_description(CommentOf(commented.FindEnumValueByName(value->full_name())));
  }
  *group.add_settings() = std::move(setting);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::DescribeSettingsResponse> DescribeSettings() {
  google::protobuf::FileDescriptorSet files;
  if (!files.ParseFromString(std::string(CommentedSettings()))) {
    return absl::InternalError("the description of the settings is damaged");
  }
  DescriptorPool commented;
  for (const auto& file : files.file()) commented.BuildFile(file);

  v1::DescribeSettingsResponse response;
  for (int i = 0; i < v1::Settings::descriptor()->field_count(); ++i) {
    const FieldDescriptor* field = v1::Settings::descriptor()->field(i);
    v1::SettingGroup& group = *response.add_groups();
    group.set_name(field->name());
    group.set_description(CommentOf(commented.FindFieldByName(field->full_name())));
    group.set_mode(static_cast<v1::Mode>(
        ParseShortName(v1::Mode_descriptor(), field->name()).value_or(v1::MODE_UNSPECIFIED)));
    AFAR_RETURN_IF_ERROR(AddSettings(commented, field, {}, group));
  }
  return response;
}

}  // namespace afar
