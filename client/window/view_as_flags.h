#pragma once

#include <string>

#include "afar/v1/view.pb.h"

namespace afar {

// The command-line flags that give this view of this scene, quoted for a POSIX shell. The camera is
// rounded to about a millionth of its distance to the target.
std::string ViewAsFlags(const std::string& scene, const v1::View& view);

}  // namespace afar
