// The policy's promises, on made-up problems that exist only as counts of products.
#include "eigbicg/policy/Policy.hpp"

#include <gmock/gmock.h>

#include <random>

#include "eigbicg/options/Parameters.hpp"
#include "eigbicg/policy/Bookkeeping.hpp"
#include "eigbicg/policy/Ways.hpp"

namespace EigBiCG::Test {
namespace {

struct MadeUpProblem {
  /// What a product costs, as the entries of a row.
  double entries = 20;
  /// The products of GMRES for a system, and those of BiCGStab for one of them.
  double steps = 200;
  double stabilized = 1.4;
  /// The share of its products that a solve keeps with a space of 100 vectors.
  double deflated = 1;
  /// The share that it keeps with patches, for each cut.
  std::array<double, cutCount> patched = {1, 1};

  double products(const Way& way, int dimension) const {
    if (way.cut()) return steps * stabilized * patched.at(static_cast<int>(*way.cut()));
    const double method = way.minimizes() ? 1 : way.method == Method::BiCG ? 2 : stabilized;
    const double left = way.usesSpace() ? std::pow(deflated, std::sqrt(dimension / 100.0)) : 1;
    return steps * method * left;
  }
};

/// Stands in for the engine: it carries out plans on a made-up problem, and books them.
class Simulation {
 public:
  explicit Simulation(const MadeUpProblem& made, const Teuchos::ParameterList& list = {})
      : problem(made) {
    Parameters parameters;
    parameters.change(list);
    options = parameters.options();
    options.maximumIterations = 100000;
    situation.rows = 100000;
    situation.bytesPerEntry = sizeof(double);
    situation.profile.entriesPerRow = made.entries;
  }

  Policy policy() const { return {options, situation, accounts}; }
  double costOf(const Way& way, double products) const {
    return Prices(options, situation).solve(way, products, digits);
  }
  double costOf(Method method) const {
    const Way way = wayFor({method, SpaceUse::None, Precision::Full}, options, situation);
    return costOf(way, problem.products(way, 0));
  }
  double plainCost() const { return std::min(costOf(Method::Gmres), costOf(Method::BiCGStab)); }

  /// The cost of so many systems, in calls of `columns`.
  double solve(int systems, int columns, bool changing = false) {
    const double before = spent_;
    for (int system = 0; system < systems; ++system) {
      if (system % columns == 0) beginCall(changing);
      situation.columnsAtHand = columns - system % columns;
      carryOut(policy().next());
    }
    return spent_ - before;
  }

  /// The least that the systems cost with some harvests first, and then one way for all the rest.
  double bestFixedCost(int systems) const {
    double best = systems * plainCost();
    Simulation fixed = *this;
    fixed.spent_ = Prices(options, situation).harvestSetUp();
    for (int harvests = 1; harvests <= 16; ++harvests) {
      fixed.run(harvestFor(Method::BiCGStab, problem.steps, options, fixed.situation), 0);
      const Way way = wayFor({Method::BiCGStab, SpaceUse::AtRestarts, Precision::Full}, options,
                             fixed.situation);
      const double each = fixed.costOf(way, problem.products(way, fixed.situation.spaceDimension));
      best = std::min(best, fixed.spent_ + (systems - harvests) * each);
    }
    return best;
  }

  MadeUpProblem problem;
  Options options;
  Situation situation;
  Accounts accounts;
  Way last;

 private:
  static constexpr double digits = 8;

  void beginCall(bool changing) {
    if (changing && accounts.solved() > 0) accounts.operatorChanged();
    situation.changing = accounts.changing();
    accounts.beginCall();
    stale_ = changing;
  }

  /// The products that the way takes before it has finished or used up its budget.
  double run(const Way& way, double budget) {
    const double needed = problem.products(way, situation.spaceDimension);
    const double products = budget > 0 ? std::min(needed, budget) : needed;
    spent_ += costOf(way, products);
    if (way.harvest) {
      const int found = static_cast<int>(std::min<double>(way.window.wanted, products));
      situation.spaceDimension = std::min(situation.spaceDimension + found, policy().room());
    }
    return products;
  }

  void cut(Cut which) {
    const double price = Prices(options, situation).setUp(last);
    spent_ += price;
    accounts.charge(Investment::Patches, price);
    situation.profile.patches.at(static_cast<int>(which)) = {vectorsOf(which),       true, false,
                                                             4.0 * vectorsOf(which), 200,  2000};
  }

  void carryOut(const Plan& plan) {
    last = plan.way();
    if (last.cut()) cut(*last.cut());
    if ((last.projects() || last.harvest) && std::exchange(stale_, false))
      spent_ += situation.spaceDimension * Prices(options, situation).refresh();
    const Situation planned = situation;
    const double before = spent_;
    const double needed = problem.products(last, situation.spaceDimension);
    // A way gains its digits evenly, and is stopped where the budget falls behind.
    const Attempt& first = plan.attempts.front();
    const double rate = (first.budget(1) - first.budget(0)) * digits / needed;
    double products = run(last, rate < 1 ? first.budget(0) * digits / (1 - rate) : 0);
    if (products < needed) products += run(plan.attempts.at(1).way, 0);
    book(accounts, options, planned, plan, {1, {last, 1, 0, products, digits}, {}},
         spent_ - before);
  }

  double spent_ = 0;
  bool stale_ = false;
};

TEST(PolicyPromises, AFirstShortSolveInvestsNothing) {
  for (const double entries : {5, 50, 5000}) {
    Simulation run({entries, 4});
    run.situation.profile.copyable = true;
    run.situation.sureProducts = 4;
    EXPECT_FALSE(run.policy().copies());
    EXPECT_FALSE(run.policy().probes());
    EXPECT_LE(run.solve(1, 1), 1.1 * run.costOf(Method::Gmres));
    EXPECT_EQ(run.accounts.harvests.all, 0);
  }
}

TEST(PolicyPromises, CopiesAreMadeOnceTheWorkInSightCoversThem) {
  Simulation run({20, 20});
  run.situation.profile.copyable = true;
  run.situation.sureProducts = 20;
  EXPECT_FALSE(run.policy().copies());
  run.situation.columnsAtHand = 32;
  EXPECT_TRUE(run.policy().copies());
  run.situation.columnsAtHand = 1;
  run.solve(32, 1);
  EXPECT_TRUE(run.policy().copies());
}

TEST(PolicyPromises, ASpaceThatGainsNothingCostsABoundedShare) {
  for (const MadeUpProblem& useless : {MadeUpProblem{7, 400}, {50, 60}, {500, 7}, {5000, 30}}) {
    for (const auto& [systems, columns] : {std::pair{8, 8}, {32, 1}, {128, 128}, {1000, 1}}) {
      for (const bool changing : {false, true}) {
        Simulation run(useless);
        const double allowed = (systems < 1000 ? 1.5 : 1.1) * systems * run.plainCost();
        // A long first solve is reviewed by the engine, which this stand-in does not do.
        run.situation.sureProducts = useless.steps;
        EXPECT_LE(run.solve(systems, columns, changing), allowed)
            << useless.steps << " steps, " << systems << " systems, changing: " << changing;
      }
    }
  }
}

TEST(PolicyPromises, AWayThatLosesIsLeft) {
  Simulation harmful({20, 300, 1.4, 4});
  harmful.solve(128, 128);
  EXPECT_GT(harmful.accounts.harvests.all, 0);
  EXPECT_FALSE(harmful.last.usesSpace());

  Simulation erratic({20, 300, 30});
  erratic.solve(128, 128);
  EXPECT_NE(erratic.last.method, Method::BiCGStab);
}

Simulation withPatches(double ones, double pieces) {
  Simulation run({20, 400, 1.4, 0.7, {ones, pieces}});
  run.situation.profile.cuttable = true;
  run.situation.profile.matrixEntriesPerRow = 7;
  run.situation.sureProducts = 400;
  return run;
}

TEST(PolicyPromises, OnesThatGainSpareTheHarvest) {
  Simulation run = withPatches(0.05, 0.05);
  EXPECT_LT(run.solve(128, 128), 0.2 * 128 * run.plainCost());
  EXPECT_EQ(run.accounts.harvests.all, 0);
}

TEST(PolicyPromises, OneHarvestTakesOverWhereOnesFail) {
  Simulation run = withPatches(2, 0.05);
  EXPECT_LT(run.solve(128, 128), 0.25 * 128 * run.plainCost());
  EXPECT_EQ(run.accounts.harvests.all, 1);
}

TEST(PolicyPromises, PatchesThatDivergeCostABoundedShare) {
  for (const int systems : {4, 16, 128}) {
    Simulation run = withPatches(100, 100);
    EXPECT_LT(run.solve(systems, systems), 1.5 * systems * run.plainCost()) << systems;
    EXPECT_FALSE(run.last.cut());
  }
}

TEST(PolicyPromises, ASpaceIsNotJudgedByTheHarvestsThatBuiltIt) {
  Simulation run({100, 300});
  for (const SpaceUse use : {SpaceUse::None, SpaceUse::AtRestarts}) {
    run.accounts.record({Method::BiCG, use, Precision::Full}, {75, 0, 1, 0, 32}, 1);
    run.accounts.harvested(false);
  }
  run.situation.spaceDimension = 28;
  const Outlook now(run.options, run.situation, run.accounts);
  const auto products = [&](SpaceUse use) {
    return now.products(now.way({Method::BiCGStab, use, Precision::Full}));
  };
  EXPECT_LT(products(SpaceUse::EveryStep), 0.5 * products(SpaceUse::None));
}

TEST(PolicyPromises, HarvestsThatWinAreFollowedUp) {
  const auto harvests = [](double deflated) {
    Simulation run({50, 600, 1.4, deflated});
    run.solve(256, 256);
    return run.accounts.harvests.all;
  };
  EXPECT_GT(harvests(0.1), harvests(0.9));
  EXPECT_GT(harvests(0.1), 4);
}

TEST(PolicyPromises, AnyProblemCostsLittleMoreThanByTheBestFixedSetting) {
  // The standard fixes this generator's numbers, but not those of its distributions.
  std::mt19937 generator(1);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(generator() % 1000) / 999);
  };
  constexpr int problems = 200;
  double logarithms = 0;
  for (int i = 0; i < problems; ++i) {
    Simulation run({between(5, 2000), between(5, 400), between(1, 3), between(0.15, 1.5)});
    run.situation.sureProducts = run.problem.steps;
    const double best = run.bestFixedCost(128);
    const double loss = run.solve(128, 128) / best;
    EXPECT_LE(loss, 2) << "problem " << i;
    logarithms += std::log(std::max(loss, 1.0));
  }
  EXPECT_LE(std::exp(logarithms / problems), 1.3);
}

TEST(PolicyPromises, TheAccountsStartAfreshWhenTheProblemBecomesAnother) {
  Simulation run({200, 5, 1.4, 0.2});
  run.solve(40, 4, true);
  run.problem.steps = 400;
  run.solve(80, 4, true);
  EXPECT_LT(run.solve(20, 4, true), 0.8 * 20 * run.plainCost());
}

TEST(PolicyPromises, TheAccountsShowWhatTheHarvestsCostAndSaved) {
  Simulation run({50, 400, 1.4, 0.2});
  run.situation.sureProducts = 400;
  const double plain = 128 * run.plainCost();
  const double gained = plain - run.solve(128, 128);
  const Accounts::Balance& harvests = run.accounts.of(Investment::Harvests);
  EXPECT_GT(harvests.cost, 0);
  EXPECT_NEAR(harvests.saved - harvests.cost, gained, 0.15 * gained);
}

TEST(PolicyPromises, TheSolverThatAListNamesIsEvidence) {
  const auto opening = [](const char* name) {
    Simulation run({50, 10}, Teuchos::ParameterList().set("Solver Type", name));
    return run.policy().next().way().minimizes();
  };
  EXPECT_TRUE(opening("Pseudo Block GMRES"));
  EXPECT_FALSE(opening("Pseudo Block CG"));
}

TEST(PolicyPromises, EveryRecoveryListReachesPlainFullPrecisionAndGmres) {
  Simulation run({50, 400, 1.4, 0.2});
  run.situation.singleFits = run.situation.profile.fused = true;
  for (int system = 0; system < 40; ++system) {
    std::vector<Way::Key> keys;
    for (const Attempt& attempt : run.policy().next().attempts) keys.push_back(attempt.way.key());
    for (const Method method : {Method::BiCGStab, Method::GmresDR})
      EXPECT_THAT(keys, testing::Contains(Way::Key{method, SpaceUse::None, Precision::Full}));
    run.solve(1, 1);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
