#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

// The command line of both programs: `PROGRAM COMMAND [ARGUMENTS]`. The parser, CLI11, is slow to
// compile and stays behind this header.

namespace afar {

namespace v1 {
class View;
}  // namespace v1

// Takes one value as the user wrote it. An error makes it bad usage.
using ValueParser = std::function<absl::Status(const std::string& text)>;

// Each stores `text` in `target`, or says what it expected. Numbers must be finite.
absl::Status ParseValue(const std::string& text, std::string& target);
absl::Status ParseValue(const std::string& text, std::filesystem::path& target);
absl::Status ParseValue(const std::string& text, bool& target);
absl::Status ParseValue(const std::string& text, int& target);
absl::Status ParseValue(const std::string& text, uint32_t& target);
absl::Status ParseValue(const std::string& text, uint64_t& target);
absl::Status ParseValue(const std::string& text, double& target);
template <class T>
absl::Status ParseValue(const std::string& text, std::optional<T>& target) {
  return ParseValue(text, target.emplace());
}
template <class T>
absl::Status ParseValue(const std::string& text, std::vector<T>& target) {
  return ParseValue(text, target.emplace_back());
}

// One flag or positional argument.
struct Argument {
  std::string names;       // "--size" or "-o,--output"; a positional has no dashes: "SCENE".
  std::string value_name;  // For the help, such as "FILE". Empty for switches and positionals.
  std::string help;
  ValueParser parse;  // Called for each use, so the last use of a plain flag wins.
  bool required = false;
  bool repeats = false;  // A positional then takes all that remain; a flag says so in its help.

  Argument& Required() {
    required = true;
    return *this;
  }
  Argument& Optional() {
    required = false;
    return *this;
  }
};

// What a command accepts. Targets must outlive the parse, and keep their value if not mentioned.
class Arguments {
 public:
  // A flag with a value of any type that ParseValue() takes: `--flag value` or `--flag=value`.
  template <class T>
  Argument& Flag(const std::string& names, const std::string& value_name, const std::string& help,
                 T& target) {
    Argument& argument = Custom(names, value_name, help, [&target](const std::string& text) {
      return ParseValue(text, target);
    });
    argument.repeats = kIsList<T>;
    return argument;
  }

  // A required argument without a flag. A vector takes one or more.
  template <class T>
  Argument& Positional(const std::string& name, const std::string& help, T& target) {
    return Flag(name, "", help, target).Required();
  }

  // A flag without a value.
  Argument& Switch(const std::string& names, const std::string& help, bool& target);

  // A flag whose value is one of `choices`.
  Argument& Choice(std::string names, std::vector<std::string> choices, std::string help,
                   std::string& target);

  // A flag whose value is HOST:PORT. The help shows the target's value as the default.
  Argument& AddressFlag(std::string names, const std::string& help, std::string& target);

  // A flag with a syntax of its own.
  Argument& Custom(std::string names, std::string value_name, std::string help, ValueParser parse);

  // Every flag of common/view_options.h.
  void ViewFlags(v1::View& view);

  // Adds --config. A flag that the command line leaves out is then taken from the environment
  // (AFAR_MAX_VIEWERS for --max-viewers), or failing that from the config file. A list comes whole
  // from one of the three.
  void AllowSettings();

  // Applies those two. `given` says, for each argument, whether the command line had it.
  absl::Status ApplySettings(const std::vector<bool>& given) const;

  const std::deque<Argument>& all() const { return arguments_; }

 private:
  template <class T>
  static constexpr bool kIsList = requires(T list) {
    list.emplace_back();
  };

  std::deque<Argument> arguments_;
  bool allows_settings_ = false;
  std::filesystem::path config_file_;
};

class Command {
 public:
  virtual ~Command() = default;

  // Binds arguments to the command's own members.
  virtual void Declare(Arguments& arguments) = 0;

  // Checks the arguments together. An error is bad usage.
  virtual absl::Status CheckUsage() const { return absl::OkStatus(); }

  // Does the work. An error is bad input, and its message is one sentence for the user.
  virtual absl::Status Run() = 0;
};

struct CommandEntry {
  const char* name;
  const char* help;
  std::unique_ptr<Command> (*make)();
};

struct Program {
  const char* name;
  const char* help;
  std::span<const CommandEntry> commands;
};

inline constexpr int kExitBadInput = 1;
inline constexpr int kExitBadUsage = 2;

// Runs the command that `argv` names, or answers --help or --version, and returns the exit code.
// A failure is one line on stderr: "PROGRAM: why".
int RunProgram(const Program& program, int argc, const char* const* argv);

}  // namespace afar
