#pragma once

#include <array>
#include <functional>
#include <optional>

#include "eigbicg/policy/Ladder.hpp"

namespace EigBiCG {

/// Counts the time that solves lose because the preconditioner was built for an earlier matrix, and
/// asks for a new one once that has passed its price. The loss is the share of their products
/// beyond what the first solves with that preconditioner took for as many digits.
///
/// A rebuild cannot be seen from the operator, since a smoother that reads the caller's matrix
/// changes with it. So the preconditioner counts as new in the call after one was asked for.
class Ageing {
 public:
  /// Over the ranks, whose clocks differ.
  using Mean = std::function<double(double)>;

  void beginCall();
  /// The operator of this call is, or may be, another than that of the last.
  void operatorChanged() { old_ = old_ || servedEarlierCall_; }
  /// The preconditioner is old, and can be rebuilt within this call at that price.
  void offerRebuild(double seconds) { offer_ = seconds, old_ = true; }

  void beginRun();
  /// Whether the run is clearly slower than it would be after the rebuild on offer. It then says
  /// nothing about its rung, and no other should be tried.
  bool explains(Rung rung, const Sample& soFar) const {
    return offer_ && lostShare(rung, soFar) > 1 - 1 / Constants::clearFactor;
  }
  /// Whether the run should stop for the rebuild on offer.
  bool interrupts(Rung rung, const Sample& soFar, const Mean& mean);
  /// A run has `failed` if it has left a system unsolved.
  void endRun(const Step& step, const Sample& sample, bool failed, const Mean& mean);

  /// Between calls.
  bool asksForRebuild(double seconds, const Mean& mean);
  /// Whether it has asked for the rebuild on offer.
  bool takesOffer() const { return offer_ && asked_; }

 private:
  /// The first figure of this rung, or else of the nearest below it, or else of the plain batches.
  std::optional<Figure> referenceFor(Rung rung) const;
  /// The share of a run's products that a new preconditioner would have saved.
  double lostShare(Rung rung, const Sample& sample) const;

  std::array<std::optional<Figure>, allRungs.size()> whenNew_;
  double lostSeconds_ = 0;
  double runStart_ = 0;
  std::optional<double> offer_;
  bool served_ = false;
  bool servedEarlierCall_ = false;
  bool old_ = false;
  bool failed_ = false;
  /// Whether the runs that have ended have lost more than the price on offer.
  bool overdue_ = false;
  bool asked_ = false;
};

}  // namespace EigBiCG
