#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "eigbicg/engine/Residuals.hpp"
#include "eigbicg/engine/System.hpp"
#include "eigbicg/guess/EarlierSolutions.hpp"
#include "eigbicg/krylov/Cycle.hpp"
#include "eigbicg/operators/Equilibration.hpp"

namespace EigBiCG {

/// Some systems A x = b.
template <class S>
struct Systems {
  Block b;
  /// The initial guesses, improved in place.
  Block x;
  /// One for each. They may differ only in their fixed scales.
  std::vector<StopTest> tests;
  std::shared_ptr<Equilibration<S>> equilibration;
  bool recordHistory = false;
};

/// Solves some systems by a loop of true residual, stop test and inner solve.
///
/// That one loop is the paper's restart with fresh deflation, the iterative refinement that lets
/// a cycle run in single precision, the recovery from a failed cycle, and the only place that
/// declares convergence.
template <class S>
class Refinement {
 public:
  /// A window watches the first cycle, and may be null. Systems that an earlier run has left are
  /// taken from the front of `unfinished`, and stand for the first columns.
  Refinement(Workspace<S>& workspace, RecycleSpace<S>& space, Plan plan, RitzWindow<S>* window,
             const Systems<S>& systems, std::deque<System<S>>* unfinished = nullptr);

  /// Starts each system from its best combination with earlier solutions, where that gains.
  void improveGuesses(EarlierSolutions<S>& earlier);
  /// Before the first step: keeps what `correct` adds to x wherever the true residual falls.
  void tryCorrection(const std::function<void(const Block&)>& correct);
  bool finished() const;
  /// One iteration for all the systems of the current cycle.
  void step();
  /// Ends the current cycle, so that x is up to date and the estimates are true residuals.
  void endCycle();
  /// Ends the run where it is, for another plan to finish its systems.
  void suspend();
  bool suspended() const { return suspended_; }
  /// Closes every open system for this reason, or as converged if it may be and meets the
  /// tolerance.
  void stop(StopReason reason, bool mayConverge = true);
  /// Once all have stopped: takes a measure of each system from the caller's own vectors.
  void confirm(const std::vector<Measure>& measures);
  /// The weighted norms that such a measure needs of its residuals.
  std::vector<ByWeight> weigh(const Block& residuals) { return residuals_.weigh(residuals); }

  int size() const { return static_cast<int>(systems_.size()); }
  const std::vector<System<S>>& systems() const { return systems_; }
  const Block& solutions() const { return x_; }
  const Plan& plan() const { return plan_; }
  int iterations() const;
  /// With what the open cycle has done.
  Standing standingOf(const System<S>& system) const;
  /// The entry of the plan that the latest cycle has run.
  int attempt() const { return attempt_; }
  double estimate(int system) const { return systems_[system].estimate; }
  double scaledEstimate(int system) const { return estimate(system) / systems_[system].scale(); }
  const SystemReport& report(int system) const { return systems_[system].report; }
  /// The y for which x + R y is the current iterate, one column a system.
  Block pendingUpdate();
  const RitzVectors& harvest() const { return harvest_; }
  /// What earlier solutions gained beyond the first digit of each system, in all.
  double digitsGuessed() const { return digitsGuessed_; }

 private:
  using Use = typename Workspace<S>::Use;

  const PreparedOperator<S>& op() const { return workspace_.op(); }
  Backend<S>& backend() const { return workspace_.backend(); }
  const Recipe& recipe() const { return plan_.attempts[attempt_].recipe; }
  void takeUp(System<S>& system);
  void chooseMembers();
  void beginCycle();
  void aim(int lane, double solutionNorm);
  bool overBudget(int lane) const;
  Block trialSolutions();
  void showIterates();
  std::vector<int> memberColumns() const;
  /// Of an iterate for each member.
  std::vector<Measure> measure(const Block& x);
  /// Adds the level of rounding, if only a weighted residual keeps this iterate from passing. It
  /// returns the products that this has taken.
  int findRounding(const StopTest& test, const Block& x, Measure& measure);
  bool onlyLargeRowsLeft(const System<S>& system) const;
  Block memberResiduals(std::optional<Weight> weight);
  CycleResult resultOf(int lane, const Measure& now);
  void recover(System<S>& system, const CycleResult& result);

  Workspace<S>& workspace_;
  RecycleSpace<S>& space_;
  Plan plan_;
  RitzWindow<S>* window_;
  Block b_;
  Block x_;
  /// For what all the systems share.
  StopTest test_;
  std::shared_ptr<Equilibration<S>> equilibration_;
  bool recordHistory_;
  std::vector<System<S>> systems_;
  Residuals<S> residuals_;
  RitzVectors harvest_;
  double digitsGuessed_ = 0;
  bool suspended_ = false;
  /// False once the caller has asked for an update that it will precondition itself.
  bool mayPrecondition_ = true;
  std::optional<bool> hasAdjoint_;

  int cycles_ = 0;
  std::optional<Cycle<S>> cycle_;
  /// Of the cycle: its entry in the plan, the system in each lane, and the norm of the residual
  /// that the lane was given.
  int attempt_ = 0;
  std::vector<System<S>*> members_;
  std::vector<double> givenNorms_;
  /// The x that the cycle began with, once the caller's x has been brought up to date within it.
  Block starts_;
};

}  // namespace EigBiCG
