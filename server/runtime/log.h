#pragma once

#include <absl/status/status.h>

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>

#include "renderer/base/progress.h"

namespace spdlog {
class formatter;
}

// The server's log: a line an event, as a fixed message with named values. Whatever a value holds,
// it stays one value on one line. Plain spdlog calls come out in the same format.

namespace afar {

enum class LogLevel { kDebug, kInfo, kWarn, kError };
enum class LogFormat { kText, kJson };

struct LogField {
  LogField(const char* key, std::string text) : name(key), value(std::move(text)) {}
  LogField(const char* key, const absl::Status& status) : name(key), value(status.message()) {}
  LogField(const char* key, uint64_t number)
      : name(key), value(std::to_string(number)), is_number(true) {}

  const char* name;
  std::string value;
  bool is_number = false;
};

void Log(LogLevel level, std::string_view message, std::initializer_list<LogField> fields = {});

std::unique_ptr<spdlog::formatter> MakeLogFormatter(LogFormat format);

// Sends the log to stderr.
void SetUpLog(LogFormat format, LogLevel level);

// Logs the warnings and news of a scene's compile.
class LogProgress final : public Progress {
 public:
  explicit LogProgress(std::string scene) : scene_(std::move(scene)) {}

  void Warn(const std::string& message) override;
  void Tell(const std::string& message) override;

 private:
  std::string scene_;
};

}  // namespace afar
