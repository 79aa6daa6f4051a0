#include "common/recipe_text.h"

#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>
#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/text_format.h>

#include <vector>

#include "common/status.h"
#include "common/text.h"
#include "common/text_file.h"

namespace afar {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::TextFormat;

// Later errors follow from the first.
class FirstError final : public google::protobuf::io::ErrorCollector {
 public:
  void AddError(int line_index, int /*column*/, const std::string& why) override {
    if (!message.empty()) return;
    line = line_index + 1;
    message = why;
  }

  int line = 0;
  std::string message;
};

const FieldDescriptor* FindEnumField(const Descriptor* type, const std::string& name) {
  for (int i = 0; i < type->field_count(); ++i) {
    const FieldDescriptor* field = type->field(i);
    if (field->enum_type() != nullptr && field->name() == name) return field;
    if (field->message_type() == nullptr) continue;
    if (const FieldDescriptor* found = FindEnumField(field->message_type(), name)) return found;
  }
  return nullptr;
}

// Adds the valid choices to the parser's complaint about a name, which it gives in quotes.
std::string WithChoices(const std::string& complaint) {
  std::string sentence = Printable(std::string(absl::StripSuffix(complaint, ".")));
  const std::vector<std::string> parts = absl::StrSplit(complaint, '"');
  if (parts.size() != 5) return sentence;
  const Descriptor* recipe = v1::Recipe::descriptor();
  std::vector<std::string> choices;
  if (absl::StrContains(parts[2], "has no field")) {
    const Descriptor* type = recipe->file()->pool()->FindMessageTypeByName(parts[1]);
    if (type == nullptr) return sentence;
    for (int i = 0; i < type->field_count(); ++i) choices.push_back(type->field(i)->name());
    return absl::StrCat(type->name(), " has no field ", Quoted(parts[3]), "; its fields are ",
                        absl::StrJoin(choices, ", "));
  }
  const FieldDescriptor* field = FindEnumField(recipe, parts[3]);
  if (field == nullptr || !absl::StrContains(parts[0], "enumeration")) return sentence;
  for (int i = 1; i < field->enum_type()->value_count(); ++i) {
    choices.push_back(field->enum_type()->value(i)->name());
  }
  return absl::StrCat(field->name(), " is ", Quoted(parts[1]), ", but must be one of ",
                      absl::StrJoin(choices, ", "));
}

// The line, from 1, of the field whose path starts `message`; 0 if the file does not set it.
int LineOfField(const TextFormat::ParseInfoTree& root, const std::string& message) {
  const std::vector<std::string> steps =
      absl::StrSplit(message.substr(0, message.find_first_of(" :")), '.');
  const TextFormat::ParseInfoTree* tree = &root;
  const Descriptor* type = v1::Recipe::descriptor();
  int line = 0;
  for (const std::string& step : steps) {
    const std::vector<std::string> parts = absl::StrSplit(step, absl::ByAnyChar("[]"));
    const FieldDescriptor* field = type != nullptr ? type->FindFieldByName(parts[0]) : nullptr;
    if (tree == nullptr || field == nullptr) break;
    int index = field->is_repeated() ? 0 : -1;
    if (parts.size() > 1 && !absl::SimpleAtoi(parts[1], &index)) break;
    // A field that is left out takes the line of the message around it.
    line = std::max(line, tree->GetLocation(field, index).line + 1);
    tree = tree->GetTreeForNested(field, index);
    type = field->message_type();
  }
  return line;
}

// The parser names the line of the token after a bad name, which may be on the next line.
int LineOfComplaint(const std::string& text, const FirstError& error) {
  const std::vector<std::string> parts = absl::StrSplit(error.message, '"');
  if (parts.size() != 5 || !absl::StrContains(parts[0], "enumeration")) return error.line;
  const std::vector<std::string> lines = absl::StrSplit(text, '\n');
  for (int line = std::min(error.line, static_cast<int>(lines.size())); line > 0; --line) {
    if (absl::StrContains(lines[line - 1], parts[1])) return line;
  }
  return error.line;
}

absl::Status ErrorAt(const std::filesystem::path& path, int line, const std::string& why) {
  return absl::InvalidArgumentError(
      absl::StrCat(Printable(path.string()), line > 0 ? absl::StrCat(":", line) : "", ": ", why));
}

}  // namespace

absl::StatusOr<v1::Recipe> ReadRecipeText(const std::filesystem::path& path,
                                          const std::function<absl::Status(v1::Recipe&)>& check) {
  AFAR_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path));
  // It would parse, but is more likely a failed save than a wish for the defaults.
  if (text.find_first_not_of(" \t\n") == std::string::npos)
    return ErrorAt(path, 0, "the recipe is empty");
  FirstError error;
  TextFormat::ParseInfoTree locations;
  TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  parser.WriteLocationsTo(&locations);
  v1::Recipe recipe;
  if (!parser.ParseFromString(text, &recipe)) {
    return ErrorAt(path, LineOfComplaint(text, error), WithChoices(error.message));
  }
  if (const absl::Status checked = check ? check(recipe) : absl::OkStatus(); !checked.ok()) {
    const std::string why(checked.message());
    return ErrorAt(path, LineOfField(locations, why), why);
  }
  return recipe;
}

absl::Status WithRecipeLine(const std::filesystem::path& path, const absl::Status& status) {
  const std::string message(status.message());
  const size_t start = std::min(message.find(": parameters["), message.find(": bake.objects["));
  if (path.empty() || start == std::string::npos) return status;
  const absl::StatusOr<std::string> text = ReadTextFile(path);
  TextFormat::ParseInfoTree locations;
  TextFormat::Parser parser;
  parser.WriteLocationsTo(&locations);
  v1::Recipe recipe;
  if (!text.ok() || !parser.ParseFromString(*text, &recipe)) return status;
  const std::string why = message.substr(start + 2);
  const int line = LineOfField(locations, why);
  return line > 0 ? ErrorAt(path, line, why) : status;
}

}  // namespace afar
