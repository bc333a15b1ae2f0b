// The minimal-residual way, which a dear operator calls for.
#include <gmock/gmock.h>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(FewestProducts);

TYPED_TEST(FewestProducts, EverySolveImprovesTheSpaceAtAnyScaleAndWithoutAnAdjoint) {
  for (const double scale : {1.0, 1e10}) {
    this->rig = makeRig<TypeParam>();
    this->use(matrixFree(scaled(pdMatrix<TypeParam>(18, 5), scale), Adjoint::Throws));
    this->set("Operator Cost", 1e6);
    this->set("Record History", true);
    this->set("Num Stored Solutions", 0);
    const double plain = this->plainProducts(this->randomColumns(2));
    const auto result = this->expectSolved(this->randomColumns(8));
    EXPECT_THAT(result.decisions, testing::Contains(testing::HasSubstr("minimal residual")));
    EXPECT_LT(result.reports[0].products, 0.9 * plain);
    EXPECT_LT(result.reports[7].products, 0.35 * plain);
    for (std::size_t j = 1; j < 8; ++j) {
      EXPECT_TRUE(
          std::is_sorted(result.reports[j].history.rbegin(), result.reports[j].history.rend()));
      // Beside its steps: the residuals of the guess and of the result, and the final check
      EXPECT_LE(result.reports[j].products, result.reports[j].iterations + 3);
    }
  }
}

TYPED_TEST(FewestProducts, AShortBasisRestartsOnAnIndefiniteProblem) {
  SparseRows shifted = pdMatrix<TypeParam>(16, 2);
  for (auto& entry : shifted.entries) entry.value *= std::abs(entry.value) > 2 ? 0.93 : 1;
  this->use(shifted, diagonal(std::vector<Complex>(256, 0.25)));
  this->rig->setParameters(Teuchos::ParameterList()
                               .set("Operator Cost", 1e6)
                               .set("Num Eigenvectors", 4)
                               .set("Num Recycled Blocks", 16));
  const auto result = this->expectSolved(this->randomColumns(4));
  EXPECT_GT(result.reports[0].iterations, 55);
  EXPECT_LT(result.reports[3].products, 0.7 * static_cast<double>(result.reports[0].products));
  for (const SystemReport& report : result.reports) EXPECT_EQ(report.recoveries, 0);
  EXPECT_LE(result.spaceDimension, 16);
}

TYPED_TEST(FewestProducts, EigentripletsStillComeOut) {
  this->use(pdMatrix<TypeParam>(16, 3));
  this->set("Operator Cost", 1e6);
  this->expectSolved(this->randomColumns(4));
  const auto pairs = this->rig->eigenpairs({1});
  ASSERT_EQ(pairs.left.cols(), 1);
  EXPECT_LT(std::abs(pairs.values[0].value / pdEigenvalues<TypeParam>(16, 3)[0] - 1.0), 1e-6);
  this->expectSolved(this->randomColumns(2));
}

}  // namespace
}  // namespace EigBiCG::Test
