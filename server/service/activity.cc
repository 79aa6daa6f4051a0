#include "server/service/activity.h"

#include <unistd.h>

#include "server/runtime/process_use.h"
#include "server/service/service_context.h"

namespace afar {

v1::DescribeActivityResponse ActivityOf(ServiceContext& context, const Caller& caller) {
  v1::DescribeActivityResponse activity;
  const std::chrono::duration<double> uptime = std::chrono::steady_clock::now() - context.started;
  const ProcessUse process = ProcessUse::Of(getpid());
  activity.set_instance(context.instance);
  activity.set_uptime_seconds(uptime.count());
  activity.set_backend(BackendName(context.backend->kind));
  activity.set_device(context.backend->description);
  activity.set_encoder(context.encoders.main_encoder());
  activity.set_cores(context.cores);
  activity.set_cpu_seconds(process.cpu_seconds);
  activity.set_viewers(context.viewers.used());
  activity.set_max_viewers(context.viewers.limit());
  context.metrics.AddTotals(activity);

  const SceneLibrary::Figures scenes = context.scenes->figures();
  activity.set_loaded_scenes(scenes.loaded);
  activity.set_evicted_scenes(scenes.evictions);
  activity.set_bake_tiles_decoded(scenes.bake_tiles_decoded);
  v1::MemoryUse& memory = *activity.mutable_memory();
  memory.set_resident_bytes(process.resident_bytes);
  memory.set_scene_bytes(scenes.bytes);
  memory.set_scene_limit_bytes(scenes.limit_bytes);
  memory.set_picture_bytes(context.picture_bytes.used());
  memory.set_picture_limit_bytes(context.picture_bytes.limit());
  memory.set_bake_cache_bytes(scenes.bake_cache_bytes);

  context.calls.ForEach([&](Call& call) {
    std::optional<v1::StreamActivity> stream = call.activity();
    if (!stream) return;
    if (stream->idle()) activity.set_idle_viewers(activity.idle_viewers() + 1);
    if (caller.is_admin && caller.MaySee(stream->scene())) {
      *activity.add_streams() = *std::move(stream);
    }
  });
  return activity;
}

}  // namespace afar
