#pragma once

#include <absl/status/statusor.h>

#include <functional>

#include "afar/v1/pick.pb.h"
#include "server/access/token_list.h"

namespace afar {

struct ServiceContext;

// Returns at once, and calls `done` from any thread. Someone waits for each pick with a finger on
// the mouse, so they go with the live frames, where all of them together count as one viewer.
void StartPick(ServiceContext& context, const Caller& caller, v1::PickRequest request,
               std::function<void(absl::StatusOr<v1::PickResponse>)> done);

}  // namespace afar
