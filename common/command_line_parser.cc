// RunProgram(): the one file that includes CLI11.

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <absl/strings/strip.h>

#include <iostream>

#include "common/command_line.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

// CLI11 reads a word such as "[a,b]" as a list. A NUL before it, which no real argument can hold,
// keeps it whole.
constexpr char kVerbatim = '\0';

std::string WithoutMarks(std::string text) {
  std::erase(text, kVerbatim);
  return text;
}

// The arguments after the program's name, last first, as CLI11 takes them.
std::vector<std::string> ReversedWords(int argc, const char* const* argv) {
  std::vector<std::string> words;
  for (int i = argc - 1; i > 0; --i) {
    std::string word = argv[i];
    // CLI11 would give `--flag=` the next word as its value.
    const bool empty_value = word.starts_with("--") && word.find('=') == word.size() - 1;
    if (empty_value || word.starts_with('['))
      word.insert(empty_value ? word.size() : 0, 1, kVerbatim);
    words.push_back(std::move(word));
  }
  return words;
}

// A command with its part of the parser.
class BoundCommand {
 public:
  BoundCommand(const CommandEntry& entry, CLI::App& program)
      : command_(entry.make()), parser_(program.add_subcommand(entry.name, entry.help)) {
    command_->Declare(arguments_);
    for (const Argument& argument : arguments_.all()) options_.push_back(AddOption(argument));
  }

  bool chosen() const { return parser_->parsed(); }

  // Hands the values that were given to their parsers.
  absl::Status ApplyValues() const {
    std::vector<bool> given;
    for (size_t i = 0; i < options_.size(); ++i) {
      given.push_back(!options_[i]->results().empty());
      for (const std::string& value : options_[i]->results()) {
        const absl::Status status = arguments_.all()[i].parse(WithoutMarks(value));
        if (status.ok()) continue;
        // A view option's error already starts with its name.
        const std::string subject = options_[i]->get_single_name() + ": ";
        return absl::InvalidArgumentError(absl::StrCat(
            options_[i]->get_name(), ": ", absl::StripPrefix(status.message(), subject)));
      }
    }
    AFAR_RETURN_IF_ERROR(arguments_.ApplySettings(given));
    return command_->CheckUsage();
  }

  absl::Status Run() { return command_->Run(); }

 private:
  CLI::Option* AddOption(const Argument& argument) {
    const bool positional = !argument.names.starts_with('-');
    if (!positional && argument.value_name.empty()) {
      return parser_->add_flag(argument.names)->description(argument.help);
    }
    CLI::Option* option = parser_->add_option(argument.names)->description(argument.help);
    option->required(argument.required)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (positional && argument.repeats) option->expected(1, -1)->allow_extra_args();
    return option->option_text(absl::StrCat(argument.value_name, argument.repeats ? " ..." : "",
                                            argument.required ? " (required)" : ""));
  }

  std::unique_ptr<Command> command_;
  CLI::App* parser_;
  Arguments arguments_;
  std::vector<CLI::Option*> options_;  // One for each argument.
};

int Fail(const Program& program, int exit_code, const std::string& why) {
  std::cerr << program.name << ": " << Printable(WithoutMarks(why))
            << (exit_code == kExitBadUsage ? " (see --help)\n" : "\n");
  return exit_code;
}

int ParseAndRun(const Program& program, std::vector<std::string> words) {
  CLI::App parser(program.help, program.name);
  parser.set_version_flag("--version", absl::StrCat(program.name, " ", AFAR_VERSION));
  parser.require_subcommand(0, 1);
  parser.get_formatter()->column_width(32);
  std::deque<BoundCommand> commands;
  for (const CommandEntry& entry : program.commands) commands.emplace_back(entry, parser);

  try {
    parser.parse(words);
  } catch (const CLI::Success& help_or_version) {
    return parser.exit(help_or_version);
  } catch (const CLI::ParseError& error) {
    return Fail(program, kExitBadUsage, error.what());
  }
  for (BoundCommand& command : commands) {
    if (!command.chosen()) continue;
    const absl::Status usage = command.ApplyValues();
    if (!usage.ok()) return Fail(program, kExitBadUsage, std::string(usage.message()));
    const absl::Status result = command.Run();
    if (!result.ok()) return Fail(program, kExitBadInput, std::string(result.message()));
    return std::cout.flush() ? 0 : Fail(program, kExitBadInput, "cannot write to standard output");
  }
  std::cerr << parser.help();
  return kExitBadUsage;
}

}  // namespace

int RunProgram(const Program& program, int argc, const char* const* argv) {
  // Catching here unwinds the stack, which removes half-written files.
  try {
    return ParseAndRun(program, ReversedWords(argc, argv));
  } catch (const std::bad_alloc&) {
    return Fail(program, kExitBadInput, "there is not enough memory");
  } catch (const std::exception& error) {
    return Fail(program, kExitBadInput, error.what());
  }
}

}  // namespace afar
