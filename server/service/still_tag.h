#pragma once

#include <string>

#include "afar/v1/still.pb.h"

namespace afar {

struct ServiceContext;

// The `etag` of a request's pictures of the pack with this revision. Stills are repeatable, so it
// is known before any is drawn. An empty revision gives an empty tag.
std::string StillTag(const ServiceContext& context, const std::string& revision,
                     v1::RenderBatchRequest request);

bool IsKnown(const std::string& tag, const google::protobuf::RepeatedPtrField<std::string>& known);

}  // namespace afar
