#include "server/service/server.h"

#include <absl/strings/str_format.h>
#include <absl/synchronization/notification.h>
#include <grpcpp/impl/service_type.h>
#include <malloc.h>

#include <random>

#include "common/file.h"
#include "common/memory.h"
#include "common/status.h"
#include "renderer/pipeline/trial.h"
#include "server/library/digest.h"
#include "server/runtime/log.h"
#include "server/service/grpc_host.h"
#include "server/service/readings.h"
#include "server/service/render_service.h"
#include "server/service/service_context.h"
#include "server/service/settings_description.h"
#include "server/service/store_hooks.h"
#include "server/service/trial_frame.h"

namespace afar {
namespace {

// How long a client that reads nothing can delay a shutdown.
constexpr std::chrono::milliseconds kShutdownGrace(1000);
constexpr std::chrono::milliseconds kChoreInterval(1000);

absl::StatusOr<std::unique_ptr<Gatekeeper>> MakeGatekeeper(const Server::Options& options) {
  const absl::Status local = CheckIsLoopback(options.address);
  if (options.token_file.empty() && !options.allow_anonymous) AFAR_RETURN_IF_ERROR(local);
  return Gatekeeper::Create({.token_file = options.token_file,
                             .anonymous_is_admin = local.ok(),
                             .request_rate = options.limits.request_rate});
}

absl::StatusOr<std::unique_ptr<SceneLibrary>> OpenScenes(const Server::Options& options,
                                                         Progress& progress) {
  SceneLibrary::Options scenes = options.scenes;
  if (!options.store.empty()) {
    std::error_code error;
    std::filesystem::create_directories(options.store, error);
    if (error) return FileError(options.store, "make the folder", error.value());
    scenes.paths.push_back(options.store);
  }
  AFAR_ASSIGN_OR_RETURN(auto library, SceneLibrary::Open(scenes, options.backend, progress));
  if (options.built_in) {
    AFAR_ASSIGN_OR_RETURN(SceneLibrary::ScenePointer scene, options.built_in(progress));
    AFAR_RETURN_IF_ERROR(library->AddBuiltIn(std::move(scene)));
  }
  return library;
}

std::string NewInstanceName() {
  std::random_device random;
  return absl::StrFormat("%08x", random());
}

}  // namespace

// Members go in reverse: the clocks first, then gRPC, and the queues that its calls use last.
struct Server::State {
  void SetReady(bool works) {
    const absl::MutexLock lock(&health_mutex);
    healthy = works;
    host->SetServing(healthy && !draining);
  }

  // What may wait for a disk or a device, and so must not hold up the streams' clock.
  void DoChores() {
    context.gatekeeper->Reload();
    // glibc keeps freed buffers unless it is asked.
    if (context.has_freed_memory.exchange(false)) malloc_trim(0);
    // A GPU that is lost takes the replica out of its balancer, until a frame works again.
    if (!context.had_fault.exchange(false) && healthy) return;
    const absl::Status status =
        WithoutExceptions([this] { return MakeTrialFrame(trial_scene, context.encoders); });
    if (status.ok() == healthy) return;
    Log(status.ok() ? LogLevel::kInfo : LogLevel::kError,
        status.ok() ? "ready again" : "not ready: a trial frame failed", {{"error", status}});
    SetReady(status.ok());
  }

  ServiceContext context;
  std::shared_ptr<const Scene> trial_scene;
  std::unique_ptr<grpc::Service> render_service;
  std::unique_ptr<grpc::Service> library_service;
  std::unique_ptr<Listener> listener;
  std::unique_ptr<GrpcHost> host;

  absl::Mutex health_mutex;
  std::atomic<bool> healthy = false;
  std::atomic<bool> draining = false;

  std::optional<Ticker> clock;
  std::optional<Ticker> chores;
};

Server::Server(std::unique_ptr<State> state) : state_(std::move(state)) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(Options options, Progress& progress) {
  if (options.limits.picture_bytes == 0) options.limits.picture_bytes = MemoryLimit() / 5 * 2;
  AFAR_ASSIGN_OR_RETURN(auto gatekeeper, MakeGatekeeper(options));
  AFAR_ASSIGN_OR_RETURN(auto listener, Listener::Bind(options.address));
  AFAR_ASSIGN_OR_RETURN(EncoderSet encoders, EncoderSet::Try(*options.backend, options.codecs));
  AFAR_ASSIGN_OR_RETURN(auto trial_scene, OpenTrialScene(options.backend));
  AFAR_RETURN_IF_ERROR(
      WithSubject("the trial frame failed", MakeTrialFrame(trial_scene, encoders)));
  AFAR_ASSIGN_OR_RETURN(auto settings, DescribeSettings());
  AFAR_RETURN_IF_ERROR(ProgramDigest().status());
  AFAR_ASSIGN_OR_RETURN(auto scenes, OpenScenes(options, progress));

  // NOLINTNEXTLINE(modernize-make-unique): it cannot name the members that it sets.
  std::unique_ptr<State> state(new State{.context = {.backend = options.backend,
                                                     .encoders = std::move(encoders),
                                                     .limits = options.limits,
                                                     .times = options.times,
                                                     .instance = NewInstanceName(),
                                                     .build = *ProgramDigest(),
                                                     .settings = std::move(settings),
                                                     .has_store = !options.store.empty(),
                                                     .gatekeeper = std::move(gatekeeper),
                                                     .scenes = std::move(scenes)},
                                         .trial_scene = std::move(trial_scene),
                                         .listener = std::move(listener)});
  ServiceContext& context = state->context;
  state->render_service = MakeRenderService(context);
  AFAR_ASSIGN_OR_RETURN(state->library_service,
                        MakeLibraryService({.folder = options.store,
                                            .max_upload_bytes = options.max_upload_bytes,
                                            .compiler = options.scenes.compiler},
                                           StoreHooks(context, options.store)));
  // Reflection is gRPC's own, and would ask for no token.
  AFAR_ASSIGN_OR_RETURN(state->host,
                        GrpcHost::Start({.tls_certificate = options.tls_certificate,
                                         .tls_key = options.tls_key,
                                         .local_target = options.local_target,
                                         .max_connections = options.limits.connections,
                                         .reflection = options.token_file.empty()},
                                        {state->render_service.get(), state->library_service.get()},
                                        *state->listener));
  state->SetReady(true);
  state->clock.emplace("afar-clock", options.times.tick,
                       [&context] { context.calls.ForEach([](Call& call) { call.Tick(); }); });
  state->chores.emplace("afar-chores", kChoreInterval, [self = state.get()] { self->DoChores(); });

  for (const std::string& warning : context.encoders.warnings()) {
    Log(LogLevel::kWarn, "an encoder was passed over", {{"cause", warning}});
  }
  if (context.encoders.fell_back()) context.metrics.Count(Metrics::kEncoderFallback);
  Log(LogLevel::kInfo, "ready",
      {{"instance", context.instance},
       {"backend", BackendName(options.backend->kind)},
       {"device", options.backend->description},
       {"encoder", context.encoders.main_encoder()},
       {"scenes", context.scenes->figures().offered}});
  return std::unique_ptr<Server>(new Server(std::move(state)));
}

Server::~Server() { Stop(); }

void Server::BeginDrain() {
  const absl::MutexLock lock(&state_->health_mutex);
  state_->draining = true;
  state_->host->SetServing(false);
}

void Server::Stop(std::chrono::milliseconds grace) {
  ServiceContext& context = state_->context;
  if (context.closed.exchange(true)) return;
  state_->chores.reset();
  BeginDrain();
  state_->listener->Close();
  const absl::Status why = absl::UnavailableError("the server is shutting down");
  context.calls.ForEach([&](Call& call) { call.MoveAway(why); });

  // gRPC would cancel what outlasts the grace, but then its clients would not learn why.
  absl::Notification stopped;
  std::thread ender([&] {
    if (stopped.WaitForNotificationWithTimeout(absl::FromChrono(grace))) return;
    context.scenes->Close();
    context.calls.ForEach([&](Call& call) { call.Abort(why); });
  });
  state_->host->Shutdown(grace + kShutdownGrace);
  stopped.Notify();
  ender.join();
  context.calls.WaitUntilEmpty();
  state_->clock.reset();
}

const std::string& Server::address() const { return state_->listener->address(); }

std::string Server::MetricsText() const {
  std::vector<Metrics::Reading> readings = ReadingsOf(state_->context);
  readings.emplace_back("afar_ready", "1 if the last trial frame worked, and it is not draining.",
                        state_->healthy && !state_->draining);
  readings.emplace_back("afar_draining", "1 once it has been told to stop.",
                        state_->draining.load());
  readings.emplace_back("afar_connections", "Open connections to the gRPC port.",
                        state_->listener->CountConnections());
  readings.emplace_back("afar_connections_refused_total", "Connections beyond the limit.",
                        state_->listener->refused());
  return state_->context.metrics.Text(readings);
}

}  // namespace afar
