#pragma once

#include <string>
#include <vector>

#include "server/doctor/machine_facts.h"

namespace afar {

// What stands between Afar and the machine's GPUs, with the cure: one printable line each. Empty if
// nothing does. A fault that follows from another one is left out.
std::vector<std::string> Diagnose(const MachineFacts& facts);

}  // namespace afar
