#include "eigbicg/policy/HarvestBudget.hpp"

#include <algorithm>

namespace EigBiCG {
namespace {

/// One harvest shows what a solve costs, and a second what the first has gained.
constexpr int tellingHarvests = 2;
/// Harvests that go on improving a full space.
constexpr int polishingHarvests = 3;
/// An operator this close to a multiple of the identity is solved in a few steps.
constexpr double narrowSpread = 0.1;
/// A method that takes this many times the baseline is clearly worse than no deflation.
constexpr double clearlyWorse = 1.5;
/// A harvest must save this many times its price if it is the first, if it resumes after a pause,
/// or if no kernels make up for a wrong forecast.
constexpr double clearMargin = 2;
/// Where the exponent of the gain is below the first, a space that leaves over the second share of
/// the products is taken to have shown all that it can do.
constexpr double modestGain = 0.25;
constexpr double littleSaved = 0.7;
/// Nanoseconds of set-up that are too few to weigh.
constexpr double negligible = 2e6;
/// A hint of fewer systems than this leaves too few to repay a harvest.
constexpr double fewestSystems = 4;
/// BiCG seldom needs the whole iteration limit where BiCGStab needs less than this share of it.
constexpr double safeShare = 0.6;
/// A first solve of this many products has stayed plain for caution, not for being short.
constexpr double longFirstSolve = 200;

/// Whether the options leave all of the harvest to the solver.
bool unconstrained(const Options& options) {
  return options.deflation == Deflation::Auto && options.harvestSolves == automatic &&
         options.spaceSize == automatic && options.eigenvectors == automatic &&
         options.windowSize == automatic && options.leftVectors != Choice::Yes;
}

bool dearSetUp(const Forecast& forecast) {
  const CostModel model(forecast.options, forecast.situation);
  return model.nanoseconds(model.harvestSetUp()) > negligible;
}

/// Whether a first harvest might fail on a system that a plain solve would finish.
bool risksTheLimit(const Forecast& forecast) {
  const auto& [options, situation, ledger, drift, current] = forecast;
  if (!unconstrained(options) || ledger.harvests() > 0 || forecast.symmetric()) return false;
  const double iterations = ledger.plainProducts() / 2;
  return iterations > safeShare * options.maximumIterations &&
         iterations < options.maximumIterations;
}

/// Whether corrections from a space of this size, with its refresh, should do without a projection
/// that the present one calls for.
bool sparesProjecting(const Forecast& forecast, int grown) {
  const auto& [options, situation, ledger, drift, current] = forecast;
  if (forecast.frugal(current) || !Drift::steady(ledger, current) || grown > forecast.room())
    return false;
  const double products = shareAfterGrowth(ledger.baseline(), situation.spaceDimension, grown) *
                              ledger.seen(current)->products +
                          drift.refreshProducts(ledger, current, grown);
  return !drift.callsForProjection(ledger, products / ledger.baseline(), grown);
}

/// Whether even the first harvests must show that they pay. Otherwise they are made on trust.
bool inDoubt(const Forecast& forecast) {
  const auto& [options, situation, ledger, drift, current] = forecast;
  const bool shortSolves = ledger.baseline() > 0 ? gainExponent(ledger.baseline()) == 0
                                                 : situation.spread < narrowSpread;
  const bool finishedEarly = ledger.seen(Way::Plain) && ledger.plainProducts() < longFirstSolve;
  // Without a lead from the kernels, a harvest that does not pay is a loss to Belos.
  const bool weighable = situation.profile.stagePasses > 0 || !situation.profile.fused ||
                         finishedEarly ||
                         (situation.spared > 0 && forecast.remainingSystems() <= maxLanes);
  return unconstrained(options) &&
         (shortSolves || situation.profile.multilevel || (weighable && dearSetUp(forecast)));
}

}  // namespace

HarvestBudget::Verdict HarvestBudget::judge(const Forecast& forecast) const {
  const auto& [options, situation, ledger, drift, current] = forecast;
  const Sizes sizes = Sizes::choose(options, situation);
  if (situation.flexible) return {false, "the preconditioner may vary"};
  if (!situation.linear) return {false, "the operator is not linear"};
  if (sizes.space == 0) return {false, "the parameters ask for no space"};
  if (forecast.minimizesResiduals()) {
    return {false, forecast.applies(Way::Gmres) ? "only GMRES has solved the last systems"
                                                : "the products are the main cost"};
  }
  if (drift.outgrown(ledger, current) && forecast.frugal(current) && options.harvestSolves != 0 &&
      !declined_)
    return {true, "the operator has changed and the systems have become harder"};
  if (options.harvestSolves != automatic)
    return {ledger.harvests() < options.harvestSolves, "Num Harvest Solves says so"};
  if (forecast.applies(Way::Gmres)) return {false, "only GMRES has solved the last systems"};
  if (given_ && ledger.harvests() == 0 && !forecast.spaceGainsLittle())
    return {false, "a space was given"};
  if (options.spaceSize != automatic) {
    const bool filling =
        surplus_ < polishingHarvests &&
        ledger.harvests() < 2 * sizes.space / sizes.window.wanted + polishingHarvests;
    return {filling, filling ? "Num Recycled Blocks asks for a larger or better space"
                             : "the space is as good as it gets"};
  }
  if (forecast.remainingSystems() < fewestSystems && options.expectedSystems != automatic)
    return {false, "too few systems are to follow"};
  if (risksTheLimit(forecast)) return {false, "BiCG might not finish within Maximum Iterations"};
  if (ledger.harvests() < tellingHarvests && !inDoubt(forecast))
    return {true, "the first solves show what a space gains"};
  return ledger.harvests() == 0 ? first(forecast) : another(forecast);
}

bool HarvestBudget::looksAhead(const Forecast& forecast) {
  return unconstrained(forecast.options) && !forecast.situation.provedLong &&
         forecast.ledger.baseline() == 0 && dearSetUp(forecast);
}

HarvestBudget::Verdict HarvestBudget::first(const Forecast& forecast) const {
  const Ledger& ledger = forecast.ledger;
  if (!ledger.seen(Way::Plain))
    return {false, "the first solves are to show whether one can pay", true};
  const int grown = forecast.harvest().window.wanted;
  const double products = shareWithSpace(ledger.baseline(), grown) * ledger.baseline();
  const Verdict verdict =
      weigh(forecast, grown, products / forecast.expected(Way::Restarted).products);
  return {verdict.harvest, verdict.harvest ? "a space should save more than it costs"
                                           : "a space would cost more than it saves"};
}

HarvestBudget::Verdict HarvestBudget::another(const Forecast& forecast) const {
  const auto& [options, situation, ledger, drift, current] = forecast;
  const int dimension = situation.spaceDimension;
  const Evidence& last = ledger.lastHarvest();
  if (dimension == 0) return {false, "the space has been of no use"};
  if (last.added == 0) return {false, "the last harvest added nothing"};
  if (sparesProjecting(forecast, dimension + last.added))
    return {true, "more vectors may spare projecting at every step"};
  // Where deflated BiCGStab loses to BiCG itself, a larger space is the best hope.
  const double limit = clearlyWorse * ledger.baseline() / stabilizedShare;
  const std::optional<Record>& seen = ledger.seen(current);
  const bool losing = seen && seen->products > limit;
  if (ledger.harvests() >= tellingHarvests) {
    if (!last.reports[0].converged()) return {false, "the last harvest did not converge"};
    const bool slow =
        last.earlyProducts == 0 || last.earlyProducts * digitsOf(options) / earlyDigits > limit;
    if (slow && !losing) return {false, "the space has not sped up the harvest"};
  }
  if (seen && !losing && gainExponent(ledger.plainProducts()) < modestGain &&
      seen->products > littleSaved * ledger.plainProducts())
    return {false, "the solves are short, and the space has saved little of them"};
  const int grown = std::min(dimension + last.added, forecast.room());
  if (drift.active() && ledger.harvests() >= tellingHarvests &&
      2 * (grown - dimension) < last.added)
    return {false, "more vectors would not be worth their refresh"};
  return weigh(forecast, grown, shareAfterGrowth(ledger.baseline(), dimension, grown));
}

HarvestBudget::Verdict HarvestBudget::weigh(const Forecast& forecast, int grown,
                                            double factor) const {
  const auto& [options, situation, ledger, drift, current] = forecast;
  Forecast later = forecast;
  later.situation.columnsAtHand = situation.columnsInCall;
  const Way way = later.cheapest();
  const double each = later.cost(way);
  const double improved = later.cost(rowOf(way).usesSpace ? way : Way::Restarted, grown, factor);
  const double products = ledger.harvests() == 0
                              ? ledger.baseline() / stabilizedShare
                              : static_cast<double>(ledger.lastHarvest().reports[0].products);
  const CostModel model(options, situation);
  const double price = model.harvest(forecast.harvest(), products, situation.spaceDimension) -
                       each + (ledger.harvests() == 0 ? model.harvestSetUp() : 0);
  const double margin =
      ended_ || ledger.harvests() == 0 || !situation.profile.fused ? clearMargin : 1;
  if ((forecast.remainingSystems() - 1) * (each - improved) > margin * price)
    return {true, "more vectors should save more than they cost"};
  return {false, "more vectors would cost more than they save"};
}

void HarvestBudget::decided(const Forecast& forecast, bool harvest) {
  const auto& [options, situation, ledger, drift, current] = forecast;
  const int space = Sizes::choose(options, situation).space;
  ended_ = !harvest && ledger.harvests() > 0;
  declined_ = !harvest && ledger.harvests() == 0 && !given_ && space > 0 &&
              options.harvestSolves == automatic && options.expectedSystems != 1;
  if (harvest && situation.spaceDimension + 1 >= space) ++surplus_;
}

}  // namespace EigBiCG
