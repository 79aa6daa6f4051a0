#include "server/service/readings.h"

#include <unistd.h>

#include <ctime>

#include "server/runtime/process_use.h"
#include "server/service/service_context.h"

namespace afar {
namespace {

const std::time_t kStartTime = std::time(nullptr);

}  // namespace

std::vector<Metrics::Reading> ReadingsOf(ServiceContext& context) {
  uint64_t idle = 0;
  uint64_t limited = 0;
  context.calls.ForEach([&](Call& call) {
    const std::optional<v1::StreamActivity> stream = call.activity();
    idle += stream && stream->idle() ? 1 : 0;
    limited += stream && stream->limited() ? 1 : 0;
  });
  const SceneLibrary::Figures scenes = context.scenes->figures();
  const ProcessUse process = ProcessUse::Of(getpid());
  const Backend& backend = *context.backend;
  const char* loads = "Scenes loaded, and files that could not be.";
  const char* busy = "Time spent rendering, summed over the lane's threads.";
  return {
      {"afar_server_info",
       "The version, the back end and the first codec's encoder.",
       1,
       {{"version", AFAR_VERSION},
        {"backend", BackendName(backend.kind)},
        {"encoder", context.encoders.main_encoder()}}},
      {"afar_backend_fallback", "1 if the automatic choice of a back end found no GPU.",
       backend.kind == BackendKind::kCpu && !backend.passed_over.empty()},
      {"afar_viewers", "Open streams.", context.viewers.used()},
      {"afar_viewers_limit", "The most streams at once.", context.viewers.limit()},
      {"afar_viewers_idle", "Open streams that hold no buffers and no encoder.", idle},
      {"afar_viewers_link_limited", "Open streams that their link holds below full bitrate.",
       limited},
      {"afar_still_calls", "Calls for stills in progress.", context.still_calls.used()},
      {"afar_picture_memory_bytes", "Memory set aside for viewers and stills.",
       context.picture_bytes.used()},
      {"afar_picture_memory_limit_bytes", "The most for viewers and stills.",
       context.picture_bytes.limit()},
      {"afar_scenes", "Scenes on offer.", scenes.offered},
      {"afar_scenes_loaded", "Scenes in memory.", scenes.loaded},
      {"afar_scene_memory_bytes", "Memory counted for loaded scenes.", scenes.bytes},
      {"afar_scene_memory_limit_bytes", "The most for loaded scenes.", scenes.limit_bytes},
      {"afar_scene_loads_total", loads, scenes.loads, {{"result", "ok"}}},
      {"afar_scene_loads_total", loads, scenes.failed_loads, {{"result", "failed"}}},
      {"afar_scene_evictions_total", "Scenes dropped to make room.", scenes.evictions},
      {"afar_bake_cache_bytes", "Decoded tiles of baked lighting.", scenes.bake_cache_bytes},
      {"afar_bake_tiles_decoded_total", "Misses of that cache.", scenes.bake_tiles_decoded},
      {"afar_render_busy_seconds_total",
       busy,
       context.live_queue.busy_seconds(),
       {{"lane", "live"}}},
      {"afar_render_busy_seconds_total",
       busy,
       context.background_queue.busy_seconds(),
       {{"lane", "background"}}},
      {"process_resident_memory_bytes", "Resident memory.", process.resident_bytes},
      {"process_cpu_seconds_total", "Processor time, user and system.", process.cpu_seconds},
      {"process_open_fds", "Open file descriptors.", process.descriptors},
      {"process_threads", "Threads.", process.threads},
      {"process_start_time_seconds", "When it started, since the Unix epoch.", kStartTime},
  };
}

}  // namespace afar
