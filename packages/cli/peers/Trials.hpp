// Runs solvers on the same systems for the compare command.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/problem/Problem.hpp"

namespace EigBiCG::Cli {

/// One solver with one setting.
struct Trial {
  Run run;
  std::string setting;
  double peakMegabytes = 0;
  /// The time after each of all the systems. Past the last that was run, it grows at the mean rate
  /// of the later half of those. Empty if the solver did not run or was stopped.
  std::vector<double> cumulativeSeconds;
  double totalProducts = 0;
  std::string note;
  std::string preconditioner = "none";
  /// What building the preconditioners took. A direct solver's factorization is in its other times.
  double setUpSeconds = 0;
  Teuchos::ParameterList parameters = {};

  bool usable() const { return !cumulativeSeconds.empty() && run.converged(); }
  bool scaled() const { return run.systems.size() < cumulativeSeconds.size(); }
  double seconds() const { return cumulativeSeconds.back(); }
  double secondsWithSetUp() const { return setUpSeconds + seconds(); }
};

Trial runTrial(Problem& problem, const Job& job, const std::string& setting);

/// Each of the named peers at the best of its settings, for the systems of our job. CG is left out
/// unless the matrix is Hermitian. `ourSeconds` is infinite if we have not solved them.
std::vector<Trial> runPeers(Problem& problem, const Job& ours, double ourSeconds,
                            const std::vector<std::string>& names, const Arguments& arguments);

/// The fastest of Belos' solvers that converged.
const Trial* fastestBelos(const std::vector<Trial>& peers);

/// From how many systems on our time, with the set-up, stays below the peer's, if it ends below.
std::optional<int> breakEven(const Trial& ours, const Trial& peer);

}  // namespace EigBiCG::Cli
