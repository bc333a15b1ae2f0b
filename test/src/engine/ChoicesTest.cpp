// What the solver chooses by itself, and what it does with a space over time.
#include <gmock/gmock.h>

#include <Teuchos_GlobalMPISession.hpp>

#include "support/Clock.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;

template <class S>
class Choices : public RigTest<S> {
 protected:
  static int harvests(const Result<S>& result) {
    return static_cast<int>(
        std::count_if(result.reports.begin(), result.reports.end(),
                      [](auto& report) { return report.phase == Phase::Harvest; }));
  }
};
TYPED_TEST_SUITE(Choices, Fields, );
using RealChoices = Choices<double>;

TYPED_TEST(Choices, EveryKindOfDeflationSavesProducts) {
  this->use(pdMatrix<TypeParam>(24, 2));
  const double plain = this->plainProducts(this->randomColumns(4));
  for (const char* deflation : {"Auto", "Initial Guess", "Projected", "Galerkin"}) {
    this->rig = makeRig<TypeParam>();
    this->use(this->matrix);
    this->set("Deflation", deflation);
    this->set("Operator Cost", 1000);
    const auto result = this->expectSolved(this->randomColumns(24));
    EXPECT_EQ(result.reports.back().phase, Phase::Deflated);
    EXPECT_LT(meanProducts(result.reports, 4), 0.75 * plain) << deflation;
    EXPECT_THAT(result.decisions, Contains(HasSubstr("because")));
  }
}

TEST_F(RealChoices, ASecondHarvestDoesNotFindTheFirstLeftVectorAgain) {
  use(pdMatrix<double>(24, 2));
  set("Deflation", "Initial Guess");
  std::vector<double> smallest;
  for (int harvest = 0; harvest < 2; ++harvest) {
    expectSolved(randomColumns(1));
    const EigenRequest roughly{1, Order::SmallestMagnitude, 1e200};
    smallest.push_back(std::abs(rig->eigenpairs(roughly, Source::LastHarvest).values.at(0).value));
  }
  EXPECT_GT(smallest[1], 1.5 * smallest[0]);
}

TEST_F(RealChoices, ALimitThatBiCGStabJustMeetsIsNotSpentOnAHarvest) {
  // Only with this many rows on each rank does a plain solve come first.
  use(pdMatrix<double>(static_cast<int>(80 * std::sqrt(Teuchos::GlobalMPISession::getNProc()))));
  const Matrix<double> b = randomColumns(3);
  set("Deflation", "None");
  int most = 0;
  for (const SystemReport& report : expectSolved(b).reports)
    most = std::max(most, report.iterations);
  rig = makeRig<double>();
  use(matrix);
  set("Maximum Iterations", most + most / 4);
  EXPECT_EQ(harvests(expectSolved(b)), 0);
}

TYPED_TEST(Choices, AFullSpaceIsCompressedAndGoesOnImproving) {
  this->use(pdMatrix<TypeParam>(24, 8));
  this->set("Deflation", "Projected");
  this->set("Num Recycled Blocks", 12);
  this->set("Num Eigenvectors", 12);
  const Matrix<TypeParam> later = this->randomColumns(4);
  std::vector<double> products;
  for (const int total : {1, 8}) {
    this->set("Num Harvest Solves", total);
    const auto result = this->expectSolved(this->randomColumns(total).beside(later));
    EXPECT_NEAR(result.spaceDimension, 11.5, 0.5);
    products.push_back(meanProducts(result.reports, 4));
  }
  EXPECT_LT(products[1], 0.9 * products[0]);
}

TYPED_TEST(Choices, TheHintsDecideHowLongToHarvest) {
  const auto harvestsWith = [&](int expected) {
    this->rig = makeRig<TypeParam>();
    this->use(pdMatrix<TypeParam>(30));
    this->set("Expected Systems", expected);
    this->set("Operator Cost", 5000);
    this->set("Left Vectors", "Yes");
    return this->harvests(this->expectSolved(this->randomColumns(std::min(expected, 12))));
  };
  EXPECT_EQ(harvestsWith(1), 0);
  EXPECT_EQ(harvestsWith(6), 2);
  EXPECT_GT(harvestsWith(100000), 3);
}

TYPED_TEST(Choices, ASpaceThatOnlyCostsTimeIsLeftAside) {
  // The spectrum is an even cloud, so no few eigenvalues stand out, and a space only costs time.
  const Matrix<TypeParam> noise = randomMatrix<TypeParam>(1200, 4);
  this->use(tabulate(1200, [&](int i, int j) {
    return i == j ? 3.0 : (i * 7 + j * 11) % 300 == 0 ? noise(i, j / 300) : 0.0;
  }));
  this->set("Operator Cost", 1);
  this->set("Num Eigenvectors", 40);
  this->set("Block Size", 1);
  const auto result = this->expectSolved(this->randomColumns(30));
  EXPECT_EQ(this->harvests(result), 2);
  EXPECT_EQ(result.reports.back().phase, Phase::Plain) << testing::PrintToString(result.decisions);
}

TYPED_TEST(Choices, AGivenSpaceThatProvesUselessDoesNotStopTheHarvest) {
  this->use(pdMatrix<TypeParam>(24));
  this->set("Block Size", 1);
  this->set("Operator Cost", 10000);
  this->rig->setSpace(this->randomColumns(4), this->randomColumns(4));
  const auto result = this->expectSolved(this->randomColumns(8));
  EXPECT_GT(result.spaceDimension, 4);
  EXPECT_LT(meanProducts(result.reports, 4), 0.75 * this->plainProducts(this->randomColumns(4)));
}

TEST_F(RealChoices, BiCGTakesOverWhereBiCGStabIsHopeless) {
  // The eigenvalues are 1e-3 plus i times those of a difference, on which BiCGStab's omega
  // vanishes.
  this->use(tabulate(300, [](int i, int j) {
    return i == j ? 1e-3 : std::abs(i - j) == 1 ? j - i : 0;
  }));
  this->set("Maximum Iterations", 5000);
  this->set("Num Eigenvectors", 2);
  this->set("Num Harvest Solves", 1);
  const auto result = this->expectSolved(this->randomColumns(5));
  EXPECT_GT(result.reports[1].recoveries, 0);
  for (int j = 1; j < 5; ++j)
    EXPECT_LT(result.reports[j].iterations, 6 * result.reports[0].iterations);
  // The operator that the harvest saw had an adjoint, but this one has none.
  this->use(matrixFree(scaled(this->matrix, 2), Adjoint::Throws));
  const SystemReport fallback = this->expectSolved(this->randomColumns(1)).reports[0];
  EXPECT_GT(fallback.recoveries, 0);
  // Of the methods that are left, only GMRES takes under two products an iteration.
  EXPECT_LT(static_cast<double>(fallback.products), 1.8 * fallback.iterations);
}

TYPED_TEST(Choices, ShortSolvesAreNotHarvestedUntilEigenpairsAreAskedFor) {
  this->use(tabulate(200, [](int i, int j) {
    return twist<TypeParam>() * (i == j ? (i == 0 ? 0.7 : 1) : j == i + 1 ? 0.02 : 0);
  }));
  EXPECT_EQ(this->harvests(this->expectSolved(this->randomColumns(20))), 0);
  const std::vector<Eigenvalue> values = this->rig->eigenpairs({1}).values;
  ASSERT_EQ(values.size(), 1U);
  EXPECT_LT(std::abs(values[0].value - 0.7 * twist<TypeParam>()), 1e-6);
}

TYPED_TEST(Choices, ALoneSystemMakesNoCopiesUnlessItProvesLong) {
  const SparseRows jacobi = diagonal(std::vector<Complex>(3600, 0.25));
  const SparseRows hard = pdMatrix<TypeParam>(60);
  SparseRows easy = hard;
  for (auto& entry : easy.entries) entry.value *= std::abs(entry.value) > 2 ? 2 : 1;
  for (const bool isHard : {false, true}) {
    this->rig = makeRig<TypeParam>();
    this->use(isHard ? hard : easy, {}, jacobi);
    this->set("Expected Systems", 1);
    const auto result = this->expectSolved(this->randomColumns(1));
    EXPECT_EQ(result.reports[0].recoveries, 0);
    EXPECT_EQ(testing::Value(result.decisions, Contains(HasSubstr("runs on the kernels"))),
              isHard && this->rig->prepared().op.profile().fused);
  }
}

TEST_F(RealChoices, ALargeOperatorWithoutEntriesIsTimedUnlessItsCostIsGiven) {
  const auto timedCost = [&](double seconds, int given) {
    Operator op(pdMatrix<double>(71));
    op.watcher = [seconds](int columns) { return (Clock::now += seconds * columns) > 0; };
    this->rig = makeRig<double>();
    this->use(op);
    this->set("Convergence Tolerance", 0.1);
    this->set("Operator Cost", given);
    for (const std::string& text : this->expectSolved(this->randomColumns(2), 0.1).decisions) {
      if (testing::Value(text, HasSubstr("set Operator Cost = ")))
        return std::stoi(text.substr(text.rfind('=') + 1));
    }
    return 0;
  };
  Clock::tick = 1e-6;
  const int cheap = timedCost(1e-4, -1);
  EXPECT_GT(cheap, 0);
  EXPECT_EQ(timedCost(16e-4, -1), 16 * cheap);
  EXPECT_EQ(timedCost(1e-4, 100), 0);
  Clock::tick = 0;
}

TYPED_TEST(Choices, TheSameInputGivesTheSameIterations) {
  if (!this->rig->hasOwnRandomNumbers())
    GTEST_SKIP() << "this vector type draws from a global generator";
  const Matrix<TypeParam> b = randomMatrix<TypeParam>(400, 20);
  std::vector<Matrix<TypeParam>> solutions;
  for (int run = 0; run < 2; ++run) {
    this->rig = makeRig<TypeParam>();
    this->use(pdMatrix<TypeParam>(20, 10));
    solutions.push_back(this->expectSolved(b).x);
  }
  EXPECT_EQ((solutions[0] - solutions[1]).norm(), 0);
}

TYPED_TEST(Choices, SinglePrecisionGivesWayWhenItStalls) {
  // A condition number of 1e9 is out of single precision's reach.
  const SparseRows laplacian = tabulate(30, [](int i, int j) {
    return i == j ? (i == 0 || i == 29 ? 1 : 2) + 3e-9 : std::abs(i - j) == 1 ? -1 : 0;
  });
  this->use(laplacian);
  if (!this->rig->prepared().fitsSingle()) GTEST_SKIP() << "no single precision on this path";
  this->set("Deflation", "None");
  this->set("Inner Precision", "Single");
  this->set("Convergence Tolerance", 1e-5);
  EXPECT_GT(this->expectSolved(this->randomColumns(4), 1e-5).reports[0].recoveries, 0);
  EXPECT_EQ(this->expectSolved(this->randomColumns(4), 1e-5).reports[3].recoveries, 0);
  this->use(scaled(laplacian, 1e30));
  EXPECT_FALSE(this->rig->prepared().fitsSingle());
}

}  // namespace
}  // namespace EigBiCG::Test
