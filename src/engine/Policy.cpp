#include "eigbicg/engine/Policy.hpp"

#include <algorithm>
#include <cmath>

#include "eigbicg/engine/CostModel.hpp"

namespace EigBiCG {
namespace {

/// One harvest shows what a solve costs, and a second what the first has gained.
constexpr int fewestHarvests = 2;
/// Harvests that go on improving a full space.
constexpr int polishingHarvests = 3;
/// What is assumed of a caller who brings one column at a time and gives no hint.
constexpr double assumedSystems = 100;
/// BiCGStab's products for one of BiCG.
constexpr double stabilizedShare = 0.8;
/// The products of an undeflated solve for each vector that its harvest is worth.
constexpr double productsPerVector = 40;

/// Products fall about as this power of the dimension of the space. The longer an undeflated solve
/// is, the more of it is owed to small eigenvalues.
double gainExponent(double baseline) { return std::clamp(std::log10(baseline / 250), 0.25, 0.9); }

double digitsOf(const Options& options) {
  return -std::log10(std::clamp(options.tolerance, 1e-15, 0.1));
}

}  // namespace

double Policy::remainingSystems(const Options& options, const Situation& situation) const {
  const auto solved = static_cast<double>(solved_);
  const double unhinted = situation.columnsInCall == 1
                              ? std::max(assumedSystems, solved)
                              : solved + 2 * situation.columnsAtHand - situation.columnsInCall;
  return std::max<double>(situation.columnsAtHand, options.expectedSystems != automatic
                                                       ? options.expectedSystems - solved
                                                       : unhinted);
}

Strategy Policy::strategyFor(Way way, const Options& options, const Situation& situation) const {
  const bool paper = options.deflation == Deflation::InitialGuess;
  Strategy strategy;
  strategy.width = std::min(situation.columnsAtHand, Sizes::choose(options, situation).width);
  if (way != undeflated && situation.spaceDimension > 0) {
    const bool oblique = paper || (options.deflation == Deflation::Auto && way == restarted &&
                                   !nearlyDefinite_ && !drifting_);
    strategy.phase = Phase::Deflated;
    strategy.projection = paper     ? Projection::Oblique
                          : oblique ? Projection::Filtered
                                    : Projection::Galerkin;
    strategy.everyStep = way == projected;
    strategy.restartDrop = orElse(options.restartTolerance, way == projected   ? 0
                                                            : way == restarted ? 1e-3
                                                                               : 3e-2);
    strategy.adaptive = options.restartTolerance == automatic;
  }
  // Single precision forces restarts. They are free where deflation restarts anyway, and otherwise
  // pay only in a batch.
  const bool singlePays =
      !paper && !strategy.everyStep && (strategy.restartDrop > 0 || strategy.width >= 4);
  const bool wanted = options.innerPrecision == InnerPrecision::Single ||
                      (options.innerPrecision == InnerPrecision::Auto && singlePays);
  if (wanted && situation.profile.singlePrecisionFits && !singleFailed_)
    strategy.precision = Precision::Single;
  return strategy;
}

// A way that has not been tried is given the benefit of the doubt.
Policy::Record Policy::expected(Way way, const Options& options) const {
  if (seen_[way]) return *seen_[way];
  const double digits = digitsOf(options);
  const double plain = seen_[undeflated] ? seen_[undeflated]->products : baseline_;
  double first = 0.5 * plain;
  if (seen_[restarted]) {
    first = seen_[restarted]->products;
  } else if (lastHarvest_.dimensionBefore > 0 && lastHarvest_.earlyProducts > 0) {
    const double growth =
        1 + static_cast<double>(lastHarvest_.added) / lastHarvest_.dimensionBefore;
    first = std::min(0.8 * plain, lastHarvest_.earlyProducts * digits / 3 /
                                      std::pow(growth, gainExponent(baseline_)));
  }
  switch (way) {
    case restarted: return {first, std::ceil(digits / 3)};
    case oftenRestarted: return {0.6 * plain, std::ceil(digits / 1.5)};
    case projected: return {0.65 * std::min(first, plain), 1};
    default: return {1.2 * plain, 2};
  }
}

double Policy::cost(Way way, const Options& options, const Situation& situation) const {
  const Record record = expected(way, options);
  Situation withSpace = situation;
  withSpace.spaceDimension = std::max(situation.spaceDimension, 1);
  return CostModel(options, situation)
      .solve(strategyFor(way, options, withSpace), record.products, record.cycles,
             situation.spaceDimension);
}

Policy::Way Policy::cheapestWay(const Options& options, const Situation& situation) const {
  if (options.deflation == Deflation::None || situation.spaceDimension == 0) return undeflated;
  if (options.deflation == Deflation::Projected) return projected;
  if (options.deflation != Deflation::Auto) return restarted;
  if (baseline_ == 0) return situation.profile.fused ? restarted : projected;
  // Another way is tried only after a first, and when enough systems remain to repay a loss.
  const bool mayExplore = seen_[way_] && remainingSystems(options, situation) >=
                                             2 * strategyFor(way_, options, situation).width;
  Way best = way_;
  for (const Way way : {restarted, oftenRestarted, projected, undeflated}) {
    const bool open = seen_[way] || mayExplore || (way == projected && !seen_[way_]);
    if (open && cost(way, options, situation) < 0.9 * cost(best, options, situation)) best = way;
  }
  return best;
}

Strategy Policy::deflate(const Options& options, const Situation& situation) const {
  return strategyFor(cheapestWay(options, situation), options, situation);
}

Strategy Policy::harvest(const Options& options, const Situation& situation) const {
  // Projecting keeps a harvest from finding the same vectors again. GMRES-DR gains little without.
  const bool project = options.deflation == Deflation::Projected || !situation.hasAdjoint;
  Strategy strategy = strategyFor(project ? projected : restarted, options, situation);
  strategy.phase = Phase::Harvest;
  strategy.opening = situation.hasAdjoint ? Method::BiCG : Method::GmresDR;
  Options harvesting = options;
  if (options.deflation == Deflation::None) harvesting.deflation = Deflation::Auto;
  strategy.window = Sizes::choose(harvesting, situation).window;
  const bool free = options.eigenvectors == automatic && options.windowSize == automatic &&
                    options.spaceSize == automatic;
  if (free && options.deflation == Deflation::Auto && !project) {
    // A run resolves eigenvalues in proportion to its length, and more vectors only cost.
    const double resolved = baseline_ > 0 ? std::max(baseline_ / productsPerVector, 10.0) : 14;
    strategy.window.wanted = std::min(strategy.window.wanted, static_cast<int>(resolved));
    strategy.window.size = std::min(strategy.window.size, 4 * strategy.window.wanted);
  }
  strategy.precision = Precision::Full;
  strategy.restartDrop = 0;
  strategy.width = 1;
  return strategy;
}

std::pair<bool, std::string> Policy::harvestPays(const Options& options,
                                                 const Situation& situation) const {
  const int dimension = situation.spaceDimension;
  if (dimension == 0 || lastHarvest_.added == 0) return {false, "the last harvest added nothing"};
  if (harvests_ > 1 && lastHarvest_.earlyProducts == 0)
    return {false, "the last harvest did not converge"};
  if (harvests_ > 1 &&
      stabilizedShare * lastHarvest_.earlyProducts * digitsOf(options) / 3 > 1.5 * baseline_) {
    return {false, "the space has not sped up the harvest"};
  }
  Situation later = situation;
  later.columnsAtHand = situation.columnsInCall;
  const Way way = cheapestWay(options, later);
  const Strategy strategy = strategyFor(way, options, later);
  const Record now = expected(way, options);
  const int grown =
      std::min(dimension + lastHarvest_.added, Sizes::choose(options, situation).space);
  const double fewer =
      now.products * std::pow(static_cast<double>(dimension) / grown, gainExponent(baseline_));
  const CostModel model(options, situation);
  const double each = model.solve(strategy, now.products, now.cycles, dimension);
  const double saving = (remainingSystems(options, situation) - 1) *
                        (each - model.solve(strategy, fewer, now.cycles, grown));
  const double price =
      model.harvest(harvest(options, situation),
                    static_cast<double>(lastHarvest_.reports[0].products), dimension) -
      each;
  // A harvest that has ended resumes only for a clear gain.
  if (saving > (harvestEnded_ ? 2 : 1) * price)
    return {true, "more vectors should save more than they cost"};
  return {false, "more vectors would cost more than they save"};
}

std::pair<bool, std::string> Policy::wantsHarvest(const Options& options,
                                                  const Situation& situation) const {
  const Sizes sizes = Sizes::choose(options, situation);
  if (sizes.space == 0) return {false, "the parameters ask for no space"};
  if (stale_ && seen_[way_] && seen_[way_]->products > 1.4 * bestProducts_ &&
      options.harvestSolves != 0 && way_ != undeflated) {
    return {true, "the operator has changed and the space helps less"};
  }
  if (options.harvestSolves != automatic)
    return {harvests_ < options.harvestSolves, "Num Harvest Solves says so"};
  if (given_) return {false, "a space was given"};
  if (options.spaceSize != automatic) {
    const bool filling = surplusHarvests_ < polishingHarvests &&
                         harvests_ < 2 * sizes.space / sizes.window.wanted + polishingHarvests;
    return {filling, filling ? "Num Recycled Blocks asks for a larger or better space"
                             : "the space is as good as it gets"};
  }
  if (remainingSystems(options, situation) < 2 && options.expectedSystems != automatic)
    return {false, "no systems are to follow"};
  if (harvests_ < fewestHarvests) return {true, "the first solves show what a space gains"};
  return harvestPays(options, situation);
}

Policy::Decision Policy::next(const Options& options, const Situation& situation) {
  const auto [harvesting, why] = wantsHarvest(options, situation);
  Decision decision;
  harvestEnded_ = !harvesting && harvests_ > 0;
  if (harvesting) {
    decision.strategy = harvest(options, situation);
    surplusHarvests_ +=
        situation.spaceDimension + 1 >= Sizes::choose(options, situation).space ? 1 : 0;
  } else {
    way_ = cheapestWay(options, situation);
    decision.strategy = strategyFor(way_, options, situation);
    const auto hurt = [&](auto& record) {
      return !record || record->products >= seen_[undeflated]->products;
    };
    decision.dropSpace =
        options.deflation == Deflation::Auto && way_ == undeflated &&
        situation.spaceDimension > 0 && seen_[undeflated] &&
        (drifting_ || std::all_of(seen_.begin(), seen_.begin() + undeflated, hurt));
  }
  std::string reason =
      describe(decision.strategy) + (harvesting ? ", because " : "; no harvest, because ") + why;
  if (decision.dropSpace) reason += "; the space does not help and is dropped";
  if (singleFailed_) reason += "; single precision has stalled";
  if (reason != lastReason_) decision.reason = lastReason_ = reason;
  return decision;
}

void Policy::recordHarvest(const Evidence& evidence) {
  const SystemReport& report = evidence.reports[0];
  if (evidence.dimensionBefore == 0)
    baseline_ = stabilizedShare * static_cast<double>(report.products);
  if (harvests_++ == 0) nearlyDefinite_ = evidence.nearlyDefinite.value_or(true);
  lastHarvest_ = evidence;
  std::fill(seen_.begin(), seen_.begin() + undeflated, std::nullopt);
  if (way_ == undeflated) way_ = restarted;
  stale_ = false;
  bestProducts_ = 0;
}

void Policy::record(const Strategy& strategy, const Evidence& evidence) {
  solved_ += static_cast<std::int64_t>(evidence.reports.size());
  // Trivial systems and bad input say nothing about the method.
  Record sum;
  int count = 0;
  int recovered = 0;
  for (const SystemReport& report : evidence.reports) {
    if (report.iterations == 0 || report.reason == StopReason::NotFinite ||
        report.reason == StopReason::StatusTest)
      continue;
    sum.products += static_cast<double>(report.products);
    sum.cycles += report.cycles;
    recovered += report.recoveries > 0 ? 1 : 0;
    ++count;
  }
  if (count == 0) return;
  if (strategy.phase == Phase::Harvest) return recordHarvest(evidence);
  if (strategy.precision == Precision::Single && 4 * recovered > count) {
    singleFailed_ = true;
    return;
  }
  // One system is a noisy sample, so it only moves the record part of the way.
  const Way way = strategy.phase == Phase::Plain ? undeflated : way_;
  const double weight = seen_[way] ? count / (count + 1.0) : 1;
  const Record old = seen_[way].value_or(Record());
  seen_[way] = {(1 - weight) * old.products + weight * sum.products / count,
                (1 - weight) * old.cycles + weight * sum.cycles / count};
  if (way != undeflated && (bestProducts_ == 0 || seen_[way]->products < bestProducts_))
    bestProducts_ = seen_[way]->products;
}

std::optional<int> Policy::operatorChanged(const Options& options) {
  const auto served = static_cast<double>(solved_ - solvedAtChange_);
  solvedAtChange_ = solved_;
  drifting_ = stale_ = true;
  if (options.spaceSize != automatic || baseline_ == 0) return std::nullopt;
  // A refresh takes a product a vector, and is to stay a small part of the solves that it serves.
  return static_cast<int>(std::clamp(0.15 * baseline_ * served, 4.0, 1e4));
}

}  // namespace EigBiCG
