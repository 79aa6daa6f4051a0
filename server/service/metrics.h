#pragma once

#include <absl/status/status.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace afar {

namespace v1 {
class DescribeActivityResponse;
class VideoFrame;
}  // namespace v1

// A server's Prometheus metrics, which docs/operations.md lists. No label holds a user's text.
// Thread-safe.
class Metrics {
 public:
  enum Event {
    kSkippedView,
    kRejectedView,
    kStill,
    kEncoderFallback,
    kTimedOutViewer,
    kResolutionChange,
  };

  // A figure that is kept elsewhere, and read at the moment of a scrape. It is a counter if its
  // name ends in "_total", and else a gauge. Readings of one name follow one another.
  struct Reading {
    template <class Number>
    Reading(const char* series, const char* meaning, Number number,
            std::map<std::string, std::string> tags = {})
        : name(series),
          help(meaning),
          value(static_cast<double>(number)),
          labels(std::move(tags)) {}

    std::string name;
    const char* help;
    double value;
    std::map<std::string, std::string> labels;
  };

  Metrics();
  ~Metrics();

  void Count(Event event);
  void CountCall(const char* method, absl::StatusCode code);
  void CountFrame(const v1::VideoFrame& frame, const char* codec);

  // From a view's arrival until its first frame is ready to send.
  void ObserveViewLatency(double seconds);
  // From then until the frame is acknowledged.
  void ObserveDelivery(double seconds);

  // Sets the counts and times that are kept here.
  void AddTotals(v1::DescribeActivityResponse& activity) const;

  // In Prometheus's text format.
  std::string Text(const std::vector<Reading>& readings) const;

 private:
  struct Series;
  std::unique_ptr<Series> series_;
};

}  // namespace afar
