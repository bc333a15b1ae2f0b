#pragma once

#include <cstdint>
#include <optional>

#include "eigbicg/policy/Strategy.hpp"

namespace EigBiCG {

/// How a lane of a cycle has ended. Singular means that it has met a null vector.
enum class Outcome { Reached, Stalled, Breakdown, NotFinite, Indefinite, Singular };

/// The ladder that a system climbs while its cycles fail. Each rung is slower and sturdier.
enum class Rung { Planned, FullPrecision, Undeflated, Unsymmetric, BiCG, Gmres, GivenUp };

/// The strategy of a cycle on this rung, after the opening one. The residuals have yet to fall by
/// the factor `needed`.
Strategy strategyOn(Rung rung, Strategy strategy, std::int64_t rows, double needed);

/// Whether it is BiCGStab in full precision and nothing else.
bool isPlain(const Strategy& strategy);

/// The iteration at which GMRES must take over if it is to finish for certain.
int lastCallForGmres(int maximumIterations, std::int64_t rows);
/// The iteration at which a strategy must leave a system to the next rung.
int iterationLimitOf(const Strategy& strategy, int maximumIterations, std::int64_t rows);

/// What a cycle has done for one system.
struct CycleResult {
  Outcome outcome;
  /// The factor by which the true residual fell, and the factor that the recurrence claimed.
  double gain;
  double promisedGain;
  /// The system's iterations so far, and whether they are all that this strategy allows.
  int iterations;
  bool outOfIterations;
  /// Whether it has fallen behind the pace of an undeflated solve in full precision.
  bool behind;
  bool lastCall;
};

/// Whether a correction has fallen so far short of its promise that it may have added a huge
/// multiple of a null vector. Rounding would then hide every further gain.
bool isDoubtful(const Strategy& strategy, const CycleResult& result);

/// One system's place on the ladder.
class Recovery {
 public:
  /// Takes in a cycle that has not finished the system. It returns the reason to give up, if any.
  std::optional<StopReason> judge(const Strategy& strategy, const CycleResult& result);
  /// For a fresh start, whose residual is its own shadow vector.
  void climbTo(Rung rung) { rung_ = rung, futileCycles_ = 0, newShadow_ = false; }

  Rung rung() const { return rung_; }
  bool needsNewShadow() const { return newShadow_; }
  /// The changes to a sturdier method.
  int count() const { return count_; }
  bool blamesSinglePrecision() const { return blamesSingle_; }
  /// Whether symmetry was relied on and then given up.
  bool blamesSymmetry() const { return blamesSymmetry_; }
  /// The reason to report, given the one for which the system was stopped.
  StopReason explain(StopReason reason) const;

 private:
  Rung next(const Strategy& strategy, const CycleResult& result) const;

  Rung rung_ = Rung::Planned;
  /// Cycles in a row that reached their goal while the true residual did not follow.
  int futileCycles_ = 0;
  int count_ = 0;
  bool newShadow_ = false;
  bool blamesSingle_ = false;
  bool blamesSymmetry_ = false;
  /// Whether a null vector has shown since the last clear progress.
  bool singular_ = false;
};

}  // namespace EigBiCG
