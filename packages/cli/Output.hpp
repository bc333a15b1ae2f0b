// What the commands print and write.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "eigbicg/cli/Problem.hpp"

namespace EigBiCG::Cli {

using Json = nlohmann::ordered_json;

/// printf into a string.
[[gnu::format(printf, 1, 2)]] std::string format(const char* pattern, ...);

/// Refuses output paths that cannot be written, that coincide, or that would overwrite an input.
void checkOutputs(const Arguments& arguments);

/// A job's progress function that keeps one line up to date, if standard error is a terminal.
std::function<void(int, const SystemReport&)> progressLine(const std::string& label, int systems);

void printHeading(const Arguments& arguments, const Problem& problem);
/// A table with a row for each stretch of systems in one phase, and the failures.
void printRun(const Run& run);

Json describe(const Arguments& arguments, const Problem& problem);
Json toJson(const Run& run);
Json toJson(const std::vector<Eigenvalue>& values);

/// A path, which may be empty, and the collective function that writes it.
using Output = std::pair<std::string, std::function<void(const std::string&)>>;
/// Writes the report, its page and the other outputs. One that fails does not stop the rest.
void writeOutputs(const Arguments& arguments, const Json& report, std::vector<Output> outputs);

}  // namespace EigBiCG::Cli
