#pragma once

#include "afar/v1/activity.pb.h"
#include "server/access/token_list.h"

namespace afar {

struct ServiceContext;

// What the server is doing now, as far as the caller may know. It waits for nothing.
v1::DescribeActivityResponse ActivityOf(ServiceContext& context, const Caller& caller);

}  // namespace afar
