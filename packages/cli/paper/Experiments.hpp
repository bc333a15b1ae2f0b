#pragma once

#include "cli/paper/Notebook.hpp"
#include "cli/problem/Problem.hpp"

namespace EigBiCG::Cli {

/// What the paper does with one matrix.
struct Study {
  /// k in the incremental experiments, or 0 to leave them out.
  int incrementalK = 10;
  int harvests = 20;
  /// The values of k at m = 40 and of m at k = `sweepK`. Empty leaves the sweeps out.
  std::vector<int> kSweep = {};
  std::vector<int> mSweep = {};
  int sweepK = 10;
  /// In the race over 100 right-hand sides, how many the slower methods solve. 0 leaves it out.
  int raceSample = 0;
};

/// One solve: the yardsticks, the history of the window, and the sweeps.
template <class S>
void runEigenExperiments(const Bench<S>& bench, const Study& study, Notebook& notebook);

/// Many solves, as the space grows.
template <class S>
void runIncrementalExperiments(const Bench<S>& bench, const Study& study, Notebook& notebook);

/// One row: what the paper's deflation gains on this matrix, and what limits the gain.
template <class S>
Notebook::Row measureDeflation(const Bench<S>& bench);

/// 100 right-hand sides against GMRES-DR and GCRODR. The slower methods solve a sample of them.
template <class S>
void runRace(Problem& problem, const Bench<S>& bench, int sample, Notebook& notebook);

}  // namespace EigBiCG::Cli
