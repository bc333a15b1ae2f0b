#include "eigbicg/policy/Policy.hpp"

#include <cmath>

#include "eigbicg/policy/Advice.hpp"

namespace EigBiCG {
namespace {

/// The iterations of a solve that is worth a harvest, and of one that alone repays copying its
/// operator.
constexpr int shortestHarvest = 24;
constexpr int shortestCopied = 64;
/// BiCG can take this many times the iterations in which BiCGStab makes a good start. A system with
/// a slower start stays with BiCGStab, which may still finish within the limit.
constexpr int harvestPerStart = 20;
/// On a plane grid the start is good at any size, and BiCG takes this many iterations for each
/// point of a side.
constexpr double harvestPerSide = 4;

/// The plain solve that turns into a harvest if it proves long, and if the limit leaves room for
/// one.
Strategy lookingAhead(const Forecast& forecast) {
  const int limit = forecast.options.maximumIterations;
  Strategy strategy = forecast.strategy(Way::Plain);
  if (strategy.symmetric || limit >= harvestPerSide * std::sqrt(forecast.situation.rows))
    strategy.lookAhead = shortestHarvest;
  if (!strategy.symmetric) strategy.latestChange = limit / harvestPerStart + 1;
  return strategy;
}

}  // namespace

Policy::Decision Policy::next(const Options& options, const Situation& situation) {
  Forecast now = forecast(options, situation);
  const auto [harvesting, why, undecided] = budget_.judge(now);
  const bool waiting = harvesting && HarvestBudget::looksAhead(now);
  budget_.decided(now, harvesting && !waiting);
  Decision decision;
  if (waiting) {
    now.situation.columnsAtHand = 1;
    decision.strategy = lookingAhead(now);
    return decision;
  }
  std::string remark;
  if (harvesting) {
    decision.strategy = now.harvest();
  } else if (const std::optional<Way> trial = now.trial()) {
    now.situation.columnsAtHand = 1;
    decision.strategy = now.strategy(*trial);
    remark = "; one system shows what this takes";
  } else {
    // A way that no longer applies is none to compare others with.
    if (rowOf(way_).method != Method::BiCGStab && !now.applies(way_)) now.current = Way::Plain;
    now.current = way_ = now.cheapest();
    decision.strategy = now.strategy(way_);
    // A whole batch would go without the space that may follow. Multigrid seldom gets one.
    if (undecided && situation.columnsAtHand > decision.strategy.width &&
        !situation.profile.multilevel)
      decision.strategy.width = 1;
    if (situation.uncopied && way_ == Way::Plain) decision.strategy.lookAhead = shortestCopied;
    decision.dropSpace = now.spaceUseless();
    if (decision.dropSpace) remark = "; the space does not help and is dropped";
  }
  std::string reason = describe(decision.strategy) +
                       (harvesting ? ", because " : "; no harvest, because ") + why + remark;
  reason += adviceOn(now);
  if (ledger_.singleFailed()) reason += "; single precision has stalled";
  if (ledger_.symmetryFailed()) reason += "; symmetry has not held";
  if (reason != lastReason_) decision.reason = lastReason_ = reason;
  return decision;
}

Strategy Policy::strategyFor(Phase phase, const Options& options,
                             const Situation& situation) const {
  // An iteration object shows both bases of its window.
  Forecast now = forecast(options, situation);
  now.situation.symmetric = false;
  if (phase != Phase::Harvest && now.cheapest() == Way::MinimalResidual)
    return now.strategy(Way::Projected);
  return phase == Phase::Harvest ? now.harvest() : now.strategy(now.cheapest());
}

void Policy::record(const Strategy& strategy, const Evidence& evidence) {
  if (strategy.phase == Phase::Harvest) {
    if (!ledger_.recordHarvest(strategy, evidence)) return;
    drift_.harvested(ledger_);
    if (!rowOf(way_).usesSpace) way_ = Way::Restarted;
    return;
  }
  const bool plain = strategy.phase == Phase::Plain && strategy.opening == Method::BiCGStab;
  const Way way = plain ? Way::Plain : way_;
  if (ledger_.recordSolves(way, strategy, evidence)) drift_.solved(ledger_, way);
}

}  // namespace EigBiCG
