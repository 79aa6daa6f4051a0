#include "client/window/frame_statistics.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include <algorithm>
#include <utility>

#include "common/view_options.h"

namespace afar {
namespace {

constexpr double kWindowSeconds = 1;
// A longer gap after a converged frame was a rest, and not a slow frame.
constexpr double kRestSeconds = 0.25;
// Views go on being sent to a server that is away.
constexpr size_t kMaxUnanswered = 4096;

std::string SizeText(const v1::Size& size) {
  return absl::StrCat(size.width(), " × ", size.height());
}

// Milliseconds by name, in the order in which the names first came.
class Breakdown {
 public:
  void Add(const std::string& name, double milliseconds) {
    auto part = std::find_if(parts_.begin(), parts_.end(),
                             [&](const auto& known) { return known.first == name; });
    if (part == parts_.end()) part = parts_.insert(part, {name, 0});
    part->second += std::max(milliseconds, 0.0);
  }

  const std::vector<std::pair<std::string, double>>& parts() const { return parts_; }

 private:
  std::vector<std::pair<std::string, double>> parts_;
};

}  // namespace

void FrameStatistics::ViewSent(uint64_t view_number, double now) {
  sent_[view_number] = now;
  if (sent_.size() > kMaxUnanswered) sent_.erase(sent_.begin());
}

void FrameStatistics::Add(FrameRecord record) {
  const double now = record.received;
  if (const auto view = sent_.find(record.frame.view_number()); view != sent_.end()) {
    answers_.push_back({record, view->second});
    sent_.erase(sent_.begin(), std::next(view));
    while (now - answers_.front().record.received > kWindowSeconds) answers_.pop_front();
  }
  if (!frames_.empty() && frames_.back().frame.converged() &&
      now - frames_.back().received > kRestSeconds) {
    frames_.clear();
  }
  frames_.push_back(std::move(record));
  while (frames_.size() > 2 && now - frames_.front().received > kWindowSeconds) frames_.pop_front();
}

std::vector<PanelRow> FrameStatistics::Rows(const v1::StreamOpened& opened) const {
  std::vector<PanelRow> rows = {
      {"Server", absl::StrCat(opened.backend(), ", ", opened.instance())},
      {"Codec",
       absl::StrCat(ShortName(v1::Codec_descriptor(), opened.codec()), ", ", opened.encoder())}};
  if (frames_.empty()) return rows;

  const v1::VideoFrame& last = frames_.back().frame;
  rows.push_back({"Size", SizeText(last.size())});
  if (last.has_view_size() && SizeText(last.view_size()) != SizeText(last.size())) {
    rows.push_back({"Stretched to", SizeText(last.view_size())});
  }
  rows.push_back(
      {"Samples", absl::StrCat(last.samples(), last.converged() ? ", converged" : ", refining")});
  // The first frame only starts the clock.
  const double seconds = frames_.back().received - frames_.front().received;
  double bits = 0;
  for (size_t i = 1; i < frames_.size(); ++i) bits += 8.0 * static_cast<double>(frames_[i].bytes);
  const auto gaps = static_cast<double>(frames_.size() - 1);
  rows.push_back({"Frames", seconds > 0 ? absl::StrFormat("%.1f a second", gaps / seconds) : "–"});
  rows.push_back(
      {"Bitrate", seconds > 0 ? absl::StrFormat("%.2f Mbit/s", bits / seconds / 1e6) : "–"});
  AddLatency(rows);
  return rows;
}

void FrameStatistics::AddLatency(std::vector<PanelRow>& rows) const {
  if (answers_.empty()) return;
  Breakdown all;
  double network = 0;
  double decode = 0;
  double total = 0;
  for (const auto& [record, sent] : answers_) {
    double staged = 0;
    for (const v1::StageTime& stage : record.frame.stage_times()) staged += stage.milliseconds();
    const double on_server = std::max<double>(record.frame.server_milliseconds(), staged);
    all.Add("waiting", on_server - staged);
    for (const v1::StageTime& stage : record.frame.stage_times()) {
      all.Add(stage.stage(), stage.milliseconds());
    }
    network += 1000 * (record.received - sent) - on_server;
    decode += 1000 * (record.decoded - record.received);
    total += 1000 * (record.decoded - sent);
  }
  all.Add("network", network);
  all.Add("decode", decode);
  const auto mean = [&](double sum) {
    return absl::StrFormat("%.1f ms", sum / static_cast<double>(answers_.size()));
  };
  rows.push_back({.label = "Latency", .text = mean(total), .strong = true});
  for (const auto& [name, sum] : all.parts()) {
    rows.push_back({name, mean(sum), total > 0 ? std::min(sum / total, 1.0) : 0});
  }
}

}  // namespace afar
