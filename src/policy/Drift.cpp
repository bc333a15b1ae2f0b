#include "eigbicg/policy/Drift.hpp"

#include <algorithm>

#include "eigbicg/policy/CostModel.hpp"

namespace EigBiCG {
namespace {

/// After so many systems, what a plain solve took says little about the present operator.
constexpr std::int64_t recordLifetime = 64;
/// A refresh takes a product a vector, and is to stay this small a part of the solves that it
/// serves.
constexpr double refreshShare = 0.15;
constexpr double fewestRefreshed = 4;
/// At this part of a solve's products, a refresh may cost more than the space saves.
constexpr double dominantRefreshShare = 0.4;
/// Inexact vectors hurt a correction at restarts far more than a projection. So a correction must
/// come down to the first share of the baseline, unless a projection stays above the second.
constexpr double goodCorrection = 0.55;
constexpr double poorProjection = 0.85;
/// Up to the first factor, more products than the fewest are noise. From the second they are a
/// trend.
constexpr double noise = 1.15;
constexpr double trend = 1.4;
/// A space that leaves more of the baseline than this is no start to build on.
constexpr double usefulSpace = 0.7;

}  // namespace

double Drift::systemsPerOperator(const Ledger& ledger) const {
  return static_cast<double>(
      std::max({served_, ledger.solved() - solvedAtChange_, std::int64_t(1)}));
}

void Drift::operatorChanged(Ledger& ledger, Way current) {
  served_ = ledger.solved() - solvedAtChange_;
  if (ledger.solved() / recordLifetime > solvedAtChange_ / recordLifetime) {
    if (current != Way::Plain) ledger.forget(Way::Plain);
    ledger.forgetRescues();
  }
  solvedAtChange_ = ledger.solved();
  active_ = changedSinceHarvest_ = true;
}

void Drift::harvested(Ledger& ledger) {
  changedSinceHarvest_ = false;
  if (!active_) return;
  ledger.forget(Way::Plain);
  if (ledger.lastHarvest().dimensionBefore == 0 && ledger.lastHarvest().added > 0)
    ledger.countHarvestsFromHere();
}

void Drift::solved(Ledger& ledger, Way way) const {
  if (active_ && way == Way::Plain) ledger.setBaseline(ledger.seen(way)->products);
}

std::optional<int> Drift::refreshLimit(const Ledger& ledger) const {
  if (!active_ || ledger.baseline() == 0) return std::nullopt;
  constexpr double anySpace = 1e4;
  // A space that every solve improves is best when small.
  const std::optional<Record>& minimal = ledger.seen(Way::MinimalResidual);
  const double products =
      minimal ? std::min(ledger.baseline(), minimal->products / (1.2 * minimalShare))
              : ledger.baseline();
  return static_cast<int>(
      std::clamp(refreshShare * products * systemsPerOperator(ledger), fewestRefreshed, anySpace));
}

double Drift::refreshProducts(const Ledger& ledger, Way way, int dimension) const {
  return active_ && rowOf(way).usesSpace ? dimension / systemsPerOperator(ledger) : 0;
}

bool Drift::refreshDominates(const Ledger& ledger, Way way, int dimension) const {
  return ledger.seen(way) && refreshProducts(ledger, way, dimension) >
                                 dominantRefreshShare * ledger.seen(way)->products;
}

bool Drift::callsForProjection(const Ledger& ledger, double share, int dimension) const {
  if (!active_ || systemsPerOperator(ledger) > maxLanes || share <= goodCorrection) return false;
  const std::optional<Record>& projected = ledger.seen(Way::Projected);
  return !projected || projected->products + refreshProducts(ledger, Way::Projected, dimension) <=
                           poorProjection * ledger.baseline();
}

bool Drift::steady(const Ledger& ledger, Way way) {
  return ledger.seen(way) &&
         ledger.seen(way)->products < std::min(noise * ledger.fewestProducts(Way::Restarted),
                                               usefulSpace * ledger.baseline());
}

bool Drift::outgrown(const Ledger& ledger, Way way) const {
  const double fewest = ledger.fewestProducts(way);
  return changedSinceHarvest_ && ledger.seen(way) && fewest > 0 &&
         ledger.seen(way)->products > trend * fewest;
}

}  // namespace EigBiCG
