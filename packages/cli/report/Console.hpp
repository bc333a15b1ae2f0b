// What the commands print.
#pragma once

#include "cli/problem/Problem.hpp"

namespace EigBiCG::Cli {

/// A job's progress function that keeps one line up to date, if standard error is a terminal.
std::function<void(int, const SystemReport&)> progressLine(const std::string& label, int systems);

void printHeading(const Arguments& arguments, const Problem& problem);
/// A table with a row for each stretch of systems in one phase, and the failures.
void printRun(const Run& run);

}  // namespace EigBiCG::Cli
