// The results of the compare command, as a table and as JSON.
#pragma once

#include "cli/report/JsonReport.hpp"
#include "cli/report/Verdict.hpp"

namespace EigBiCG::Cli {

/// Whether one trial converged, and is faster than the other with the set-up of each counted.
bool beats(const Trial& one, const Trial& other);

/// Prints a heat's table, and returns its runs and speed-ups.
Json reportHeat(const Heat& heat);

Contenders contendersOf(const Trial& ours, const std::vector<Heat>& heats);

/// Prints the best of ours beside the best of Belos and the direct solver, and returns them.
Json reportBest(const Contenders& contenders);

}  // namespace EigBiCG::Cli
