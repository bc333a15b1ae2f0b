#include "eigbicg/policy/Policy.hpp"

#include "eigbicg/policy/Advice.hpp"

namespace EigBiCG {

Policy::Decision Policy::next(const Options& options, const Situation& situation) {
  Forecast now = forecast(options, situation);
  const auto [harvesting, why] = budget_.judge(now);
  budget_.decided(now, harvesting);
  Decision decision;
  std::string remark;
  if (harvesting) {
    decision.strategy = now.harvest();
  } else if (const std::optional<Way> trial = now.trial()) {
    now.situation.columnsAtHand = 1;
    decision.strategy = now.strategy(*trial);
    remark = "; one system shows what this takes";
  } else {
    now.current = way_ = now.cheapest();
    decision.strategy = now.strategy(way_);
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
  const Way way = strategy.flexible                ? Way::Flexible
                  : strategy.phase == Phase::Plain ? Way::Plain
                                                   : way_;
  if (ledger_.recordSolves(way, strategy, evidence)) drift_.solved(ledger_, way);
}

}  // namespace EigBiCG
