#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "eigbicg/engine/Checkpoints.hpp"
#include "eigbicg/engine/Recovery.hpp"
#include "eigbicg/harvest/RitzWindow.hpp"
#include "eigbicg/krylov/LaneOperator.hpp"
#include "eigbicg/krylov/Recurrence.hpp"
#include "eigbicg/policy/Strategy.hpp"
#include "eigbicg/space/Deflator.hpp"

namespace EigBiCG {

/// One deflated run of a recurrence on K y = r, for residuals of norm one. Each lane runs until
/// it reaches its goal, stalls, diverges or breaks down.
template <class S>
class Cycle {
 public:
  /// Overwrites the residuals, which this and later cycles are to cut by `needed`. A nonzero seed
  /// draws random shadow vectors.
  Cycle(Workspace<S>& workspace, RecycleSpace<S>& space, const Strategy& strategy,
        RitzWindow<S>* window, const Block& residuals, double needed, std::uint64_t shadowSeed);

  /// The smallest goal worth setting in this precision.
  double attainable() const;
  void setGoal(int lane, double goal);
  void step();
  void halt(int lane);
  /// The current y of each lane, with the space's share.
  void correction(const Block& y);
  /// Whether that is R y instead.
  bool preconditionsCorrection() const { return recurrence_->preconditionsCorrection(); }
  RitzVectors ritzVectors() { return recurrence_->ritzVectors(); }
  void improveSpace() { recurrence_->improveSpace(); }

  LaneMask running() const { return recurrence_->running(); }
  double norm(int lane) const {
    return progress_[lane].restored ? checkpoints_->norm(lane) : recurrence_->norm(lane);
  }
  double bestNorm(int lane) const { return progress_[lane].best; }
  int products(int lane) const { return recurrence_->products(lane) + correctionProducts_; }
  Outcome outcome(int lane) const;

 private:
  struct Progress {
    double goal = 0;
    double best = 0;
    int bestStep = 0;
    /// The norm at the last halving, and its step.
    double halved = 0;
    int halvedStep = 0;
    /// The last step at which the norm was within sight of its best.
    int lastLowStep = 0;
    bool restored = false;
  };

  void startRecurrence(const Strategy& strategy, RitzWindow<S>* window, const Block& residuals,
                       std::uint64_t shadowSeed);
  void startBiCGStab(const Strategy& strategy, const LaneOperator<S>& op, const Block& residuals,
                     const Block& shadows);
  /// What the space has added to y at the start. Empty without a space.
  Block startingCorrection();
  bool slowed(const Progress& progress, double norm) const;
  bool hopeless(const Progress& progress, double norm) const;
  /// Takes a lane that has failed back to its checkpoint, if that is better.
  void fallBack(int lane);

  Workspace<S>& workspace_;
  std::optional<Deflator<S>> deflator_;
  bool everyStep_ = false;
  bool shortRecurrence_ = false;
  bool restartsWhenSlow_ = false;
  /// The coefficients of the correction from the space at the start.
  Matrix<S> start_;
  std::unique_ptr<Recurrence<S>> recurrence_;
  std::optional<Checkpoints<S>> checkpoints_;
  double epsilon_ = 0;
  std::vector<Progress> progress_;
  int steps_ = 0;
  int correctionProducts_ = 0;
};

}  // namespace EigBiCG
