// Columns of one call that depend on each other.
#include <gmock/gmock.h>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;

EIGBICG_RIG_SUITE(DependentColumns);

TYPED_TEST(DependentColumns, CostWhatTheirRankDoesAtAnyScale) {
  this->use(pdMatrix<TypeParam>(20), {}, diagonal(std::vector<Complex>(400, 0.25)));
  const double each = this->plainProducts(this->randomColumns(2));
  Matrix<TypeParam> mixture = randomMatrix<TypeParam>(3, 40);
  for (int j = 0; j < 40; ++j)
    mixture.setBlock(0, j,
                     mixture.block(0, j, 3, 1) * TypeParam(j == 7 ? 0 : std::pow(10.0, j - 20)));
  const auto result = this->expectSolved(this->randomColumns(3) * mixture);
  EXPECT_THAT(result.decisions, Contains(HasSubstr("40 columns are combinations of 3 directions")));
  EXPECT_LT(40 * meanProducts(result.reports, 40), 5 * each + 2 * 40);
  EXPECT_GT(result.reports.back().products, each / 40);
  EXPECT_EQ(result.x.block(0, 7, 400, 1).norm(), 0);
}

TYPED_TEST(DependentColumns, AWeakDirectionGetsOnlyTheDigitsThatItNeeds) {
  const auto products = [&](double weight) {
    this->rig = makeRig<TypeParam>();
    this->use(pdMatrix<TypeParam>(20));
    this->set("Num Harvest Solves", 0);
    Matrix<TypeParam> weights = Matrix<TypeParam>::identity(9) * TypeParam(weight);
    weights(0, 0) = 1;
    const auto b = randomMatrix<TypeParam>(400, 9) * weights * randomMatrix<TypeParam>(9, 24, 2);
    return meanProducts(this->expectSolved(b).reports, 24);
  };
  EXPECT_LT(products(1e-7), 0.7 * products(1));
}

TYPED_TEST(DependentColumns, GuessesCountAndIndependentColumnsAreLeftAlone) {
  this->use(pdMatrix<TypeParam>(12));
  const Matrix<TypeParam> b = this->randomColumns(2) * randomMatrix<TypeParam>(2, 12);
  const auto result = this->rig->solve(b, this->randomColumns(12) * TypeParam(0.01));
  EXPECT_THAT(result.decisions, testing::Not(Contains(HasSubstr("combinations"))));
  for (int j = 0; j < 12; ++j) EXPECT_LT(trueResidual(this->matrix, b, result.x, j), 2e-8);
}

TYPED_TEST(DependentColumns, AFailureIsReportedForEachColumn) {
  this->use(pdMatrix<TypeParam>(20));
  this->set("Maximum Iterations", 3);
  const Matrix<TypeParam> b = this->randomColumns(2) * randomMatrix<TypeParam>(2, 8);
  const auto result = this->solve(b);
  for (int j = 0; j < 8; ++j) {
    EXPECT_EQ(result.reports[j].reason, StopReason::MaximumIterations);
    EXPECT_NEAR(result.reports[j].residual, trueResidual(this->matrix, b, result.x, j), 1e-12);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
