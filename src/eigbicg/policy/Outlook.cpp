#include "eigbicg/policy/Outlook.hpp"

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/policy/Ways.hpp"

namespace EigBiCG {
namespace {

/// A system that is left unsolved counts as this many more.
constexpr double failurePenalty = 10;
/// Records scatter, so a way takes over from the last one only at this share of its cost.
constexpr double clearlyCheaper = 0.9;
/// Below these products, two more applications of the preconditioner cost more than keeping its
/// results, and its rounding has no time to slow the recurrence.
constexpr double shortSolve = 60;

/// What patches gain says little of the ways without them, and a record of a smaller space says no
/// more than one without a space.
int distance(const Way& way, const Way& known, const Accounts::Record& record) {
  if (way.cut()) return 0;
  return known.cut() ? 2 : known.projects() != way.projects() || record.outdated ? 1 : 0;
}

}  // namespace

Outlook::Outlook(const Options& options, const Situation& situation, const Accounts& accounts,
                 std::optional<double> digits)
    : options_(options),
      situation_(situation),
      accounts_(accounts),
      prices_(options, situation),
      digits_(std::max(digits.value_or(accounts.digitShare() * digitsOf(options.tolerance)),
                       fewestDigits)),
      ways_(openWays(options, situation, accounts)) {
  for (Way& open : ways_) open = way(open.key());
  const std::optional<Way> proved = cheapest([&](const Way& way) { return record(way); });
  // Patches are an investment, and so no way to begin with while another is open.
  const std::optional<Way> opening =
      proved ? proved : cheapest([](const Way& way) { return !way.cut(); });
  best_ = opening ? *opening : *cheapest([](const Way&) { return true; });
  const std::optional<Way> kept =
      cheapest([&](const Way& way) { return way.key() == accounts.kept(); });
  if (kept && cost(best_) > clearlyCheaper * cost(*kept)) best_ = *kept;
}

Way Outlook::way(const Way::Key& key) const {
  Way way = wayFor(key, options_, situation_);
  way.shortCycles = products(way) < shortSolve;
  // A solve in full precision must have been measured to be short.
  const bool certain = way.precision == Precision::Single || !accounts_.records().empty();
  if (way.shortCycles && certain && way.batches() && !way.deflates() && !way.scaled &&
      options_.deflation != Deflation::InitialGuess)
    way.preconditioning = leastPreconditioning(options_, situation_);
  return way;
}

Way::Key Outlook::keyOf(const Way& way) {
  // The symmetric method restarts where it deflates, and a harvest does not.
  const bool plain =
      way.harvest && (way.method == Method::SymmetricBiCG || way.method == Method::GmresDR);
  return {way.method, plain ? SpaceUse::None : way.use, way.precision};
}

double Outlook::products(const Way& way) const {
  if (const Accounts::Record* own = record(way)) return own->products * digits_;
  // What GMRES would take, by the ways that are most like this one.
  std::array<double, 3> fewest = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
  for (const auto& [key, other] : accounts_.records()) {
    const Way known = wayFor(key, options_, situation_);
    // The two precisions of a cut take about the same products.
    if (way.cut() && known.cut() == way.cut()) return other.products * digits_;
    double& least = fewest[distance(way, known, other)];
    least = std::min(least, gmresProductsFor(known, other.products * digits_, digits_));
  }
  const auto* nearest = std::find_if(fewest.begin(), fewest.end(),
                                     [](double products) { return isFinite(products); });
  double ofGmres = nearest == fewest.end() ? situation_.sureProducts : *nearest;
  // A method that has gone past the order says nothing more of GMRES.
  if (way.minimizes()) ofGmres = std::min(ofGmres, static_cast<double>(situation_.rows));
  Way recorded = way;
  recorded.use = std::get<SpaceUse>(keyOf(way));
  return productsFor(recorded, ofGmres, digits_);
}

double Outlook::price(const Way& way) const {
  const Accounts::Record* own = record(way);
  return prices_.solve(way, products(way), digits_, own && !way.harvest ? own->rescued : 0) +
         upkeep(way);
}

double Outlook::cost(const Way& way) const {
  const Accounts::Record* own = record(way);
  if (!own) return price(way);
  return (price(way) - upkeep(way)) * own->markup * (1 + failurePenalty * own->failures) +
         upkeep(way);
}

double Outlook::upkeep(const Way& way) const {
  if (!way.deflates() || !accounts_.changing()) return 0;
  if (way.cut()) return prices_.coarseSolve(*way.cut()) / accounts_.lifetime();
  return situation_.spaceDimension * prices_.refresh() / accounts_.lifetime();
}

std::optional<Way> Outlook::cheapest(const Filter& filter) const {
  std::optional<Way> found;
  double least = 0;
  for (const Way& way : ways_) {
    if (!filter(way)) continue;
    const double its = cost(way);
    if (!found || its < least) found = way, least = its;
  }
  return found;
}

Way Outlook::plain() const {
  return cheapest([&](const Way& any) { return !any.deflates() && record(any); })
      .value_or(way({best_.method, SpaceUse::None, best_.precision}));
}

Way Outlook::spaceless() const {
  return cheapest([&](const Way& any) { return !any.usesSpace() && record(any); })
      .value_or(plain());
}

double Outlook::systemsAhead() const {
  return accounts_.systemsAhead(situation_.columnsAtHand, options_.expectedSystems);
}

}  // namespace EigBiCG
