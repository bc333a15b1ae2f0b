#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/dense/Spectrum.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Dense : public testing::Test {};
TYPED_TEST_SUITE(Dense, Fields, );

TYPED_TEST(Dense, FactorizationsSolve) {
  const auto a = randomMatrix<TypeParam>(7, 7);
  const auto b = randomMatrix<TypeParam>(7, 2, 2);
  EXPECT_LT((a * Lu<TypeParam>(a).solve(b) - b).norm(), 1e-12);
  EXPECT_LT((a.adjoint() * Lu<TypeParam>(a).solveAdjoint(b) - b).norm(), 1e-12);
  const auto tall = a.columns({0, 1, 2, 0});
  EXPECT_LT((tall.adjoint() * (tall * Svd<TypeParam>(tall).solve(b) - b)).norm(), 1e-12);
  EXPECT_EQ(Svd<TypeParam>::orthonormalize(tall, 1e-12).cols(), 3);
}

TYPED_TEST(Dense, FailuresGiveEmptyResults) {
  const auto poisoned = randomMatrix<TypeParam>(4, 4) * TypeParam(NAN);
  EXPECT_FALSE(Lu<TypeParam>(poisoned).regular());
  EXPECT_FALSE(Lu<TypeParam>(Matrix<TypeParam>(4, 4)).regular());
  EXPECT_EQ(Svd<TypeParam>(poisoned).rank(0), 0);
  EXPECT_EQ(Spectrum<TypeParam>(poisoned, true).truncate(2, 4).size(), 0);
}

TEST(Spectrum, TruncationNeverSplitsAPair) {
  const Spectrum<double> all(times(rotationBlocks(4), Matrix<double>::identity(8)), true);
  EXPECT_LT(std::abs(all.values()[2] - Complex(2, 1)), 1e-14);
  EXPECT_EQ(Spectrum<double>(all).truncate(3, 4).size(), 4);
  EXPECT_EQ(Spectrum<double>(all).truncate(3, 3).size(), 2);
  EXPECT_EQ(Spectrum<double>(all).truncate(20, 20).left().cols(), 8);
}

}  // namespace
}  // namespace EigBiCG::Test
