#pragma once

#include <absl/status/statusor.h>

#include "afar/v1/setting_info.pb.h"

namespace afar {

// Found by reflection, with the comments of settings.proto as descriptions, so that a new method
// needs no code here. Fails for a setting of a type that clients could not offer.
absl::StatusOr<v1::DescribeSettingsResponse> DescribeSettings();

}  // namespace afar
