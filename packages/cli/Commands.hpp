#pragma once

#include <memory>
#include <utility>

#include "cli/problem/Problem.hpp"

namespace EigBiCG::Cli {

enum ExitStatus { success = 0, unconverged = 1, badInput = 2 };

/// Serves eigs too.
ExitStatus solveCommand(const Arguments& arguments);
ExitStatus compareCommand(const Arguments& arguments);
ExitStatus galleryCommand(const Arguments& arguments);
ExitStatus paperCommand(const Arguments& arguments);

/// Checks the arguments, loads their problem, announces it, and describes the solve they ask for.
std::pair<std::unique_ptr<Problem>, Job> prepare(const Arguments& arguments, int defaultSystems);

}  // namespace EigBiCG::Cli
