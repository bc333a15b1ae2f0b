#include "eigbicg/engine/Recovery.hpp"

#include <algorithm>
#include <cmath>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {
namespace {

/// The gain that counts as progress for a cycle that reached its goal, and for one that did not.
constexpr double progressIfReached = 0.75;
constexpr double progressIfFailed = 0.1;
/// Single precision must keep half the digits that it promised, or else gain this much.
constexpr double progressInSingle = 0.03;
/// A residual may rest for a long time before it falls. So this share of the iterations comes
/// before any gain, and the rest is handed out as the digits come in.
constexpr double advanceOfIterations = 0.5;

bool progresses(const Recipe& recipe, const CycleResult& result) {
  if (result.outcome != Outcome::Reached) return result.gain <= progressIfFailed;
  return result.gain <= (recipe.precision == Precision::Single
                             ? std::max(std::sqrt(result.promisedGain), progressInSingle)
                             : progressIfReached);
}

/// Like CG, the symmetric recurrence diverges on the part of a residual that is outside the range.
/// That part is an even larger share of the next cycle's residual, with or without the space.
bool divergesAgain(const Recipe& recipe, const CycleResult& result) {
  return result.outcome == Outcome::Singular && recipe.method == Method::SymmetricBiCG &&
         !recipe.cut();
}

}  // namespace

bool isStuck(StopReason reason) {
  return reason == StopReason::Stagnation || reason == StopReason::Breakdown ||
         reason == StopReason::MaximumIterations || reason == StopReason::LossOfAccuracy;
}

bool isDoubtful(const Recipe& recipe, const CycleResult& result) {
  if ((recipe.method == Method::SymmetricBiCG || recipe.cut()) &&
      result.outcome != Outcome::Reached)
    return true;
  // How far rounding alone takes the true residual above that of the recurrence
  constexpr double fullDrift = 1.1;
  constexpr double singleDrift = 100;
  if (recipe.precision == Precision::Full) return result.gain > fullDrift * result.promisedGain;
  return result.outcome != Outcome::Reached || result.gain > singleDrift * result.promisedGain;
}

bool Recovery::overBudget(const Plan& plan, const Standing& now, int maximumIterations) const {
  const Attempt& attempt = plan.attempts[attempt_];
  if (now.iterations >= attempt.lastIteration) return true;
  // Single precision may need more iterations, and must leave enough for full precision.
  if (attempt.recipe.precision == Precision::Single &&
      3 * (now.iterations - start_.iterations) >= maximumIterations - start_.iterations)
    return true;
  if (!(start_.digits > 0) || !isFinite(start_.digits) || attempt.recipe.bare) return false;
  const double done = std::max(1 - now.digits / start_.digits, 0.0);
  const int steps = now.iterations - start_.iterations;
  // GMRES may gain nothing until its last step. On the scaled system it has that long, and must
  // then leave time for the rest of the list.
  const bool patient =
      attempt.recipe.minimizes() &&
      (!attempt.recipe.scaled || attempt.recipe.flexible || steps <= attempt.recipe.window.size);
  const double budget = std::min<double>(maximumIterations - start_.iterations, attempt.patience);
  return !patient && steps > budget * (advanceOfIterations + done);
}

int Recovery::nextAttempt(const Plan& plan, const CycleResult& result, const Standing& now,
                          bool scalingAtFault) const {
  const Recipe& failed = plan.attempts[attempt_].recipe;
  // To GMRES, rows of very different scale look like a null vector too.
  const bool nullVector =
      (result.outcome == Outcome::Singular && !failed.deflates() && !failed.minimizes()) ||
      divergesAgain(failed, result);
  const auto useless = [&](const Attempt& next) {
    if (next.recipe.scaled) return !scalingAtFault || now.iterations >= next.lastIteration;
    if (next.recipe.bare || next.recipe.bearsNullVectors()) return false;
    // Only GMRES-DR copes with a null vector, and a recipe that was too slow is no faster again.
    const bool same = next.recipe.repeats(failed) && !failed.scaled;
    return nullVector || now.iterations >= next.lastIteration || (result.overBudget && same);
  };
  const auto first = plan.attempts.begin();
  const auto end = plan.attempts.end();
  const auto scaled =
      std::find_if(first, end, [](const Attempt& next) { return next.recipe.scaled; });
  const auto from =
      std::max(scalingAtFault && scaled != end ? scaled : first, first + attempt_ + 1);
  return static_cast<int>(std::find_if_not(from, end, useless) - first);
}

std::optional<StopReason> Recovery::judge(const Plan& plan, const CycleResult& result,
                                          const Standing& now,
                                          const std::function<bool()>& scalingAtFault) {
  const Recipe& recipe = plan.attempts[attempt_].recipe;
  const bool plain = recipe.precision == Precision::Full && recipe.use != SpaceUse::EveryStep;
  if (result.outcome == Outcome::Indefinite && plain) return StopReason::NotPositiveDefinite;
  const bool reached = result.outcome == Outcome::Reached;
  const bool progress = progresses(recipe, result);
  // After progress, or for another kind of cycle, the residual is a new shadow vector by itself.
  newShadow_ = !progress && recipe.method == Method::BiCGStab &&
               (result.outcome == Outcome::Breakdown || (plain && !recipe.deflates() && !reached));
  const bool atLeastSquares = result.outcome == Outcome::Singular && recipe.minimizes() &&
                              (progress || !recipe.usesSpace());
  if (progress && !recipe.bare) futileCycles_ = 0, singular_ = false;
  singular_ = singular_ || atLeastSquares;
  if (progress && !result.lagging && !result.overBudget && !atLeastSquares &&
      !divergesAgain(recipe, result))
    return std::nullopt;

  if (reached && !progress && !result.lagging && !recipe.scaled &&
      recipe.precision == Precision::Full)
    ++futileCycles_;
  const int next = nextAttempt(plan, result, now, recipe.scaled || scalingAtFault());
  if (next < static_cast<int>(plan.attempts.size()) &&
      !(result.nearRounding && futileCycles_ > 1)) {
    begin(next, now);
    return std::nullopt;
  }
  if (progress && result.lagging) return std::nullopt;
  if (result.outcome == Outcome::NotFinite) return StopReason::NotFinite;
  if (futileCycles_ > 0) return StopReason::LossOfAccuracy;
  return result.outcome == Outcome::Breakdown ? StopReason::Breakdown : StopReason::Stagnation;
}

StopReason Recovery::explain(StopReason reason) const {
  return isStuck(reason) && singular_ ? StopReason::Singular : reason;
}

}  // namespace EigBiCG
