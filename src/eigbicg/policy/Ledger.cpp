#include "eigbicg/policy/Ledger.hpp"

namespace EigBiCG {

void Ledger::enter(Rung rung, Figure figure, int systems) {
  Entry& entry = entries[indexOf(rung)];
  const bool comparable = figure.finished && finished(rung);
  if (comparable) {
    // One system is a noisy sample, so it moves the figure only half of the way.
    const double kept = 1.0 / (systems + 1);
    figure.products += kept * (entry.figure->products - figure.products);
    figure.digits += kept * (entry.figure->digits - figure.digits);
  }
  const double moved = std::max(figure.pace() / entry.benchmark, entry.benchmark / figure.pace());
  if (comparable && moved > Constants::clearFactor) {
    for (Entry& other : entries) other.figure.reset();
    recentHarvests = rescuedAt = 0;
  }
  if (!finished(rung)) entry.benchmark = figure.pace();
  entry.figure = figure;
}

void Ledger::enterHarvest(const Figure& figure) {
  ++harvests, ++recentHarvests;
  wholeHarvests += figure.finished ? 1 : 0;
  // One harvest may gain less than figures scatter, so the space is measured when they double.
  if ((recentHarvests & (recentHarvests - 1)) != 0) return;
  paceBeforeHarvest = of(Rung::Space).value_or(figure).pace();
  entries[indexOf(Rung::Space)].figure.reset();
}

void Ledger::sawOperator(bool changed, int columns) {
  if (changed) lastLifetime_ = std::max<std::int64_t>(confirmed_, 1), changedAt_ = solvedBeforeCall;
  confirmed_ = solvedBeforeCall - changedAt_ + columns;
}

double Ledger::systemsAhead(int atHand, int expected) const {
  const std::int64_t promised = expected - solved - spared;
  const std::int64_t all =
      promised > 0 ? std::max<std::int64_t>(atHand, promised) : atHand + solvedBeforeCall;
  return static_cast<double>(all) - begun;
}

}  // namespace EigBiCG
