#include "eigbicg/policy/Policy.hpp"

#include "eigbicg/policy/Advice.hpp"

namespace EigBiCG {
namespace {

/// The iterations of a solve that is worth a harvest, and of one that alone repays copying its
/// operator.
constexpr int shortestHarvest = 24;
constexpr int shortestCopied = 64;

}  // namespace

Policy::Decision Policy::next(const Options& options, const Situation& situation) {
  Forecast now = forecast(options, situation);
  const auto [harvesting, why] = budget_.judge(now);
  const bool waiting = harvesting && HarvestBudget::looksAhead(now);
  budget_.decided(now, harvesting && !waiting);
  Decision decision;
  if (waiting) {
    now.situation.columnsAtHand = 1;
    decision.strategy = now.strategy(Way::Plain);
    decision.strategy.lookAhead = shortestHarvest;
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
    // GMRES is no way to compare others with once it is no longer needed.
    if (way_ == Way::Gmres) now.current = Way::Plain;
    now.current = way_ = now.cheapest();
    decision.strategy = now.strategy(way_);
    if (situation.uncopied && way_ == Way::Plain) decision.strategy.lookAhead = shortestCopied;
    decision.dropSpace = now.spaceUseless();
    if (decision.dropSpace) remark = "; the space does not help and is dropped";
  }
  std::string reason = describe(decision.strategy) +
                       (harvesting ? ", because " : "; no harvest, because ") + why + remark;
  reason += adviceOn(now);
  if (ledger_.singleFailed()) reason += "; single precision has stalled";
  if (reason != lastReason_) decision.reason = lastReason_ = reason;
  return decision;
}

Strategy Policy::strategyFor(Phase phase, const Options& options,
                             const Situation& situation) const {
  const Forecast now = forecast(options, situation);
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
