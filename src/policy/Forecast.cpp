#include "eigbicg/policy/Forecast.hpp"

#include <algorithm>
#include <cmath>

namespace EigBiCG {
namespace {

/// What is assumed of a caller who brings one column at a time and gives no hint.
constexpr double assumedSystems = 100;
/// The share of the plain products that a new space is hoped to leave, and the most that one is
/// expected to leave once a harvest has run with it.
constexpr double hopedShare = 0.5;
constexpr double worstShare = 0.8;
/// The cost model is rough, so another way must promise to take less than this share of the time.
constexpr double clearlyCheaper = 0.9;
/// Below this, two more applications of the preconditioner cost more than keeping its results.
constexpr double shortSolve = 60;
/// From so many products on, BiCG says too little of what BiCGStab takes, and a restart without
/// deflation throws much away.
constexpr double longSolve = 600;
/// If BiCGStab takes less than this share of the baseline, BiCG was erratic and its vectors may be
/// poor.
constexpr double erraticHarvest = 0.7;
/// An oblique correction raises the residual at first. Where good guesses leave under this share of
/// the digits, that costs more than it saves.
constexpr double littleLeft = 0.5;
/// One system that only GMRES could solve may be bad luck.
constexpr int fewestRescues = 2;
/// From this width on, single precision repays the restarts that it forces.
constexpr int narrowestSingleBatch = 4;

}  // namespace

double Forecast::remainingSystems() const {
  const auto solved = static_cast<double>(ledger.solved());
  const double unhinted = situation.columnsInCall == 1
                              ? std::max(assumedSystems, solved)
                              : solved + 2 * situation.columnsAtHand - situation.columnsInCall;
  return std::max<double>(situation.columnsAtHand, options.expectedSystems != automatic
                                                       ? options.expectedSystems - solved -
                                                             static_cast<double>(situation.spared)
                                                       : unhinted);
}

bool Forecast::symmetric() const {
  // The paper's two checks of the window need both its bases.
  return automaticWay() && situation.symmetric && !ledger.symmetryFailed() &&
         !options.rebiorthogonalize && options.biorthogonalityTolerance <= 0;
}

bool Forecast::mayRebuild() const {
  return automaticWay() && options.harvestSolves == automatic && options.spaceSize != 0 &&
         options.leftVectors != Choice::Yes && !options.rebiorthogonalize && !options.hermitian &&
         !situation.flexible && situation.linear && !ledger.rebuildingFailed();
}

bool Forecast::dearProducts() const {
  const CostModel model(options, situation);
  Strategy batch;
  batch.width = maxLanes;
  return (1 - minimalShare) * model.product(batch) >
         minimalShare * model.minimization(Sizes::minimalResidual(options, situation));
}

int Forecast::room() const {
  const int space = Sizes::choose(options, situation).space;
  if (options.spaceSize != automatic) return space;
  return std::min(space, drift.refreshLimit(ledger).value_or(space));
}

// Where eigenvalues surround zero, BiCGStab can take many times the iterations of BiCG. It gets two
// to four times as many, since they are cheaper, but leaves BiCG enough to finish.
int Forecast::handOver() const {
  if (!automaticWay() || options.hermitian || symmetric() || !situation.hasAdjoint ||
      ledger.biCGPace() == 0)
    return 0;
  const double needed = std::max(ledger.biCGPace() * digitsOf(options), 100.0);
  return static_cast<int>(
      std::clamp(options.maximumIterations - 1.5 * needed, 2 * needed, 4 * needed));
}

Precision Forecast::precision(const Strategy& strategy) const {
  if (ledger.singleFailed()) return Precision::Full;
  // Its restarts are free where deflation restarts anyway. With a copied preconditioner, it spares
  // making a second copy.
  const bool restartsCheaply =
      ledger.plainProducts() < longSolve &&
      (strategy.width >= narrowestSingleBatch || situation.profile.multilevel);
  const bool pays = options.deflation != Deflation::InitialGuess && !strategy.everyStep &&
                    (strategy.restartDrop > 0 || restartsCheaply);
  const bool wanted = options.innerPrecision == InnerPrecision::Single ||
                      (options.innerPrecision == InnerPrecision::Auto && pays);
  return wanted && situation.profile.singlePrecisionFits() ? Precision::Single : Precision::Full;
}

Strategy Forecast::strategy(Way way) const {
  const WayToSolve& row = rowOf(way);
  Strategy result;
  result.width = std::min(situation.columnsAtHand, Sizes::choose(options, situation).width);
  result.opening = row.method;
  result.flexible = situation.flexible;
  if (row.method == Method::GmresDR) {
    const int size = Sizes::gmresCycle(situation.rows);
    result.window =
        result.flexible ? Sizes::choose(options, situation).window : WindowShape{size / 4, size};
    result.width = 1;
    return result;
  }
  if (row.method == Method::Gcro) {
    result.phase = Phase::Deflated;
    result.projection = Projection::MinimumResidual;
    result.window = Sizes::minimalResidual(options, situation);
    result.width = 1;
    return result;
  }
  // A projector keeps the symmetry only with left vectors that mirror the right ones.
  result.symmetric = symmetric() && !(row.everyStep && situation.preconditioned && drift.active());
  result.handOver = handOver();
  result.shortCycles = ledger.plainProducts() < shortSolve;
  if (row.usesSpace && situation.spaceDimension > 0) {
    const bool oblique = automaticWay() && way == Way::Restarted &&
                         ledger.character() != Character::NearlyDefinite && !drift.active();
    result.phase = Phase::Deflated;
    result.projection = oblique ? Projection::Filtered : Projection::Galerkin;
    if (oblique && ledger.workShare() < littleLeft) result.projection = Projection::MinimumResidual;
    if (options.deflation == Deflation::InitialGuess) {
      result.projection = Projection::Oblique;
      result.guardsCorrection = false;
    }
    if (result.symmetric && row.everyStep) result.projection = Projection::Oblique;
    result.everyStep = row.everyStep;
    result.restartDrop = orElse(options.restartTolerance, row.restartDrop);
    result.adaptive = options.restartTolerance == automatic;
    if (automaticWay() && applies(Way::Plain)) result.plainProducts = ledger.plainProducts();
  }
  result.precision = precision(result);
  return result;
}

Strategy Forecast::harvest() const {
  // Projecting keeps a harvest from finding the same vectors again. GMRES-DR gains little without.
  const bool project = options.deflation == Deflation::Projected || !situation.hasAdjoint;
  Strategy result = strategy(project ? Way::Projected : Way::Restarted);
  result.phase = Phase::Harvest;
  result.opening = situation.hasAdjoint ? Method::BiCG : Method::GmresDR;
  result.window = Sizes::harvestWindow(options, situation, ledger.baseline());
  result.window.mirrored = result.symmetric;
  result.precision = Precision::Full;
  result.restartDrop = 0;
  result.handOver = 0;
  result.plainProducts = 0;
  result.width = 1;
  return result;
}

Prospects Forecast::prospects() const {
  Prospects result{ledger.plainProducts(), 0, digitsOf(options), ledger.character(),
                   situation.flexible ||
                       (automaticWay() && !options.hermitian && ledger.rescues() >= fewestRescues)};
  result.symmetric = symmetric();
  result.mayRebuild = mayRebuild();
  result.dearProducts = result.mayRebuild && dearProducts();
  const Evidence& last = ledger.lastHarvest();
  if (ledger.seen(Way::Restarted)) {
    result.deflated = ledger.seen(Way::Restarted)->products;
  } else if (last.dimensionBefore > 0 && last.earlyProducts > 0) {
    const double before = last.earlyProducts * result.digits / earlyDigits;
    result.deflated = std::min(worstShare * result.plain,
                               before * shareAfterGrowth(ledger.baseline(), last.dimensionBefore,
                                                         last.dimensionBefore + last.added));
  } else {
    result.deflated = hopedShare * result.plain;
  }
  return result;
}

Record Forecast::expected(Way way) const {
  return ledger.seen(way).value_or(rowOf(way).guess(prospects()));
}

double Forecast::cost(Way way) const { return cost(way, situation.spaceDimension, 1); }

double Forecast::cost(Way way, int dimension, double factor) const {
  Forecast withSpace = *this;
  withSpace.situation.spaceDimension = std::max(dimension, 1);
  const Record record = expected(way);
  return CostModel(options, situation)
      .solve(withSpace.strategy(way),
             factor * ledger.workShare() * record.products +
                 drift.refreshProducts(ledger, way, situation.spaceDimension),
             record.cycles, dimension);
}

bool Forecast::frugal(Way way) const {
  const int dimension = situation.spaceDimension;
  if (!automaticWay() || dimension == 0 || ledger.baseline() == 0 || rowOf(way).everyStep ||
      (way == current && !ledger.seen(way)))
    return true;
  const double products = expected(way).products + drift.refreshProducts(ledger, way, dimension);
  return !drift.callsForProjection(ledger, products / ledger.baseline(), dimension);
}

std::optional<Way> Forecast::trial() const {
  if (!automaticWay() || applies(Way::Gmres) || situation.spaceDimension == 0 || drift.active() ||
      minimizesResiduals())
    return std::nullopt;
  // Nothing else shows what a space from elsewhere is worth.
  if (ledger.baseline() == 0 && ledger.seen(current) && options.harvestSolves != 0 &&
      remainingSystems() >= maxLanes)
    return Way::Plain;
  if (ledger.baseline() < longSolve) return std::nullopt;
  if (!applies(Way::Plain) || !rowOf(current).usesSpace || ledger.seen(current))
    return std::nullopt;
  if (!ledger.seen(Way::Plain)) return Way::Plain;
  // Restarts can cost a symmetric recurrence more than the space saves.
  if (symmetric() || ledger.plainProducts() < erraticHarvest * ledger.baseline()) return current;
  return std::nullopt;
}

bool Forecast::minimizesResiduals() const {
  return applies(Way::MinimalResidual) && (dearProducts() || applies(Way::Gmres));
}

Way Forecast::cheapest() const {
  if (minimizesResiduals()) return Way::MinimalResidual;
  if (applies(Way::Gmres)) return Way::Gmres;
  if (options.deflation == Deflation::None || situation.spaceDimension == 0) return Way::Plain;
  if (options.deflation == Deflation::Projected) return Way::Projected;
  if (!automaticWay()) return Way::Restarted;
  if (ledger.baseline() == 0) return situation.profile.fused ? Way::Restarted : Way::Projected;
  if (!ledger.seen(Way::Plain) && drift.refreshDominates(ledger, current, situation.spaceDimension))
    return Way::Plain;
  // A new space is tried at least once, unless even the hoped-for gain would not repay its cycles.
  const bool first = !ledger.seen(current);
  const double hoped =
      std::min(hopedShare * ledger.plainProducts() / expected(current).products, 1.0);
  const bool futile =
      cost(Way::Plain) < clearlyCheaper * cost(current, situation.spaceDimension, hoped);
  // Later, a way is tried only if enough systems remain to repay a loss.
  const bool mayExplore = remainingSystems() >= 2 * strategy(current).width;
  const bool suspect = expected(current).products > ledger.plainProducts();
  const auto open = [&](const WayToSolve& row) {
    if (row.method == Method::GmresDR ||
        (row.method == Method::Gcro && (first || !applies(row.way))))
      return false;
    if (first) return applies(row.way) && (row.everyStep || (!row.usesSpace && futile));
    if (ledger.seen(row.way)) return !hurts(row.way);
    return applies(row.way) && (mayExplore || (suspect && !row.usesSpace));
  };
  Way best = hurts(current) ? Way::Plain : frugal(current) ? current : Way::Projected;
  for (const WayToSolve& row : allWays()) {
    if (open(row) && frugal(row.way) && cost(row.way) < clearlyCheaper * cost(best)) best = row.way;
  }
  return best;
}

bool Forecast::hurts(Way way) const {
  return rowOf(way).usesSpace && ledger.seen(way) && ledger.seen(Way::Plain) &&
         ledger.seen(way)->products > ledger.seen(Way::Plain)->products;
}

bool Forecast::spaceGainsLittle() const {
  constexpr double littleGained = 0.9;
  return ledger.seen(Way::Plain) &&
         std::none_of(allWays().begin(), allWays().end(), [&](const WayToSolve& row) {
           return row.usesSpace && ledger.seen(row.way) &&
                  ledger.seen(row.way)->products < littleGained * ledger.plainProducts();
         });
}

bool Forecast::spaceUseless() const {
  const std::optional<Record>& plain = ledger.seen(Way::Plain);
  if (!automaticWay() || current != Way::Plain || situation.spaceDimension == 0 || !plain)
    return false;
  if (drift.active()) return true;
  bool tried = false;
  for (const WayToSolve& row : allWays()) {
    if (!row.usesSpace || !ledger.seen(row.way)) continue;
    if (!hurts(row.way)) return false;
    tried = true;
  }
  return tried;
}

}  // namespace EigBiCG
