#pragma once

#include <functional>
#include <optional>

#include "eigbicg/engine/Measure.hpp"
#include "eigbicg/engine/Plan.hpp"
#include "eigbicg/krylov/Cycle.hpp"

namespace EigBiCG {

/// Where a system stands.
struct Standing {
  int iterations = 0;
  /// Those of its cycles.
  double products = 0;
  /// Those that it has yet to gain.
  double digits = 0;
};

/// What a cycle has done for one system.
struct CycleResult {
  Outcome outcome;
  /// The factor by which the true residual fell, and the factor that the recurrence claimed.
  double gain;
  double promisedGain;
  bool overBudget;
  /// Whether the residual is so small that no method could be expected to gain much more.
  bool nearRounding;
  /// A weighted residual that has not followed the one that the cycle worked on.
  std::optional<Weight> lagging = std::nullopt;
};

/// Whether a system has stopped only because no method got further.
bool isStuck(StopReason reason);

/// Whether a correction has fallen so far short of its promise that it may have added a huge
/// multiple of a null vector. Rounding would then hide every further gain.
bool isDoubtful(const Recipe& recipe, const CycleResult& result);

/// One system's place in the recovery list of a plan.
class Recovery {
 public:
  int attempt() const { return attempt_; }
  /// Where the system stood when that attempt began.
  const Standing& start() const { return start_; }
  void begin(int attempt, const Standing& now) { attempt_ = attempt, start_ = now; }

  bool overBudget(const Plan& plan, const Standing& now, int maximumIterations) const;
  /// Takes in a cycle that has not finished the system, and moves down the list if it has gained
  /// too little. It returns the reason to give up, if any.
  /// The recipes on the scaled system are skipped unless `scalingAtFault`, and then they come next.
  std::optional<StopReason> judge(const Plan& plan, const CycleResult& result, const Standing& now,
                                  const std::function<bool()>& scalingAtFault);
  bool needsNewShadow() const { return newShadow_; }
  /// The reason to report, given the one for which the system was stopped.
  StopReason explain(StopReason reason) const;

 private:
  int nextAttempt(const Plan& plan, const CycleResult& result, const Standing& now,
                  bool scalingAtFault) const;

  int attempt_ = 0;
  Standing start_;
  bool newShadow_ = false;
  /// Since the last progress: the cycles that reached their goal while the true residual did not
  /// follow, and whether GMRES has met a null vector.
  int futileCycles_ = 0;
  bool singular_ = false;
};

}  // namespace EigBiCG
