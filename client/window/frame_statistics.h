#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "afar/v1/stream.pb.h"
#include "client/window/panel.h"

namespace afar {

// What is kept of a frame once it is decoded. Times are in seconds, on any one clock.
struct FrameRecord {
  v1::VideoFrame frame;  // Without its data.
  size_t bytes = 0;
  double received = 0;
  double decoded = 0;
};

// The rates and the latency of a stream's last second of work.
class FrameStatistics {
 public:
  void ViewSent(uint64_t view_number, double now);
  void Add(FrameRecord record);
  // After a pause or a lost connection, whose length is no latency.
  void ForgetViews() { sent_.clear(); }

  std::vector<PanelRow> Rows(const v1::StreamOpened& opened) const;

 private:
  // A view's first frame.
  struct Answer {
    FrameRecord record;
    double sent = 0;
  };

  void AddLatency(std::vector<PanelRow>& rows) const;

  std::map<uint64_t, double> sent_;  // The views that have no frame yet.
  std::deque<FrameRecord> frames_;
  std::deque<Answer> answers_;
};

}  // namespace afar
