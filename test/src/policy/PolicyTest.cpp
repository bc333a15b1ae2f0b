// The policy on numbers alone.
#include "eigbicg/policy/Policy.hpp"

#include <gmock/gmock.h>

#include "eigbicg/options/Parameters.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;
using List = Teuchos::ParameterList;

/// Takes a policy through one call, on a problem that is no more than its counts of products.
class Rehearsal : public testing::Test {
 protected:
  Rehearsal() {
    situation.profile.fused = situation.profile.interleaved = true;
    situation.profile.singlePrecisionFits = [] { return true; };
    situation.profile.entriesPerRow = situation.profile.copiedPerRow = 5;
  }

  void solve(int columns, const List& list = {}) {
    Parameters parameters;
    parameters.change(list);
    situation.columnsInCall = situation.columnsAtHand = columns;
    while (situation.columnsAtHand > 0) {
      const Policy::Decision decision = policy.next(parameters.options(), situation);
      const Strategy& strategy = decision.strategy;
      reasons.push_back(decision.reason);
      if (decision.dropSpace) situation.spaceDimension = 0;
      situation.provedLong = strategy.lookAhead > 0 && plain > 2 * strategy.lookAhead;
      if (situation.provedLong) continue;
      policy.record(strategy, run(strategy));
      situation.columnsAtHand -= strategy.width;
      systems[strategy.phase] += strategy.width;
      last = strategy;
    }
  }

  Evidence run(const Strategy& strategy) {
    const bool harvest = strategy.phase == Phase::Harvest;
    const double products = harvest                          ? biCG * plain
                            : strategy.phase == Phase::Plain ? plain
                                                             : deflated;
    const int steps = static_cast<int>(products / 2);
    const SystemReport report{
        strategy.phase, StopReason::Converged, steps, 2LL * steps, 0, 1e-8, 3, 0, {}};
    Evidence evidence;
    evidence.reports.assign(strategy.width, report);
    evidence.rescues = onlyGmres && strategy.opening != Method::GmresDR ? strategy.width : 0;
    if (!harvest) return evidence;
    evidence.dimensionBefore = situation.spaceDimension;
    evidence.earlyProducts =
        static_cast<int>((situation.spaceDimension > 0 ? deflated : plain) / 3);
    situation.spaceDimension += evidence.added = strategy.window.wanted;
    return evidence;
  }

  Policy policy;
  Situation situation{100000, 8, false, {}};
  double plain = 1000;
  double deflated = 400;
  /// BiCG's products for one of BiCGStab.
  double biCG = 1.25;
  bool onlyGmres = false;
  std::map<Phase, int> systems;
  std::vector<std::string> reasons;
  Strategy last;
};

TEST_F(Rehearsal, LongSolvesAreHarvestedAndThenDeflatedInSinglePrecision) {
  solve(256);
  EXPECT_GE(systems[Phase::Harvest], 3);
  EXPECT_LE(systems[Phase::Plain], 1);
  EXPECT_EQ(last.precision, Precision::Single);
  EXPECT_EQ(last.plainProducts, plain);
}

TEST_F(Rehearsal, ShortSolvesAreNeverHarvested) {
  plain = deflated = 18;
  solve(1000);
  EXPECT_EQ(systems[Phase::Harvest], 0);
  EXPECT_TRUE(policy.declinedToHarvest());
}

TEST_F(Rehearsal, WithACopiedPreconditionerOnePlainSystemDecides) {
  situation.profile.stagePasses = 4;
  situation.profile.entriesPerRow = situation.profile.copiedPerRow = 12;
  solve(128);
  EXPECT_EQ(systems[Phase::Plain], 1);
  EXPECT_GE(systems[Phase::Harvest], 2);
}

TEST_F(Rehearsal, WithMultigridAPlainBatchDecides) {
  situation.profile.stagePasses = 4;
  situation.profile.multilevel = true;
  situation.profile.entriesPerRow = situation.profile.copiedPerRow = 12;
  solve(128);
  EXPECT_EQ(systems[Phase::Plain], maxLanes);
  EXPECT_GE(systems[Phase::Harvest], 2);
}

TEST_F(Rehearsal, NoHarvestRisksASystemThatAPlainSolveWouldJustFinish) {
  situation.profile.stagePasses = 4;
  solve(128, List().set("Maximum Iterations", 600));
  EXPECT_EQ(systems[Phase::Plain], 128);
  EXPECT_THAT(reasons, Contains(HasSubstr("Maximum Iterations")));
  solve(128, List().set("Maximum Iterations", 1200));
  EXPECT_GT(systems[Phase::Harvest], 0);
}

TEST_F(Rehearsal, TheFirstSystemStaysPlainIfTheLimitIsTightForTheSize) {
  solve(1, List().set("Maximum Iterations", 1000));
  EXPECT_EQ(last.phase, Phase::Plain);
  policy = {};
  solve(1, List().set("Maximum Iterations", 2000));
  EXPECT_EQ(last.phase, Phase::Harvest);
}

TEST_F(Rehearsal, ALongFirstSystemThatStayedPlainOnlyDelaysTheHarvest) {
  plain = 500;
  solve(6, List().set("Maximum Iterations", 1000));
  EXPECT_EQ(systems[Phase::Plain], 1);
  EXPECT_EQ(systems[Phase::Harvest], 2);
}

TEST_F(Rehearsal, ASpaceThatHurtsCostsOneSystemIfTheHarvestWasErratic) {
  biCG = 2.2;
  deflated = 2 * plain;
  solve(12);
  EXPECT_EQ(systems[Phase::Deflated], 1);
  EXPECT_EQ(last.phase, Phase::Plain);
  EXPECT_EQ(last.precision, Precision::Full);
}

TEST_F(Rehearsal, GmresComesFirstOnceTheOthersKeepFailing) {
  onlyGmres = true;
  solve(12, List().set("Maximum Iterations", 2000));
  EXPECT_EQ(last.opening, Method::Gcro);
  EXPECT_EQ(systems[Phase::Deflated], 10);
  // That way would rebuild the space without its left vectors.
  solve(12, List().set("Left Vectors", "Yes"));
  EXPECT_EQ(last.opening, Method::GmresDR);
  EXPECT_EQ(systems[Phase::Plain], 12);
}

TEST_F(Rehearsal, ASizeThatCostsMuchIsObeyedAndNamed) {
  situation.profile.entriesPerRow = 30;
  solve(128, List().set("Block Size", 16));
  EXPECT_THAT(reasons, Not(Contains(HasSubstr("costs much"))));
  solve(128, List().set("Block Size", 1));
  EXPECT_EQ(last.width, 1);
  EXPECT_THAT(reasons, Contains(HasSubstr("Block Size = 1 is obeyed, but probably costs much")));
  solve(128, List().set("Num Recycled Blocks", 4));
  EXPECT_THAT(reasons, Contains(HasSubstr("Num Recycled Blocks = 4 is obeyed")));
}

}  // namespace
}  // namespace EigBiCG::Test
