// X, B and a space as views of other multivectors. The rig checks that nothing else changes.
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(Views);

TYPED_TEST(Views, EveryKindOfXWithEveryKindOfB) {
  for (const Layout layout : {Layout::Contiguous, Layout::Mixed}) {
    this->use(pdMatrix<TypeParam>(7), {}, {}, layout);
    for (const View x : allViews) {
      for (const View b : allViews) {
        SCOPED_TRACE(testing::Message() << "X " << int(x) << ", B " << int(b));
        this->rig->habits = {x, b};
        for (const int columns : {1, 3}) this->expectSolved(this->randomColumns(columns));
      }
    }
  }
}

TYPED_TEST(Views, BatchesDependentColumnsAndGuesses) {
  const SparseRows jacobi = diagonal(std::vector<Complex>(100, 0.25));
  for (const View kind : allViews) {
    SCOPED_TRACE(int(kind));
    this->rig = makeRig<TypeParam>();
    this->rig->habits = {kind, kind};
    this->use(pdMatrix<TypeParam>(10), jacobi);
    this->expectSolved(this->randomColumns(21));
    this->expectSolved(this->randomColumns(2) * randomMatrix<TypeParam>(2, 20));
    const Matrix<TypeParam> exact = this->randomColumns(3);
    this->set("Explicit Residual Scaling", "Norm of RHS");
    const auto result = this->rig->solve(times(this->matrix, exact), exact);
    EXPECT_TRUE(result.converged);
    EXPECT_EQ((result.x - exact).norm(), 0);
  }
}

TYPED_TEST(Views, ASpaceIsTakenFromTheViewsOwnColumns) {
  std::vector<Complex> entries(30);
  for (int i = 0; i < 30; ++i) entries[i] = i + 1;
  const auto units = Matrix<TypeParam>::identity(30).columns({0, 2, 5});
  for (const View kind : allViews) {
    SCOPED_TRACE(int(kind));
    this->rig = makeRig<TypeParam>();
    this->rig->habits = {kind, kind};
    this->use(diagonal(entries));
    this->set("Num Harvest Solves", 0);
    this->rig->setSpace(units, units);
    this->expectSolved(this->randomColumns(2));
    const auto pairs = this->rig->eigenpairs({});
    ASSERT_EQ(pairs.values.size(), 3U);
    for (const auto& [j, row] : {std::pair(0, 0), {1, 2}, {2, 5}}) {
      EXPECT_NEAR(pairs.values[j].value.real(), row + 1, 1e-12);
      EXPECT_NEAR(std::abs(pairs.right(row, j) * pairs.left(row, j)), 1, 1e-12);
    }
  }
}

}  // namespace
}  // namespace EigBiCG::Test
