#include "eigbicg/engine/Recovery.hpp"

#include <algorithm>
#include <cmath>

#include "eigbicg/policy/Sizes.hpp"

namespace EigBiCG {
namespace {

/// The gain that counts as progress for a cycle that reached its goal, and for one that did not.
constexpr double progressIfReached = 0.75;
constexpr double progressIfFailed = 0.1;
/// Single precision must keep half the digits that it promised, or else gain this much.
constexpr double progressInSingle = 0.03;
/// The symmetric recurrence minimizes nothing, and may never gain the last fraction of a digit.
constexpr double nearlyThere = 0.2;

StopReason reasonFor(Outcome outcome) {
  switch (outcome) {
    case Outcome::Reached: return StopReason::LossOfAccuracy;
    case Outcome::NotFinite: return StopReason::NotFinite;
    case Outcome::Breakdown: return StopReason::Breakdown;
    default: return StopReason::Stagnation;
  }
}

}  // namespace

Strategy strategyOn(Rung rung, Strategy strategy, std::int64_t rows, double needed) {
  if (strategy.phase == Phase::Plain && strategy.opening == Method::GmresDR) return strategy;
  if (strategy.opening == Method::Gcro && rung == Rung::Planned) return strategy;
  strategy.opening = Method::BiCGStab;
  if (rung >= Rung::FullPrecision) strategy.precision = Precision::Full;
  if (rung >= Rung::Undeflated) {
    strategy.projection = Projection::None;
    strategy.restartDrop = 0;
    strategy.plainProducts = 0;
  }
  if (rung >= Rung::Unsymmetric || (rung == Rung::Planned && needed > nearlyThere))
    strategy.symmetric = false;
  if (rung >= Rung::BiCG) {
    strategy.opening = rung == Rung::BiCG ? Method::BiCG : Method::GmresDR;
    strategy.handOver = 0;
    strategy.width = 1;
  }
  if (rung >= Rung::Gmres) {
    strategy.window.size = Sizes::gmresCycle(rows);
    strategy.window.wanted = strategy.window.size / 4;
  }
  return strategy;
}

bool isPlain(const Strategy& strategy) {
  return strategy.opening == Method::BiCGStab && !strategy.symmetric &&
         strategy.precision == Precision::Full && strategy.projection == Projection::None;
}

// On a small problem GMRES needs no restart, and so no more steps than the order.
int lastCallForGmres(int maximumIterations, std::int64_t rows) {
  const bool certain = Sizes::gmresCycle(rows) == rows && maximumIterations >= 3 * rows;
  return certain ? maximumIterations - static_cast<int>(3 * rows / 2) : maximumIterations;
}

int iterationLimitOf(const Strategy& strategy, int maximumIterations, std::int64_t rows) {
  if (strategy.opening == Method::GmresDR) return maximumIterations;
  int limit = lastCallForGmres(maximumIterations, rows);
  // Single precision may need more iterations, and must leave enough for full precision to finish.
  if (strategy.precision == Precision::Single) limit = std::min(limit, maximumIterations / 3);
  return strategy.handOver > 0 ? std::min(limit, strategy.handOver) : limit;
}

bool isDoubtful(const Strategy& strategy, const CycleResult& result) {
  if (strategy.symmetric && result.outcome != Outcome::Reached) return true;
  if (strategy.precision == Precision::Full) return result.gain > 1.1 * result.promisedGain;
  return result.outcome != Outcome::Reached || result.gain > 100 * result.promisedGain;
}

Rung Recovery::next(const Strategy& strategy, const CycleResult& result) const {
  if ((strategy.phase == Phase::Plain && strategy.opening == Method::GmresDR) ||
      rung_ == Rung::Gmres)
    return Rung::GivenUp;
  const bool deflated = strategy.projection != Projection::None;
  const bool full = strategy.precision == Precision::Full;
  if (result.lastCall) return Rung::Gmres;
  if (strategy.symmetric && full && !deflated) return Rung::Unsymmetric;
  if (result.outcome == Outcome::Singular && !deflated) return Rung::Gmres;
  if (rung_ < Rung::BiCG && strategy.handOver > 0 && result.iterations >= strategy.handOver)
    return Rung::BiCG;
  if (rung_ == Rung::Planned && (full || result.behind)) return Rung::Undeflated;
  if (rung_ == Rung::Undeflated || rung_ == Rung::Unsymmetric)
    return strategy.handOver > 0 ? Rung::BiCG : Rung::Gmres;
  return static_cast<Rung>(static_cast<int>(rung_) + 1);
}

std::optional<StopReason> Recovery::judge(const Strategy& strategy, const CycleResult& result) {
  const bool single = strategy.precision == Precision::Single;
  const bool projected = strategy.everyStep && strategy.projection != Projection::None;
  if (result.outcome == Outcome::Indefinite && !single && !projected)
    return StopReason::NotPositiveDefinite;
  const bool reached = result.outcome == Outcome::Reached;
  const double enough = !reached ? progressIfFailed
                        : single ? std::max(std::sqrt(result.promisedGain), progressInSingle)
                                 : progressIfReached;
  // After progress, or for another kind of cycle, the residual is a new shadow vector by itself.
  const bool plain = !single && !strategy.symmetric && strategy.projection == Projection::None;
  newShadow_ =
      result.gain > enough && (result.outcome == Outcome::Breakdown || (plain && !reached));
  singular_ = result.outcome == Outcome::Singular || (singular_ && result.gain > enough);
  const bool atLeastSquares = result.outcome == Outcome::Singular && rung_ == Rung::Gmres;
  const bool unfit = result.outOfIterations || result.behind;
  if (result.gain <= enough && !unfit && !atLeastSquares) {
    futileCycles_ = 0;
    return std::nullopt;
  }
  if (reached && rung_ >= Rung::Undeflated && ++futileCycles_ >= 2)
    return StopReason::LossOfAccuracy;
  ++count_;
  blamesSingle_ = blamesSingle_ || (single && !result.behind);
  rung_ = next(strategy, result);
  // BiCG is to repeat what it did in the harvest, and a random shadow would spoil that.
  if (rung_ == Rung::BiCG && result.outcome != Outcome::Breakdown) newShadow_ = false;
  blamesSymmetry_ = blamesSymmetry_ || rung_ == Rung::Unsymmetric;
  return rung_ == Rung::GivenUp ? std::optional(reasonFor(result.outcome)) : std::nullopt;
}

StopReason Recovery::explain(StopReason reason) const {
  const bool stuck = reason == StopReason::Stagnation || reason == StopReason::Breakdown ||
                     reason == StopReason::MaximumIterations;
  return stuck && singular_ ? StopReason::Singular : reason;
}

}  // namespace EigBiCG
