#pragma once

#include <limits>
#include <vector>

#include "eigbicg/policy/Ladder.hpp"

namespace EigBiCG {

/// An entry of the recovery list: a recipe, and the budget that it has for one system.
struct Attempt {
  Recipe recipe;
  /// The system's iteration at which the recipe must hand it on.
  int lastIteration = std::numeric_limits<int>::max();
  /// The iterations that it should need at most, if those are fewer than the limit leaves.
  double patience = HUGE_VAL;
};

/// How the next systems are solved.
struct Plan {
  /// The recovery list. A system starts with the first entry, and moves down when one fails.
  std::vector<Attempt> attempts;
  /// The systems that it is for.
  int width = 1;
  /// The first entries, which are the step's own recipe in each precision.
  int ownAttempts = 1;
  Step step{};

  const Recipe& recipe() const { return attempts.front().recipe; }
};

/// A step of the ladder, with the recovery list behind it. It has `fullLanes` in full precision,
/// and a system has so far taken `usualIterations`, or 0 if that is unknown.
Plan planOf(const Step& step, const Options& options, const Situation& situation, int fullLanes,
            double usualIterations);

}  // namespace EigBiCG
