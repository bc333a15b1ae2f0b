#pragma once

#include <string>

#include "cli/report/JsonReport.hpp"

namespace EigBiCG::Cli {

/// A report as one page that needs no other file and runs no script.
std::string toHtml(const Json& report);

}  // namespace EigBiCG::Cli
