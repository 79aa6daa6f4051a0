#pragma once

#include <chrono>

#include "server/gateway/upstream.h"

// The service's methods that have one request and one response.

namespace afar::methods {

inline constexpr Upstream::Method kCheckHealth = {"/grpc.health.v1.Health/Check",
                                                  std::chrono::seconds(3)};
inline constexpr Upstream::Method kDescribeServer = {"/afar.v1.RenderService/DescribeServer",
                                                     std::chrono::seconds(10)};
inline constexpr Upstream::Method kDescribeSettings = {"/afar.v1.RenderService/DescribeSettings",
                                                       std::chrono::seconds(10)};
inline constexpr Upstream::Method kDescribeActivity = {"/afar.v1.RenderService/DescribeActivity",
                                                       std::chrono::seconds(10)};
inline constexpr Upstream::Method kListScenes = {"/afar.v1.RenderService/ListScenes"};
inline constexpr Upstream::Method kDescribeScene = {"/afar.v1.RenderService/DescribeScene"};
inline constexpr Upstream::Method kRenderStill = {"/afar.v1.RenderService/RenderStill"};
inline constexpr Upstream::Method kRenderThumbnail = {"/afar.v1.RenderService/RenderThumbnail"};
inline constexpr Upstream::Method kPick = {"/afar.v1.RenderService/Pick"};
inline constexpr Upstream::Method kDeleteScene = {"/afar.v1.LibraryService/DeleteScene"};

}  // namespace afar::methods
