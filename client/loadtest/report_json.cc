#include <nlohmann/json.hpp>

#include <cmath>

#include "client/loadtest/report_text.h"

namespace afar {
namespace {

using Json = nlohmann::ordered_json;

double Rounded(double value) { return std::round(value * 1000) / 1000; }

Json JsonOf(const Percentiles& times) {
  return {{"p50", Rounded(times.p50)},
          {"p90", Rounded(times.p90)},
          {"p99", Rounded(times.p99)},
          {"max", Rounded(times.max)}};
}

void AddFigures(const LoadFigures& figures, Json& json) {
  json["viewers"] = figures.viewers;
  json["frames"] = figures.frames;
  json["slowest_viewer_fps"] = Rounded(figures.slowest_viewer_fps);
  json["mean_viewer_fps"] = Rounded(figures.mean_viewer_fps);
  json["latency_ms"] = JsonOf(figures.latency_ms);
  json["frame_latency_ms"] = JsonOf(figures.frame_latency_ms);
  json["longest_gap_ms"] = Rounded(figures.longest_gap_ms);
  json["bitrate"] = std::llround(figures.bitrate);
  json["reduced_frame_share"] = Rounded(figures.reduced_frame_share);
}

void AddReport(const LoadReport& report, Json& json) {
  json["seconds"] = Rounded(report.seconds);
  AddFigures(report.figures, json);
  json["viewer_fps"] = Json::array();
  for (const double fps : report.viewer_fps) json["viewer_fps"].push_back(Rounded(fps));
  AddFigures(report.slow_readers, json["slow_readers"]);
  json["idle_viewers"] = report.idle_viewers;
  json["streams"] = report.streams;
  json["reconnects"] = report.reconnects;
  json["viewers_per_instance"] = report.viewers_per_instance;
  json["errors"] = report.errors;
  json["error_messages"] = report.error_messages;
  json["intervals"] = Json::array();
  for (const LoadInterval& interval : report.intervals) {
    Json& entry = json["intervals"].emplace_back();
    entry["end_seconds"] = Rounded(interval.end_seconds);
    AddFigures(interval.figures, entry);
    entry["reconnects"] = interval.reconnects;
    entry["errors"] = interval.errors;
  }
}

std::string TextOf(const Json& json) {
  return json.dump(2, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace) + '\n';
}

}  // namespace

std::string LoadJson(const LoadReport& report) {
  Json json;
  AddReport(report, json);
  return TextOf(json);
}

std::string CapacityJson(const CapacityReport& search) {
  Json json;
  json["capacity"] = search.capacity;
  json["trials"] = Json::array();
  for (const CapacityTrial& trial : search.trials) {
    Json& entry = json["trials"].emplace_back();
    entry["passed"] = trial.passed;
    AddReport(trial.report, entry);
  }
  return TextOf(json);
}

}  // namespace afar
