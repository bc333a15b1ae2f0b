#include "eigbicg/policy/Policy.hpp"

#include "eigbicg/policy/Sizes.hpp"
#include "eigbicg/policy/Ways.hpp"

namespace EigBiCG {
namespace {

/// An investment is covered if it takes no more than a share of what the systems ahead will cost.
/// That is the share that it promises to save, but at least the first of these and at most the
/// second.
constexpr double smallShare = 1.0 / 32;
constexpr double boldShare = 1.0 / 4;
/// The share for copies that have so far paid for themselves. The kernels save about that much.
constexpr double paidShare = 1.0 / 2;
/// The benefit of the doubt, as a factor on the cost of a way that is yet to be tried.
constexpr double hope = 0.8;
/// Another method is tried unless it promises to cost this many times the best.
constexpr double farFetched = 2;
/// A way that has lost may try again when the systems have become this many times as many.
constexpr double patience = 4;
/// The harvests that it takes to show what a space gains, and those that improve a full one.
constexpr int tellingHarvests = 2;
constexpr int polishingHarvests = 3;
/// Records scatter by about this much, so a given space that gains less counts as useless.
constexpr double slightGain = 1.0 / 8;
/// The share of a plain solve's products that may go into a refresh for one system.
constexpr double refreshedShare = 1.0 / 5;
/// The products of GMRES that stand for a long solve, before any is known.
constexpr int longSolve = 100;

double shareFor(double promised, double present) {
  return std::clamp(1 - promised / present, smallShare, boldShare);
}

/// BiCG is a last resort, and its records come from the harvests themselves.
bool gainsBySpace(const Way& way) { return way.usesSpace() && way.method != Method::BiCG; }

Plan because(Plan plan, const std::string& reason) {
  plan.reason = describe(plan.way()) + ", because " + reason;
  return plan;
}

}  // namespace

double Policy::costAheadOnOperator() const {
  const double systems =
      accounts_.systemsAheadOnOperator(situation().columnsAtHand, options_.expectedSystems);
  return (systems - situation().spentProducts / situation().sureProducts) * now_.cost(now_.best());
}

bool Policy::probes() const {
  if (situation().probed || situation().symmetric || situation().flexible || situation().scaled ||
      options_.deflation != Deflation::Auto)
    return false;
  const Way symmetric = now_.way({Method::SymmetricBiCG, SpaceUse::None, Precision::Full});
  return now_.prices().probes() <=
         shareFor(now_.cost(symmetric), now_.cost(now_.best())) * costAheadOnOperator();
}

bool Policy::copies() const {
  const double price = now_.prices().copies() + (situation().probed ? 0 : now_.prices().probes());
  // Each new operator brings the same choice, so the accounts show whether it has been a good one.
  const Accounts::Balance& balance = accounts_.of(Investment::Copies);
  const bool paying = balance.cost - balance.saved <= price + smallShare * accounts_.spent();
  const double share = accounts_.changing() && paying ? paidShare : boldShare;
  return !situation().copied && situation().profile.copyable &&
         price <= share * costAheadOnOperator();
}

bool Policy::storesSolutions() const {
  const Accounts::Balance& balance = accounts_.of(Investment::Solutions);
  return options_.storedSolutions != automatic ||
         balance.cost - balance.saved <= smallShare * accounts_.spent();
}

int Policy::room() const {
  const int room = Sizes::choose(options_, situation()).space;
  if (!accounts_.changing() || !now_.measured() || options_.spaceSize != automatic) return room;
  constexpr double fewest = 4;
  const double ofGmres = gmresProductsFor(now_.plain(), now_.products(now_.plain()), now_.digits());
  // Each further vector gains less, so their number grows more slowly than the systems they serve.
  const double worth = refreshedShare * ofGmres * std::sqrt(accounts_.lifetime());
  return static_cast<int>(std::min<double>(std::max(worth, fewest), room));
}

std::optional<double> Policy::gainOver(const Way& rival) const {
  const std::optional<Way> deflated =
      now_.cheapest([&](const Way& way) { return gainsBySpace(way) && now_.record(way); });
  return deflated ? std::optional(1 - now_.cost(*deflated) / now_.cost(rival)) : std::nullopt;
}

bool Policy::leavesTime(const Way& way) const {
  const Accounts::Record* best = now_.record(now_.best());
  return !best || best->failures > 0 || (way.minimizes() && now_.best().minimizes()) ||
         now_.iterations(way) + now_.iterations(now_.best()) <= options_.maximumIterations;
}

Way Policy::harvest(Method best) const {
  return harvestFor(best, now_.measured() ? now_.products(now_.plain()) : 0, options_, situation());
}

Way Policy::likeliestHarvest() const {
  const Way minimizing = harvest(Method::Gmres);
  if (now_.measured())
    return now_.cost(minimizing) < now_.cost(now_.best()) ? minimizing
                                                          : harvest(now_.best().method);
  Situation ifLong = situation();
  ifLong.sureProducts = std::min(longSolve, Sizes::gmresBasis(options_, ifLong));
  return harvest(Outlook(options_, ifLong, accounts_).best().method);
}

bool Policy::harvestCovered(const Way& harvest) const {
  const Accounts::Harvests& made = accounts_.harvests;
  const std::optional<double> gain = gainOver(now_.spaceless());
  if (made.recent >= tellingHarvests && !gain) return false;
  // Pieces need only a few rough vectors. GCRO's harvests are a way of their own, which improves.
  const std::optional<Way> likeliest = now_.cheapest(gainsBySpace);
  if (made.recent > 0 && harvest.method != Method::Gmres && likeliest && likeliest->cut())
    return false;
  // What single precision would save anyway is no merit of a space.
  const Way rival = now_.cheapest([&](const Way& way) {
                          return way.method == now_.best().method && way.use == now_.best().use;
                        })
                        .value_or(now_.best());
  const double usual = now_.cost(rival);
  double price = now_.cost(harvest) - usual + (made.all == 0 ? now_.prices().harvestSetUp() : 0);
  // Each harvest gains less than the one before, and next to nothing once the space is full.
  const double slack = slackOf(now_.best(), now_.products(now_.best()), now_.digits());
  double share =
      std::max(made.surplus < polishingHarvests ? slack * gain.value_or(0) / 2 : 0, smallShare);
  if (made.recent < tellingHarvests) {
    Situation grown = situation();
    grown.spaceDimension +=
        static_cast<int>(std::min<double>(harvest.window.wanted, now_.products(harvest)));
    const Accounts plainly = accounts_.withoutSpace();
    const Outlook then(options_, grown, plainly);
    if (const std::optional<Way> deflated = then.cheapest(&Way::usesSpace)) {
      share = std::max(share, shareFor(then.cost(*deflated), now_.price(rival)));
      price += then.prices().setUp(*deflated);
    }
  }
  return leavesTime(harvest) && (price <= 0 || accounts_.of(Investment::Harvests).lately + price <=
                                                   share * (now_.systemsAhead() - 1) * usual);
}

const char* Policy::harvestReason(const Way& harvest, const std::optional<Way>& tried) const {
  const Accounts::Harvests& made = accounts_.harvests;
  const Sizes sizes = Sizes::choose(options_, situation());
  if (sizes.space == 0 || !situation().linear || situation().scaled || options_.harvestSolves == 0)
    return nullptr;
  if (made.all < options_.harvestSolves) return "Num Harvest Solves says so";
  if (options_.harvestSolves != automatic && made.recent == made.all) return nullptr;
  if (made.spaceGiven && made.all == 0 &&
      (!now_.record(now_.plain()) || gainOver(now_.plain()).value_or(1) > slightGain))
    return nullptr;
  if (options_.spaceSize != automatic && made.surplus < polishingHarvests &&
      made.all < 2 * sizes.space / sizes.window.wanted + polishingHarvests)
    return "Num Recycled Blocks asks for a larger or better space";
  const int telling =
      options_.deflation == Deflation::Patches && sizes.patches ? 1 : tellingHarvests;
  if (options_.shapesHarvest() && made.all < telling && options_.expectedSystems != 1)
    return "the parameters ask for a space";
  // Only GCRO costs so little beside its solve that it may start before a system has been solved.
  const bool priced = situation().copied || !situation().profile.copyable;
  const bool known = now_.measured() ? now_.record(now_.plain()) != nullptr ||
                                           options_.deflation != Deflation::Auto
                                     : harvest.method == Method::Gmres && priced;
  // A vector of ones may gain as much, and for far less.
  if (tried && tried->use == SpaceUse::Ones) return nullptr;
  return known && harvestCovered(harvest) ? "its price is covered" : nullptr;
}

bool Policy::trialCovered(const Way& way, int width) const {
  // At worst the trial is wasted, and the best way solves those systems outside a full batch.
  Way finisher = now_.best();
  finisher.width = width;
  const double wasted =
      width * now_.cost(finisher) * advanceOfTrial(way, now_) / Attempt::usualAdvance;
  const bool newCopies = situation().profile.fused && !accounts_.hasRunIn(way.precision);
  const double price = wasted + (newCopies ? now_.prices().copies() : 0) + now_.prices().setUp(way);
  const double usual = now_.cost(now_.best());
  // Nothing but a plain solve shows what a given space is worth.
  const double share =
      !way.deflates() && !now_.record(now_.plain()) ? boldShare : shareFor(now_.cost(way), usual);
  const double spent =
      accounts_.of(Investment::Trials).lately + accounts_.of(Investment::Patches).lately;
  return spent + price <= share * now_.systemsAhead() * usual;
}

std::optional<Way> Policy::trial() const {
  const Way& best = now_.best();
  // A space is worth nothing until it has been tried, so that trial is part of its price.
  if (accounts_.harvests.untried && !(gainsBySpace(best) && now_.measured()) &&
      now_.cheapest(gainsBySpace))
    return now_.cheapest(gainsBySpace);
  if (!now_.measured() || now_.record(best)->outdated) return std::nullopt;
  const bool unrivalled = options_.deflation == Deflation::Auto && !now_.record(now_.plain());
  const std::optional<Way> way = now_.cheapest([&](const Way& other) {
    if (unrivalled) return !other.deflates();
    // One method's products say much about its other ways, and little about another method.
    const double doubt = other.method == best.method || other.cut() || best.cut() ? 1 : farFetched;
    return other.key() != best.key() && leavesTime(other) &&
           hope * now_.cost(other) < doubt * now_.cost(best) &&
           (!now_.record(other) || now_.horizon() >= patience * now_.record(other)->horizon);
  });
  return way && trialCovered(*way, 1) ? way : std::nullopt;
}

Plan Policy::next() const {
  const Way harvesting = likeliestHarvest();
  const std::optional<Way> way = trial();
  if (const char* reason = harvestReason(harvesting, way))
    return because(planWith(harvesting, 1, false, now_), reason);
  if (way) {
    const bool contested = now_.measured() && way->key() != now_.best().key();
    const bool given = accounts_.harvests.untried && accounts_.harvests.all == 0;
    // A space from elsewhere may do harm, which one system is enough to show.
    const bool alone = contested || (accounts_.harvests.spaceGiven && accounts_.harvests.all > 0);
    return because(planWith(*way, alone ? 1 : way->width, contested, now_),
                   given ? "a space was given" : "it is on trial");
  }
  Plan plan = cheapest();
  if (now_.measured() || situation().flexible || plan.way().deflates()) return plan;
  // One system shows whether a harvest is covered, and a whole batch would go without the space.
  if (situation().columnsAtHand > plan.width && options_.harvestSolves == automatic && room() > 0)
    plan = because(planWith(plan.way(), 1, false, now_), "it promises to be cheapest");
  plan.provisional = true;
  return plan;
}

Plan Policy::cheapest() const {
  return because(planWith(now_.best(), now_.best().width, false, now_),
                 now_.measured() ? "it has proved cheapest" : "it promises to be cheapest");
}

Plan Policy::forPhase(Phase phase) const {
  if (phase == Phase::Harvest) return planWith(harvest(Method::BiCG), 1, false, now_);
  const std::optional<Way> deflated =
      now_.cheapest([](const Way& way) { return way.batches() && way.projects(); });
  return planWith(deflated.value_or(now_.cheapest(&Way::batches).value_or(now_.best())),
                  situation().columnsAtHand, false, now_);
}

Plan Policy::revised(int width) const {
  const Way way = now_.cheapest([](const Way& any) { return any.batches() && !any.deflates(); })
                      .value_or(now_.best());
  Plan plan = because(planWith(way, width, false, now_), "the solve has proved long");
  plan.provisional = !now_.measured() && situation().profile.copyable;
  return plan;
}

std::optional<Plan> Policy::earlyTrial(int width) const {
  const std::optional<Way> way =
      now_.cheapest([](const Way& any) { return any.use == SpaceUse::Ones; });
  // The pace so far is a rough guide, so the promise must be a clear one.
  const double left = 1 - situation().spentProducts / situation().sureProducts;
  if (!way || now_.cost(*way) > boldShare * left * now_.cost(now_.best()) ||
      !trialCovered(*way, width))
    return std::nullopt;
  return because(planWith(*way, width, true, now_), "the solve has proved long");
}

bool Policy::leavesGmres() const {
  const Way gmres = now_.way({Method::Gmres, SpaceUse::None, Precision::Full});
  // A restart loses about half of what the steps so far have gained.
  const double left = 1 - situation().spentProducts / situation().sureProducts / 2;
  return now_.best().method != Method::Gmres &&
         left * now_.cost(now_.best()) <
             now_.cost(gmres) -
                 now_.prices().solve(gmres, situation().spentProducts, now_.digits());
}

}  // namespace EigBiCG
