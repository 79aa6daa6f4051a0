#include "server/service/still_tag.h"

#include <algorithm>

#include "common/stable_bytes.h"
#include "server/library/digest.h"
#include "server/service/service_context.h"

namespace afar {

std::string StillTag(const ServiceContext& context, const std::string& revision,
                     v1::RenderBatchRequest request) {
  if (revision.empty()) return "";
  request.clear_scene();  // The revision stands for it, whether or not it is named.
  return Digest(absl::StrCat(context.build, BackendName(context.backend->kind), revision,
                             StableBytes(request)));
}

bool IsKnown(const std::string& tag, const google::protobuf::RepeatedPtrField<std::string>& known) {
  return !tag.empty() && std::ranges::count(known, tag) > 0;
}

}  // namespace afar
