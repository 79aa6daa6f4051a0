#include "server/runtime/log.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_replace.h>
#include <absl/time/time.h>
#include <spdlog/formatter.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <span>

#include "common/text.h"

namespace afar {
namespace {

// spdlog's records have no fields, but it formats each on the thread that logs it.
thread_local std::span<const LogField> current_fields;

spdlog::level::level_enum SpdlogLevel(LogLevel level) {
  constexpr spdlog::level::level_enum kLevels[] = {spdlog::level::debug, spdlog::level::info,
                                                   spdlog::level::warn, spdlog::level::err};
  return kLevels[static_cast<int>(level)];
}

// A string of both JSON and logfmt.
std::string InQuotes(std::string_view text) {
  return absl::StrCat("\"", absl::StrReplaceAll(Printable(text), {{"\\", "\\\\"}, {"\"", "\\\""}}),
                      "\"");
}

class LineFormatter final : public spdlog::formatter {
 public:
  explicit LineFormatter(LogFormat format) : format_(format) {}

  void format(const spdlog::details::log_msg& record, spdlog::memory_buf_t& out) override {
    const std::string time = absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::FromChrono(record.time),
                                              absl::UTCTimeZone());
    const char* level = spdlog::level::to_string_view(record.level).data();
    const std::string_view message(record.payload.data(), record.payload.size());
    const bool json = format_ == LogFormat::kJson;
    std::string line = json ? absl::StrCat(R"({"time":")", time, R"(","level":")", level,
                                           R"(","message":)", InQuotes(message))
                            : absl::StrCat(time, " ", level, ": ", Printable(message));
    for (const LogField& field : current_fields) {
      absl::StrAppend(&line, json ? ",\"" : " ", field.name, json ? "\":" : "=",
                      field.is_number ? field.value : InQuotes(field.value));
    }
    line += json ? "}\n" : "\n";
    out.append(line.data(), line.data() + line.size());
  }

  std::unique_ptr<spdlog::formatter> clone() const override { return MakeLogFormatter(format_); }

 private:
  LogFormat format_;
};

}  // namespace

void Log(LogLevel level, std::string_view message, std::initializer_list<LogField> fields) {
  current_fields = {fields.begin(), fields.size()};
  spdlog::default_logger_raw()->log(SpdlogLevel(level),
                                    spdlog::string_view_t(message.data(), message.size()));
  current_fields = {};
}

std::unique_ptr<spdlog::formatter> MakeLogFormatter(LogFormat format) {
  return std::make_unique<LineFormatter>(format);
}

void SetUpLog(LogFormat format, LogLevel level) {
  auto logger =
      std::make_shared<spdlog::logger>("afar", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger->set_formatter(MakeLogFormatter(format));
  logger->set_level(SpdlogLevel(level));
  spdlog::set_default_logger(std::move(logger));
}

void LogProgress::Warn(const std::string& message) {
  Log(LogLevel::kWarn, "compiler's warning", {{"scene", scene_}, {"detail", message}});
}

void LogProgress::Tell(const std::string& message) {
  Log(LogLevel::kInfo, "compiler's note", {{"scene", scene_}, {"detail", message}});
}

}  // namespace afar
