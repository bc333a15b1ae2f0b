#include "eigbicg/policy/Bookkeeping.hpp"

#include "eigbicg/policy/Policy.hpp"
#include "eigbicg/policy/Ways.hpp"

namespace EigBiCG {
namespace {

/// A harvest or a trial has cost what it took beyond the best way.
void charge(Accounts& accounts, const Outlook& before, const Plan& plan, const Sample& sample,
            double cost) {
  const Way& way = plan.way();
  if (!way.harvest && !plan.trial) return;
  const double ofGmres = gmresProductsFor(way, sample.products, before.digits());
  const Way& best = before.best();
  const double usual =
      before.measured() ? before.cost(best)
                        : before.prices().solve(best, productsFor(best, ofGmres, before.digits()),
                                                before.digits());
  const double setUp =
      way.harvest && accounts.harvests.all == 0 ? before.prices().harvestSetUp() : 0;
  const bool forSpace = way.harvest || (accounts.harvests.untried && way.usesSpace());
  accounts.charge(forSpace ? Investment::Harvests : Investment::Trials,
                  cost + before.upkeep(way) + setUp - usual);
}

/// Patches of ones have saved what the best plain way would have taken more, and the space has
/// saved the rest. The trials have found that plain way, and the copies have made it cheaper.
void credit(Accounts& accounts, const Outlook& before, const Sample& sample) {
  const Prices& prices = before.prices();
  if (before.situation().profile.fused) {
    Way alone = sample.way;
    alone.width = 1;
    alone.precision = Precision::Full;
    const double products = sample.products / sample.systems;
    accounts.credit(
        Investment::Copies,
        sample.systems * (prices.withoutCopies().solve(alone, products, before.digits()) -
                          prices.solve(sample.way, products, before.digits())));
  }
  if (!before.measured()) return;
  const double plain = before.cost(before.plain());
  const double spaceless = before.cost(before.spaceless());
  accounts.credit(Investment::Patches, sample.systems * (plain - spaceless));
  if (before.best().usesSpace())
    accounts.credit(Investment::Harvests,
                    sample.systems * (spaceless - before.cost(before.best())));
  const Way opening = before.way(accounts.opening());
  if (before.record(opening) && before.record(before.plain()) && !opening.deflates())
    accounts.credit(Investment::Trials,
                    sample.systems * std::max(before.cost(opening) - plain, 0.0));
}

/// Without a cost of its own, a sample leaves the markup as it is.
Accounts::Record recordOf(const Outlook& before, const Sample& sample, std::optional<double> cost) {
  const double systems = sample.systems;
  const double digits = std::max(sample.digits / systems, fewestDigits);
  const double products = sample.products / systems;
  const double rescued = std::clamp(sample.rescued / sample.digits, 0.0, 1.0);
  const Accounts::Record* old = before.record(sample.way);
  const double markup =
      cost  ? *cost / systems / before.prices().solve(sample.way, products, digits, rescued)
      : old ? old->markup
            : 1;
  return {products / digits, rescued, markup, sample.failures / systems, before.horizon()};
}

}  // namespace

void book(Accounts& accounts, const Options& options, const Situation& situation, const Plan& plan,
          const Evidence& evidence, double cost) {
  const Sample& sample = evidence.planned;
  if (sample.systems > 0) {
    const Way& way = sample.way;
    const bool full = situation.spaceDimension + 1 >= Policy(options, situation, accounts).room();
    const double digits = sample.digits / sample.systems;
    const Outlook before(options, situation, accounts, digits);
    charge(accounts, before, plan, sample, cost);
    credit(accounts, before, sample);
    accounts.credit(Investment::Solutions,
                    evidence.digitsGuessed * cost / sample.systems / before.digits());
    accounts.noteDigitShare(digits / digitsOf(options.tolerance));

    // A harvest shows what its method takes with the space as it was.
    if (Outlook::keyOf(way) == way.key())
      accounts.record(way.key(),
                      recordOf(before, sample, way.harvest ? std::nullopt : std::optional(cost)),
                      sample.systems);
    for (const Sample& rescue : evidence.rescues)
      accounts.record(rescue.way.key(), recordOf(before, rescue, std::nullopt), rescue.systems);
    if (way.usesSpace()) accounts.harvests.untried = false;
    if (way.harvest) accounts.harvested(full);
    if (way.harvest ? way.key() == before.best().key() : !plan.trial) accounts.keep(way.key());
  }
  accounts.count(evidence.systems, cost);
}

void bookPace(Accounts& accounts, const Options& options, const Situation& situation,
              const Way& way) {
  const Outlook now(options, situation, accounts);
  accounts.record(way.key(), {situation.sureProducts / now.digits(), 0, 1, 0, now.horizon()}, 1);
}

}  // namespace EigBiCG
