#include "server/service/service_context.h"

#include <absl/strings/str_cat.h>

#include "common/retry_hint.h"
#include "renderer/view/view_resolution.h"

namespace afar {

absl::Status ServiceContext::Busy(const std::string& why) {
  return WithRetryHint(absl::ResourceExhaustedError(why + "; try again later"),
                       kRetryWhenBusyAfter);
}

absl::Status ServiceContext::CheckSamples(const v1::View& view) const {
  if (SampleTarget(view) <= limits.samples) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the view takes ", SampleTarget(view),
                                                 " samples, but this server's limit is ",
                                                 limits.samples));
}

}  // namespace afar
