// The ladder's promises, on made-up problems. Their times owe nothing to the ladder's own costs.
#include "eigbicg/policy/Ladder.hpp"

#include <gmock/gmock.h>

#include <deque>
#include <random>

#include "eigbicg/engine/Plan.hpp"
#include "eigbicg/options/Parameters.hpp"

namespace EigBiCG::Test {
namespace {

/// The unit of time is a product of one column on the copies.
struct MadeUpProblem {
  /// The products of BiCGStab for a digit.
  double pace = 50;
  /// The share of those that is left by patches of ones, by pieces, and by 100 whole vectors.
  double ones = 1;
  double pieces = 1;
  double whole = 1;
  /// The factor on the products of patches in single precision.
  double patchesInSingle = 1;
  bool cuttable = true;

  double paceOf(const Recipe& recipe, int dimension) const {
    if (recipe.harvest) return 1.3 * pace;
    if (recipe.minimizes()) return std::max(0.7 * pace, pace * pace / 15);
    if (!recipe.cut())
      return pace * (recipe.deflates() ? std::pow(whole, std::sqrt(dimension / 100.0)) : 1);
    return pace * (recipe.cut() == Cut::Known ? ones : pieces) *
           (recipe.precision == Precision::Single ? patchesInSingle : 1);
  }
  /// Of a product in all the lanes.
  static double timeOf(const Recipe& recipe, bool copied) {
    if (recipe.minimizes()) return 3;
    if (recipe.harvest) return 1.7;
    if (!copied) return 2.5 * recipe.width;
    const double lanes = std::pow(recipe.width, recipe.precision == Precision::Single ? 0.4 : 0.6);
    return lanes * (recipe.cut() == Cut::Known ? 1.6
                    : recipe.cut()             ? 2.8
                    : recipe.deflates()        ? 1.15
                                               : 1);
  }
  static constexpr double copying = 30;
  static constexpr std::array<double, cutCount> cutting = {70, 160};
};

/// Stands in for the engine: it carries out steps on a made-up problem, and adds up their time.
class Simulation {
 public:
  static constexpr double digits = 8;

  explicit Simulation(const MadeUpProblem& made, const Teuchos::ParameterList& list = {})
      : problem(made) {
    Parameters parameters;
    parameters.change(list);
    options = parameters.options();
    options.maximumIterations = 1000000;
    situation = {100000, sizeof(double)};
    situation.profile.entriesPerRow = 30;
    situation.profile.matrixEntriesPerRow = 15;
    situation.profile.copyable = situation.preconditioned = true;
  }

  Ladder ladder() const { return {options, situation, ledger}; }

  /// The time of so many systems, in calls of `columns`.
  double solve(int systems, int columns, bool changing = false) {
    const double before = time_;
    for (int first = 0; first < systems; first += columns) {
      ledger.solvedBeforeCall = ledger.solved;
      ledger.sawOperator(changing && ledger.solved > 0, columns);
      if (changing) situation.setUp = false, ready_ = {};
      left_.assign(columns, digits);
      while (!left_.empty()) run(setUpNext());
    }
    return time_ - before;
  }

  /// What the systems of one call take if the copies are made at once, and one recipe is used.
  double fixedTime(int systems, SpaceUse use, Precision precision, int harvests = 0) const {
    Recipe harvest;
    harvest.harvest = true;
    double time = MadeUpProblem::copying + harvests * digits * problem.paceOf(harvest, 0) *
                                               MadeUpProblem::timeOf(harvest, true);
    Recipe recipe{Method::BiCGStab, use, precision};
    if (recipe.cut()) time += MadeUpProblem::cutting.at(indexOf(*recipe.cut()));
    for (systems -= harvests; systems > 0; systems -= recipe.width) {
      recipe.width = std::min(systems, maxLanes);
      time += digits * problem.paceOf(recipe, 14 * harvests) * MadeUpProblem::timeOf(recipe, true);
    }
    return time;
  }
  double plainTime(int systems) const {
    return fixedTime(systems, SpaceUse::None, Precision::Single);
  }
  double bestFixedTime(int systems) const {
    double best = plainTime(systems);
    for (const Precision precision : {Precision::Full, Precision::Single}) {
      if (problem.cuttable)
        best = std::min({best, fixedTime(systems, SpaceUse::Known, precision),
                         fixedTime(systems, SpaceUse::Pieces, precision, 1)});
      for (int harvests = 1; harvests <= 8 && !problem.cuttable; ++harvests)
        best = std::min(best, fixedTime(systems, SpaceUse::AtRestarts, precision, harvests));
    }
    return best;
  }

  MadeUpProblem problem;
  Options options;
  Situation situation;
  Ledger ledger;
  std::vector<Step> steps;

 private:
  Step setUpNext() {
    situation.columnsAtHand = static_cast<int>(left_.size());
    const Step step = ladder().next();
    const std::optional<Cut> cut = step.recipe.cut();
    if (step.rung != Rung::Opening && !situation.setUp) {
      time_ += MadeUpProblem::copying;
      situation.setUp = situation.everCopied = situation.singleFits = true;
      situation.profile.fused = situation.profile.interleaved = true;
      situation.profile.cuttable = problem.cuttable;
    } else if (cut && !std::exchange(ready_.at(indexOf(*cut)), true)) {
      time_ += MadeUpProblem::cutting.at(indexOf(*cut));
      situation.patches.at(indexOf(*cut)).made =
          PatchProfile{10.0 * situation.vectorsOf(*cut), 2000};
    } else {
      return step;
    }
    return setUpNext();
  }

  void run(const Step& step) {
    const Recipe& recipe = step.recipe;
    steps.push_back(step);
    const double pace = problem.paceOf(recipe, situation.spaceDimension);
    const double needed =
        step.aside ? digits : *std::max_element(left_.begin(), left_.begin() + recipe.width);
    Sample sample{recipe.width};
    sample.needed = digits;
    do {
      sample.products = std::min(1.25 * sample.products + 2, pace * needed);
      sample.iterations = static_cast<int>(sample.products / 2);
      sample.gained = sample.products / pace;
      sample.gainedByHalf = sample.gained / 2;
      sample.slowest = {sample.products, sample.gained};
      sample.left = needed - sample.gained;
      sample.finished = sample.products == pace * needed;
    } while (!sample.finished && !ladder().leaves(step, sample));
    time_ += sample.products * MadeUpProblem::timeOf(recipe, situation.setUp);
    ledger = ladder().after(step, sample);
    if (recipe.harvest)
      situation.spaceDimension = std::min(situation.spaceDimension + 14, ladder().room());
    if (step.aside) return;
    for (int j = 0; j < recipe.width; ++j) left_[j] = std::max(left_[j] - sample.gained, 0.01);
    if (!sample.finished) return;
    left_.erase(left_.begin(), left_.begin() + recipe.width);
    ledger.solved += recipe.width;
  }

  double time_ = 0;
  /// The digits that each open system of the call lacks.
  std::deque<double> left_;
  std::array<bool, cutCount> ready_{};
};

TEST(LadderPromises, AFirstShortSolveSetsNothingUp) {
  for (const double entries : {7, 30, 300}) {
    Simulation run({1.5});
    run.situation.profile.entriesPerRow = entries;
    run.situation.profile.matrixEntriesPerRow = entries / 2;
    const Recipe gmres{Method::Gmres};
    EXPECT_LE(run.solve(1, 1), 1.1 * Simulation::digits * run.problem.paceOf(gmres, 0) *
                                   MadeUpProblem::timeOf(gmres, false));
    EXPECT_EQ(run.steps.size(), 1U);
    EXPECT_EQ(run.ledger.harvests, 0);
    EXPECT_FALSE(run.situation.setUp);
  }
}

TEST(LadderPromises, AnErraticBiCGStabGivesWayToTheMethodThatRescuedIt) {
  Simulation run({4}, Teuchos::ParameterList().set("Num Harvest Solves", 0));
  run.solve(16, 16);
  const Step batch = run.steps.back();
  ASSERT_EQ(batch.recipe.method, Method::BiCGStab);
  Sample rescued{maxLanes, true, 300, 100, Simulation::digits, 0, Simulation::digits};
  rescued.stalled = rescued.rescued = 1;
  rescued.rescuer = Method::BiCG;
  run.ledger = run.ladder().after(batch, rescued);
  EXPECT_EQ(run.ladder().rungs().recipe(Rung::Batches, maxLanes).method, Method::BiCG);
}

TEST(LadderPromises, CopiesAreMadeOnceTheWorkAheadCoversThem) {
  for (const int columns : {1, 32}) {
    Simulation run({1.5});
    run.solve(32, columns);
    EXPECT_TRUE(run.situation.setUp);
    EXPECT_EQ(run.steps.front().rung, columns == 1 ? Rung::Opening : Rung::Batches);
    EXPECT_FALSE(run.situation.patches[0].made || run.ledger.harvests > 0);
  }
}

TEST(LadderPromises, ALongFirstSolveClimbsByItself) {
  Simulation run({200, 0.02});
  EXPECT_LT(run.solve(1, 1), 0.3 * run.plainTime(1));
  EXPECT_EQ(run.steps.back().rung, Rung::Known);
}

TEST(LadderPromises, DeflationThatGainsNothingCostsABoundedShare) {
  for (const double pace : {4, 10, 50, 400}) {
    for (const double share : {1, 100}) {
      for (const bool cuttable : {false, true}) {
        for (const int systems : {8, 16, 128, 1024}) {
          Simulation run({pace, share, share, share, 1, cuttable});
          // A harvest on long solves in a single batch has no later ones to be spread over.
          const bool unspread = pace >= 50 && systems <= maxLanes;
          const double allowed = unspread ? 1.7 : systems < 1000 ? 1.5 : 1.1;
          Simulation plain(run.problem, Teuchos::ParameterList().set("Deflation", "None"));
          EXPECT_LE(run.solve(systems, systems), allowed * plain.solve(systems, systems))
              << pace << " products a digit, share " << share << ", " << systems
              << " systems, cuttable: " << cuttable;
          EXPECT_FALSE(run.steps.back().recipe.deflates() && share > 1);
        }
      }
    }
  }
}

TEST(LadderPromises, SoItDoesAColumnAtATimeAndWhileTheOperatorChanges) {
  for (const double pace : {4, 10, 50, 400}) {
    for (const bool changing : {false, true}) {
      for (const int systems : {32, 1000}) {
        Simulation run({pace});
        const double plain =
            systems * (run.plainTime(1) - (changing ? 0 : MadeUpProblem::copying)) +
            MadeUpProblem::copying;
        EXPECT_LE(run.solve(systems, 1, changing), (systems < 1000 ? 1.5 : 1.1) * plain)
            << pace << " products a digit, " << systems << " systems, changing: " << changing;
      }
    }
  }
}

TEST(LadderPromises, PatchesThatDivergeCostAFewSystemsLittle) {
  Simulation run({100, 100, 100});
  Simulation plain(run.problem, Teuchos::ParameterList().set("Deflation", "None"));
  EXPECT_LT(run.solve(4, 4), 1.5 * plain.solve(4, 4));
  EXPECT_FALSE(run.steps.back().recipe.cut());
}

TEST(LadderPromises, AHarvestThatHarmsIsLeft) {
  Simulation run({80, 1, 1, 4, 1, false});
  run.solve(128, 128);
  EXPECT_GT(run.ledger.harvests, 0);
  EXPECT_FALSE(run.steps.back().recipe.deflates());
}

TEST(LadderPromises, SystemsThatMayRunOutOfIterationsGetAHarvestThatTakesNoneOfThem) {
  for (const int limit : {1000, 1000000}) {
    Simulation run({200, 1, 1, 0.5, 1, false});
    run.options.maximumIterations = limit;
    run.solve(4, 4);
    EXPECT_EQ(run.ledger.harvests > 0, limit == 1000);
    for (const Step& step : run.steps) EXPECT_EQ(step.aside, step.recipe.harvest);
  }
}

// The pieces take fewer products than plain solves, but more time.
TEST(LadderPromises, WhereIterationsAreShortTheFewerProductsWinAtAnyCost) {
  Simulation run({150, 2, 0.7});
  run.solve(1, 1);
  run.situation.columnsAtHand = 16;
  run.situation.spaceDimension = 14;
  run.situation.patches.at(indexOf(Cut::Space)).made = PatchProfile{300, 2000};
  run.ledger = {};
  run.ledger.harvests = run.ledger.recentHarvests = 1;
  run.ledger.enter(Rung::Opening, {8000, 8, true}, 1);
  run.ledger.enter(Rung::Batches, {1200, 8, true}, 16);
  run.ledger.enter(Rung::Known, {2400, 8, true}, 1);
  run.ledger.enter(Rung::Space, {420, 4, false}, 1);
  EXPECT_EQ(run.ladder().next().rung, Rung::Batches);
  run.options.maximumIterations = 1000;
  EXPECT_EQ(run.ladder().next().rung, Rung::Space);
  EXPECT_TRUE(run.ladder().next().aside);
  run.ledger.enter(Rung::Space, {840, 8, true}, 1);
  EXPECT_EQ(run.ladder().next().rung, Rung::Space);
  EXPECT_FALSE(run.ladder().next().aside);
}

TEST(LadderPromises, OnesThatGainSpareTheHarvest) {
  Simulation run({70, 0.05, 0.05});
  EXPECT_LT(run.solve(128, 128), 0.2 * run.plainTime(128));
  EXPECT_EQ(run.ledger.harvests, 0);
}

TEST(LadderPromises, OneHarvestTakesOverWhereOnesFailAndNoSlowBatchEndsBeforeIt) {
  Simulation run({100, 2, 0.05});
  const double time = run.solve(128, 128);
  EXPECT_LT(time, 0.26 * run.plainTime(128));
  EXPECT_LT(time, 1.3 * run.bestFixedTime(128));
  EXPECT_EQ(run.ledger.harvests, 1);
  const auto harvest = std::find_if(run.steps.begin(), run.steps.end(),
                                    [](const Step& step) { return step.recipe.harvest; });
  // All 127 other systems were still to come.
  int later = 0;
  for (auto step = harvest + 1; step != run.steps.end(); ++step)
    later += step->recipe.cut() == Cut::Space ? step->recipe.width : 0;
  EXPECT_GE(later, 127);
}

TEST(LadderPromises, ARungGoesOnInFullPrecisionBeforeItIsBlamed) {
  for (const int systems : {16, 128}) {
    Simulation run({200, 0.02, 1, 1, 1000});
    EXPECT_LT(run.solve(systems, systems), 0.5 * run.plainTime(systems));
    EXPECT_EQ(run.steps.back().rung, Rung::Known);
    EXPECT_EQ(run.steps.back().recipe.precision, Precision::Full);
  }
}

TEST(LadderPromises, HarvestsThatLowerTheFigureAreFollowedUp) {
  const auto harvests = [](double whole) {
    Simulation run({80, 1, 1, whole, 1, false});
    run.solve(1024, 1024);
    return run.ledger.harvests;
  };
  EXPECT_GT(harvests(0.1), 4);
  EXPECT_EQ(harvests(3), 1);
}

TEST(LadderPromises, AnyProblemTakesLittleLongerThanByTheBestFixedRecipe) {
  // The standard fixes this generator's numbers, but not those of its distributions.
  std::mt19937 generator(1);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(generator() % 1000) / 999);
  };
  constexpr int problems = 200;
  double logarithms = 0;
  for (int i = 0; i < problems; ++i) {
    const double pace = between(2, 200);
    // No deflation gains a digit in under three products.
    const auto share = [&](double low, double high) {
      return std::max(between(low, high), 3 / pace);
    };
    Simulation run({pace, share(0.05, 3), share(0.05, 1), share(0.15, 1.5), 1, i % 3 > 0});
    const double loss = run.solve(128, 128) / run.bestFixedTime(128);
    EXPECT_LE(loss, 2) << "problem " << i;
    logarithms += std::log(std::max(loss, 1.0));
  }
  EXPECT_LE(std::exp(logarithms / problems), 1.3);
}

TEST(LadderPromises, TheFiguresAreErasedWhenTheProblemBecomesAnother) {
  Simulation run({20, 3});
  run.solve(160, 16, true);
  EXPECT_NE(run.steps.back().rung, Rung::Known);
  run.problem = {100, 0.04};
  run.solve(64, 16, true);
  EXPECT_LT(run.solve(16, 16, true), 0.3 * run.plainTime(16));
}

TEST(LadderPromises, TheSolverThatAListNamesOpens) {
  const auto opening = [](const char* name) {
    const Simulation run({2}, Teuchos::ParameterList().set("Solver Type", name));
    return run.ladder().next().recipe.minimizes();
  };
  EXPECT_TRUE(opening("Pseudo Block GMRES"));
  EXPECT_FALSE(opening("Pseudo Block CG"));
}

TEST(LadderPromises, EveryRecoveryListReachesPlainFullPrecisionAndGmres) {
  Simulation run({70, 2, 0.05});
  run.solve(40, 1);
  run.solve(32, 32);
  for (const Step& step : run.steps) {
    const Plan plan = planOf(step, run.options, run.situation, maxLanes, 0);
    for (const Method method : {Method::BiCGStab, Method::GmresDR}) {
      EXPECT_TRUE(
          std::any_of(plan.attempts.begin(), plan.attempts.end(), [&](const Attempt& attempt) {
            return attempt.recipe.repeats({method}) && !attempt.recipe.scaled;
          }));
    }
  }
}

TEST(LadderPromises, LessMemoryGivesUpTheLeastUsefulFirst) {
  Simulation run({70, 0.05});
  run.solve(32, 32);
  // What the solver still has, from the least useful on
  const auto has = [&](const Sizes& sizes) {
    return std::vector<bool>{sizes.solutions > 0,
                             sizes.directions > 0,
                             sizes.window.wanted > 6,
                             sizes.lanes(Rung::Space, Precision::Single) == maxLanes,
                             sizes.lanes(Rung::Known, Precision::Single) == maxLanes,
                             sizes.fits(Rung::Known)};
  };
  std::vector<bool> last;
  for (int megabytes = 2000; megabytes > 10; megabytes = 9 * megabytes / 10) {
    run.situation.memory = 1e6 * megabytes;
    const Sizes sizes(run.options, run.situation);
    last = has(sizes);
    EXPECT_TRUE(std::is_sorted(last.begin(), last.end())) << megabytes;
    EXPECT_TRUE(last.front() || !sizes.forgone().empty());
    EXPECT_TRUE(megabytes < 2000 || sizes.forgone().empty());
  }
  EXPECT_FALSE(last.back());
}

}  // namespace
}  // namespace EigBiCG::Test
