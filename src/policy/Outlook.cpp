#include "eigbicg/policy/Outlook.hpp"

#include "eigbicg/policy/Ways.hpp"

namespace EigBiCG {
namespace {

/// A system that is left unsolved counts as this many more.
constexpr double failurePenalty = 10;
/// Records scatter, so a way takes over from the last one only at this share of its cost.
constexpr double clearlyCheaper = 0.9;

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
  const std::optional<Way> proved = cheapest([&](const Way& way) { return record(way); });
  best_ = proved ? *proved : *cheapest([](const Way&) { return true; });
  const std::optional<Way> kept =
      cheapest([&](const Way& way) { return way.key() == accounts.kept(); });
  if (kept && cost(best_) > clearlyCheaper * cost(*kept)) best_ = *kept;
}

Way Outlook::way(const Way::Key& key) const { return wayFor(key, options_, situation_); }

Way::Key Outlook::keyOf(const Way& way) {
  // The symmetric method restarts where it deflates, and a harvest does not.
  const bool plain =
      way.harvest && (way.method == Method::SymmetricBiCG || way.method == Method::GmresDR);
  return {way.method, plain ? SpaceUse::None : way.use, way.precision};
}

double Outlook::products(const Way& way) const {
  if (const Accounts::Record* own = record(way)) return own->products * digits_;
  // What GMRES would take, by the ways that are as deflated as this one, or else by the others.
  std::array<double, 2> fewest = {HUGE_VAL, HUGE_VAL};
  for (const auto& [key, other] : accounts_.records()) {
    const Way known = this->way(key);
    double& least = fewest[known.usesSpace() == way.usesSpace() ? 0 : 1];
    least = std::min(least, gmresProductsFor(known, other.products * digits_, digits_));
  }
  double ofGmres = std::isinf(fewest[0]) ? fewest[1] : fewest[0];
  if (std::isinf(ofGmres)) ofGmres = situation_.sureProducts;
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
  if (!way.usesSpace() || !accounts_.changing()) return 0;
  return situation_.spaceDimension * prices_.refresh() / accounts_.lifetime();
}

std::optional<Way> Outlook::cheapest(const Filter& filter) const {
  std::optional<Way> found;
  for (const Way& way : ways_) {
    if (filter(way) && (!found || cost(way) < cost(*found))) found = way;
  }
  return found;
}

Way Outlook::plain() const {
  return cheapest([&](const Way& any) { return !any.usesSpace() && record(any); })
      .value_or(way({best_.method, SpaceUse::None, best_.precision}));
}

double Outlook::systemsAhead() const {
  return accounts_.systemsAhead(situation_.columnsAtHand, options_.expectedSystems);
}

}  // namespace EigBiCG
