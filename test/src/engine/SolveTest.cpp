// The method end to end.
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(Solve);

TYPED_TEST(Solve, PapersSettingsHalveTheProducts) {
  this->use(pdMatrix<TypeParam>(50));
  this->set("Convergence Tolerance", 1e-10);
  this->set("Deflation", "None");
  const Matrix<TypeParam> later = this->randomColumns(4);
  const Result<TypeParam> plain = this->expectSolved(later, 1e-10);
  EXPECT_EQ(plain.spaceDimension, 0);
  EXPECT_EQ(plain.reports[0].phase, Phase::Plain);

  this->rig->setParameters(Teuchos::ParameterList()
                               .set("Deflation", "Initial Guess")
                               .set("Num Eigenvectors", 10)
                               .set("Num Blocks", 40)
                               .set("Num Harvest Solves", 20)
                               .set("Restart Tolerance", 1e-8));
  const Result<TypeParam> result = this->expectSolved(this->randomColumns(20).beside(later), 1e-10);
  EXPECT_EQ(result.reports[19].phase, Phase::Harvest);
  EXPECT_EQ(result.reports[20].phase, Phase::Deflated);
  EXPECT_EQ(result.reports[20].cycles, 2);
  EXPECT_GE(result.spaceDimension, 150);
  EXPECT_LE(meanProducts(result.reports, 4), 0.5 * meanProducts(plain.reports, 4));
}

TYPED_TEST(Solve, SpacePersistsAcrossCalls) {
  this->use(pdMatrix<TypeParam>(24));
  this->set("Num Harvest Solves", 3);
  this->set("Num Eigenvectors", 8);
  std::vector<SystemReport> reports;
  for (int call = 0; call < 5; ++call) {
    const Result<TypeParam> result = this->expectSolved(this->randomColumns(1));
    EXPECT_GE(result.spaceDimension, 7 * std::min(call + 1, 3));
    EXPECT_EQ(result.reports[0].phase, call < 3 ? Phase::Harvest : Phase::Deflated);
    reports.push_back(result.reports[0]);
  }
  EXPECT_LT(2 * reports.back().products, reports.front().products);
}

TYPED_TEST(Solve, LeftRightAndSplitPreconditioning) {
  const SparseRows pd = pdMatrix<TypeParam>(16, 5);
  const auto weight = [](int i) { return twist<TypeParam>() * (1.0 + i % 7 * 10); };
  const SparseRows badlyScaled =
      tabulate(256, [&](int i, int j) { return weight(i) * entryOf(pd, i, j); });
  const SparseRows scaling =
      tabulate(256, [&](int i, int j) { return i == j ? 1.0 / weight(i) : 0.0; });
  const SparseRows smoother = tabulate(256, [](int i, int j) {
    return i == j ? 1 : i == j + 1 ? 0.3 : 0;
  });
  using Sides = std::pair<std::optional<Operator>, std::optional<Operator>>;
  for (const auto& [left, right] :
       {Sides{scaling, {}}, Sides{{}, scaling}, Sides{scaling, smoother}}) {
    this->rig = makeRig<TypeParam>();
    this->use(badlyScaled, left, right);
    this->set("Deflation", "None");
    const double plain = meanProducts(this->expectSolved(this->randomColumns(3)).reports, 3);
    this->set("Deflation", "Auto");
    this->set("Num Harvest Solves", 3);
    // Auto minimizes time, which on so few rows means fewer products only if those are dear.
    this->set("Operator Cost", 10000);
    EXPECT_LT(meanProducts(this->expectSolved(this->randomColumns(6)).reports, 3), 0.8 * plain);
    this->set("Deflation", "Initial Guess");
    EXPECT_LT(meanProducts(this->expectSolved(this->randomColumns(3)).reports, 3), 0.8 * plain);
  }
}

TYPED_TEST(Solve, ReportsEveryProduct) {
  for (const char* deflation : {"Initial Guess", "Projected", "None"}) {
    this->rig = makeRig<TypeParam>();
    std::int64_t counted = 0;
    Operator op(pdMatrix<TypeParam>(16));
    op.watcher = [&](int columns) { return (counted += columns) > 0; };
    this->use(op);
    this->set("Deflation", deflation);
    this->set("Num Harvest Solves", 2);
    const Result<TypeParam> result = this->expectSolved(this->randomColumns(7));
    // LinearProblem::setProblem makes one product a column of its own.
    EXPECT_DOUBLE_EQ(7 * meanProducts(result.reports, 7), static_cast<double>(counted - 7))
        << deflation;
  }
}

TYPED_TEST(Solve, AColumnDoesNotDependOnItsBatch) {
  this->use(pdMatrix<TypeParam>(12));
  this->set("Deflation", "None");
  this->set("Inner Precision", "Full");
  // Otherwise the first system would restart when it moves to the copies.
  this->set("Expected Systems", 1000);
  Matrix<TypeParam> b = this->randomColumns(5);
  b.setBlock(0, 1, b.block(0, 1, 144, 1) * 1e-4);
  this->set("Residual Scaling", "None");
  const Result<TypeParam> together = this->expectSolved(b, 1e-4);
  this->set("Block Size", 1);
  const Result<TypeParam> alone = this->expectSolved(b, 1e-4);
  EXPECT_LT(together.reports[1].iterations, together.reports[0].iterations);
  for (int j = 0; j < 5; ++j)
    EXPECT_NEAR(together.reports[j].iterations, alone.reports[j].iterations, 2);
}

}  // namespace
}  // namespace EigBiCG::Test
