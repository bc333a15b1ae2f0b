#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "eigbicg/engine/Cycle.hpp"
#include "eigbicg/engine/Recovery.hpp"
#include "eigbicg/engine/Residuals.hpp"
#include "eigbicg/guess/EarlierSolutions.hpp"
#include "eigbicg/policy/Ledger.hpp"

namespace EigBiCG {

/// Some systems A x = b and when they count as solved: |b - A x| <= tolerance * scale.
struct Systems {
  Block b;
  /// The initial guesses, improved in place.
  Block x;
  std::vector<double> scales;
  double tolerance = 0;
  int maximumIterations = 0;
  /// If positive, this times |x| is added to each scale.
  double operatorNorm = 0;
  /// Go on past the tolerance until stop() is called.
  bool heldOpen = false;
  bool recordHistory = false;
};

/// Solves some systems by cycles of a Krylov method, with a true residual after each.
///
/// That one loop is the paper's restart with fresh deflation, the iterative refinement that lets
/// a cycle run in single precision, the recovery from a failed cycle, and the only place that
/// declares convergence. x stays finite, and never ends worse than it began.
template <class S>
class Refinement {
 public:
  struct Plan {
    Strategy strategy;
    /// If not null, it watches the opening cycle.
    RitzWindow<S>* window;
  };

  /// `planAgain` is called once if the strategy looks ahead and the solve proves long.
  Refinement(Workspace<S>& workspace, RecycleSpace<S>& space, const Plan& plan,
             std::function<Plan()> planAgain, Systems systems);

  /// Starts each system from its best combination with earlier solutions, where that gains.
  void improveGuesses(EarlierSolutions<S>& earlier);
  /// Before the first step: keeps what `correct` adds to x wherever the true residual falls.
  void tryCorrection(const std::function<void(const Block&)>& correct);
  bool finished() const;
  bool anyConverged() const;
  /// One iteration for all the systems of the current cycle.
  void step();
  /// Ends the current cycle, so that x is up to date and the estimates are true residuals.
  void endCycle();
  /// Closes every open system for this reason, or as converged if it may be and meets the
  /// tolerance.
  void stop(StopReason reason, bool mayConverge = true);

  /// Whether confirm() needs the norms of x: for the scales, or to spare the product with a zero.
  bool needsSolutionNorms() const;
  /// Once all have stopped: takes a measure of each system from the caller's own vectors as the
  /// last word. A system that does not meet the tolerance by it has not converged.
  void confirm(const std::vector<Measure>& measures);

  int size() const { return static_cast<int>(states_.size()); }
  const Block& solutions() const { return systems_.x; }
  const Strategy& strategy() const { return strategy_; }
  int iterations() const;
  /// The norm of the residual: by the recurrence in a cycle, and true outside one.
  double estimate(int system) const { return states_[system].estimate; }
  double scaledEstimate(int system) const { return estimate(system) / scale(states_[system]); }
  /// The y for which x + R y is the current iterate, one column a system.
  Block pendingUpdate();
  const SystemReport& report(int system) const { return states_[system].report; }
  const RitzVectors& harvest() const { return harvest_; }
  /// What the run alone can tell of itself.
  Evidence evidence() const;
  /// The digits that a system had to gain from where it started, on average. Zero if unknown.
  double digitsWanted() const;

 private:
  using Use = typename Workspace<S>::Use;

  struct Iterate {
    /// Empty for zero.
    Block x;
    Measure measure;
  };
  struct Retreat {
    Iterate to;
    Rung rung;
  };
  struct State {
    int column = 0;
    bool open = true;
    Measure measure;
    double estimate = 0;
    /// Of the caller's guess, and of that guess improved by earlier solutions.
    double initialResidual = 0;
    double startingResidual = 0;
    Recovery recovery;
    /// Where to try again if the system gets stuck, the last one first: from a guess of zero, and
    /// from before the first doubtful correction.
    std::vector<Retreat> retreats;
    bool doubted = false;
    /// The best iterate that a retreat has left behind.
    std::optional<Iterate> abandoned;
    SystemReport report;
  };

  Backend<S>& backend() const { return workspace_.backend(); }
  Phase phase() const {
    return strategy_.opening == Method::Gcro && space_.empty() ? Phase::Harvest : strategy_.phase;
  }
  double scale(const State& state, double solutionNorm) const;
  double scale(const State& state) const { return scale(state, state.measure.solution); }
  bool meetsTolerance(const State& state) const;
  int iterationLimit() const;
  bool provesLong() const;
  void changePlan();
  void beginCycle();
  void aim(int lane, double solutionNorm);
  Block trialSolutions();
  std::vector<int> memberColumns() const;
  /// Of an iterate for each member.
  std::vector<Measure> measure(const Block& x);
  Block memberResiduals();
  bool behind(const State& state, int lane) const;
  void accept(State& state, const Block& x, const Measure& measure, bool doubtful);
  void judge(State& state, const CycleResult& result);
  void retreat(State& state);
  void takeUp(State& state, const Iterate& iterate);
  void closeIfDone(State& state);
  void close(State& state, StopReason reason);

  Workspace<S>& workspace_;
  RecycleSpace<S>& space_;
  RitzWindow<S>* window_;
  Strategy strategy_;
  std::function<Plan()> planAgain_;
  Systems systems_;
  std::vector<State> states_;
  Residuals<S> residuals_;
  int cycles_ = 0;
  std::optional<Cycle<S>> cycle_;
  Strategy cycleStrategy_;
  /// The system in each lane of the cycle.
  std::vector<State*> members_;
  RitzVectors harvest_;
  int earlyProducts_ = 0;
};

}  // namespace EigBiCG
