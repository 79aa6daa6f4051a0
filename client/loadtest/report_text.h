#pragma once

#include <string>

#include "client/loadtest/capacity.h"
#include "client/loadtest/load_report.h"

// Reports for people and for scripts. All but the line end in a newline.

namespace afar {

std::string LoadTable(const LoadReport& report);
std::string LoadJson(const LoadReport& report);

std::string CapacityTable(const CapacityReport& search);
std::string CapacityJson(const CapacityReport& search);

// The main figures in one line, for progress.
std::string LoadLine(const LoadFigures& figures, uint64_t errors);

}  // namespace afar
