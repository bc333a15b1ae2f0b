// Systems that start from the solutions before them.
#include "eigbicg/guess/EarlierSolutions.hpp"

#include <numeric>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(Guesses);

TYPED_TEST(Guesses, ARepeatIsFreeAndTakesNoHarvest) {
  this->use(pdMatrix<TypeParam>(20));
  this->set("Num Harvest Solves", 2);
  Matrix<TypeParam> b = this->randomColumns(4);
  b.setBlock(0, 1, b.block(0, 0, 400, 1) * toField<TypeParam>(-1e6 * twist<TypeParam>()));
  const auto result = this->expectSolved(b);
  EXPECT_EQ(result.reports[1].iterations, 0);
  // The image of the stored solution, the true residual and the final check
  EXPECT_LE(result.reports[1].products, 3);
  EXPECT_EQ(result.reports[2].phase, Phase::Harvest);
}

TYPED_TEST(Guesses, ASmoothPathGetsCheapAlsoWithALeftPreconditionerAndAFullStore) {
  const auto laterProducts = [&](int stored) {
    this->rig = makeRig<TypeParam>();
    this->use(pdMatrix<TypeParam>(20), diagonal(std::vector<Complex>(400, 0.25)));
    this->set("Num Stored Solutions", stored);
    const Matrix<TypeParam> modes = randomMatrix<TypeParam>(400, 40);
    std::vector<SystemReport> reports;
    for (int step = 0; step < 30; ++step) {
      Matrix<TypeParam> weights(40, 1);
      for (int k = 0; k < 40; ++k) weights(k, 0) = std::pow(0.5, k) * std::cos(0.02 * k * step);
      reports.push_back(this->expectSolved(modes * weights).reports[0]);
    }
    return meanProducts(reports, 10);
  };
  EXPECT_LT(laterProducts(12), 0.6 * laterProducts(0));
}

TYPED_TEST(Guesses, TheStoreFollowsAChangingMatrix) {
  const SparseRows pd = pdMatrix<TypeParam>(20);
  const Matrix<TypeParam> b = randomMatrix<TypeParam>(400, 1);
  for (int step = 0; step < 4; ++step) {
    this->use(scaled(pd, 1 + step));
    EXPECT_EQ(this->expectSolved(b).reports[0].iterations <= 2, step > 0) << step;
  }
}

TYPED_TEST(Guesses, ALargeStoreThatGainsLittleIsNotUsed) {
  constexpr int rows = 4000;
  this->use(diagonal(std::vector<Complex>(rows, 1)));
  const auto prepared = this->rig->prepared();
  const Matrix<TypeParam> x = this->randomColumns(16);
  EarlierSolutions<TypeParam> store;
  const auto helps = [&](double noise) {
    const auto r = x.resized(rows, 1) - this->randomColumns(1) * TypeParam(noise);
    return store.combination(prepared.op, this->rig->toBlock(r), {r.norm()}).rows() > 0;
  };
  store.remember(prepared.op, this->rig->toBlock(x), {0}, 16);
  EXPECT_TRUE(helps(3));
  std::vector<int> others(15);
  std::iota(others.begin(), others.end(), 1);
  store.remember(prepared.op, this->rig->toBlock(x), others, 16);
  EXPECT_FALSE(helps(3));
  EXPECT_TRUE(helps(0.5));
}

TYPED_TEST(Guesses, UnrelatedSystemsPayAlmostNothing) {
  const auto products = [&](int stored) {
    this->rig = makeRig<TypeParam>();
    this->use(pdMatrix<TypeParam>(30));
    this->rig->setParameters(Teuchos::ParameterList()
                                 .set("Deflation", "None")
                                 .set("Block Size", 1)
                                 .set("Num Stored Solutions", stored));
    return 32 * meanProducts(this->expectSolved(randomMatrix<TypeParam>(900, 32)).reports, 32);
  };
  EXPECT_NEAR(products(32), products(0), 6);
}

}  // namespace
}  // namespace EigBiCG::Test
