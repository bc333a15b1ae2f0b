// The files that the commands write.
#pragma once

#include <string>

#include "cli/report/JsonReport.hpp"

namespace EigBiCG::Cli {

/// Refuses output paths that cannot be written, that coincide, or that would overwrite an input.
void checkOutputs(const Arguments& arguments);

/// A path, which may be empty, and the collective function that writes it.
using Output = std::pair<std::string, std::function<void(const std::string&)>>;
/// Writes the report, its page and the other outputs. One that fails does not stop the rest.
void writeOutputs(const Arguments& arguments, const Json& report, std::vector<Output> outputs);

}  // namespace EigBiCG::Cli
