#include "server/service/metrics.h"

#include <absl/synchronization/mutex.h>
#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include "afar/v1/activity.pb.h"
#include "afar/v1/stream.pb.h"

namespace afar {
namespace {

using prometheus::Counter;
using prometheus::Family;
using prometheus::Histogram;

Histogram::BucketBoundaries SecondsBuckets() {
  return {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10};
}

v1::TimeTotal TotalOf(const Histogram& seconds, const std::string& name = "") {
  const prometheus::ClientMetric::Histogram sums = seconds.Collect().histogram;
  v1::TimeTotal total;
  total.set_name(name);
  total.set_count(sums.sample_count);
  total.set_seconds(sums.sample_sum);
  return total;
}

}  // namespace

struct Metrics::Series {
  Family<Counter>& Counters(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
  }
  Counter* Single(const char* name, const char* help) { return &Counters(name, help).Add({}); }
  Family<Histogram>& Histograms(const char* name, const char* help) {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(registry);
  }

  Histogram& Stage(const std::string& name) {
    const absl::MutexLock lock(&mutex);
    for (const auto& [known, seconds] : stages_by_first_use) {
      if (known == name) return *seconds;
    }
    Histogram& seconds = stages.Add({{"stage", name}}, SecondsBuckets());
    stages_by_first_use.emplace_back(name, &seconds);
    return seconds;
  }

  absl::Mutex mutex;
  std::vector<std::pair<std::string, Histogram*>> stages_by_first_use ABSL_GUARDED_BY(mutex);
  prometheus::Registry registry;
  // In the order of Event.
  std::vector<Counter*> events = {
      Single("afar_views_skipped_total", "Views replaced before they were rendered."),
      Single("afar_views_rejected_total", "Bad views in streams."),
      Single("afar_stills_total", "Still pictures rendered."),
      Single("afar_encoder_fallbacks_total", "Times that software stood in for hardware."),
      Single("afar_viewers_timed_out_total", "Streams ended because their client fell silent."),
      Single("afar_resolution_changes_total", "Times that a link changed a stream's size."),
  };
  Family<Counter>& calls = Counters("afar_calls_total", "Finished calls, by method and status.");
  Family<Counter>& frames = Counters("afar_frames_total", "Video frames encoded, by codec.");
  Counter* shared_frames =
      Single("afar_frames_shared_total", "Video frames of pictures drawn for another viewer.");
  Counter* video_bytes = Single("afar_video_bytes_total", "Video encoded.");
  Family<Histogram>& stages = Histograms("afar_stage_seconds", "Time per video frame, by stage.");
  Histogram& latency =
      Histograms("afar_view_latency_seconds", "From a live view's arrival to its first frame.")
          .Add({}, SecondsBuckets());
  Histogram& delivery =
      Histograms("afar_delivery_seconds", "From a live frame's encoding to its acknowledgement.")
          .Add({}, SecondsBuckets());
};

Metrics::Metrics() : series_(std::make_unique<Series>()) {}
Metrics::~Metrics() = default;

void Metrics::Count(Event event) { series_->events[event]->Increment(); }

void Metrics::CountCall(const char* method, absl::StatusCode code) {
  series_->calls.Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}).Increment();
}

void Metrics::CountFrame(const v1::VideoFrame& frame, const char* codec) {
  series_->frames.Add({{"codec", codec}}).Increment();
  if (frame.shared()) series_->shared_frames->Increment();
  series_->video_bytes->Increment(static_cast<double>(frame.data().size()));
  for (const v1::StageTime& time : frame.stage_times()) {
    series_->Stage(time.stage()).Observe(time.milliseconds() / 1000);
  }
}

void Metrics::ObserveViewLatency(double seconds) { series_->latency.Observe(seconds); }
void Metrics::ObserveDelivery(double seconds) { series_->delivery.Observe(seconds); }

void Metrics::AddTotals(v1::DescribeActivityResponse& activity) const {
  for (const prometheus::MetricFamily& family : series_->frames.Collect()) {
    for (const prometheus::ClientMetric& codec : family.metric) {
      activity.set_frames(activity.frames() + static_cast<uint64_t>(codec.counter.value));
    }
  }
  activity.set_shared_frames(static_cast<uint64_t>(series_->shared_frames->Value()));
  activity.set_video_bytes(static_cast<uint64_t>(series_->video_bytes->Value()));
  activity.set_skipped_views(static_cast<uint64_t>(series_->events[kSkippedView]->Value()));
  activity.set_stills(static_cast<uint64_t>(series_->events[kStill]->Value()));
  *activity.mutable_view_latency() = TotalOf(series_->latency);
  *activity.mutable_delivery() = TotalOf(series_->delivery);
  const absl::MutexLock lock(&series_->mutex);
  for (const auto& [name, seconds] : series_->stages_by_first_use) {
    *activity.add_stages() = TotalOf(*seconds, name);
  }
}

std::string Metrics::Text(const std::vector<Reading>& readings) const {
  std::vector<prometheus::MetricFamily> families = series_->registry.Collect();
  for (const Reading& reading : readings) {
    if (families.back().name != reading.name) {
      families.push_back({.name = reading.name,
                          .help = reading.help,
                          .type = reading.name.ends_with("_total")
                                      ? prometheus::MetricType::Counter
                                      : prometheus::MetricType::Gauge});
    }
    prometheus::ClientMetric& metric = families.back().metric.emplace_back();
    metric.counter.value = metric.gauge.value = reading.value;
    for (const auto& [name, value] : reading.labels) metric.label.push_back({name, value});
  }
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace afar
