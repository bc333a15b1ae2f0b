// Solvable systems on which the planned way fails.
#include <gmock/gmock.h>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Recoveries : public RigTest<S> {
 protected:
  /// Cheap products begin with BiCGStab, and dear ones with GMRES.
  void expectSolvedAtAnyCost(const SparseRows& a, const std::optional<Operator>& right,
                             const Matrix<S>& b, double tolerance) {
    for (const int cost : {-1, 10000}) {
      SCOPED_TRACE(cost);
      this->rig = makeRig<S>();
      this->use(a, {}, right);
      this->set("Operator Cost", cost);
      this->set("Convergence Tolerance", tolerance);
      this->expectSolved(b, tolerance);
    }
  }
};
TYPED_TEST_SUITE(Recoveries, Fields, );
using ComplexRecoveries = RigTest<Complex>;

TYPED_TEST(Recoveries, ANearlySingularSystemIsNotCalledSingular) {
  const SparseRows neumann = neumannMatrix(20, 0);
  const SparseRows shifted = tabulate(400, [&](int i, int j) {
    return twist<TypeParam>() * (entryOf(neumann, i, j) + (i == j ? 1e-11 : 0));
  });
  this->expectSolvedAtAnyCost(shifted, {}, randomMatrix<TypeParam>(400, 8), 1e-3);
}

TYPED_TEST(Recoveries, OneUnknownMayHaveOtherUnits) {
  const SparseRows grid = pdMatrix<TypeParam>(16);
  this->expectSolvedAtAnyCost(
      tabulate(256, [&](int i, int j) { return entryOf(grid, i, j) * (j == 100 ? 1e-12 : 1); }), {},
      randomMatrix<TypeParam>(256, 8), 1e-8);
}

TYPED_TEST(Recoveries, UnitRowsMayStandBesideHugeOnes) {
  constexpr int width = 30;
  const auto fixed = [](int i) {
    return i % width == 0 || i % width == width - 1 || i < width || i >= width * (width - 1);
  };
  const SparseRows grid = pdMatrix<TypeParam>(width, 0);
  const SparseRows rows = tabulate(width * width, [&](int i, int j) {
    return fixed(i) ? Complex(i == j ? 1 : 0) : 1e7 * entryOf(grid, i, j);
  });
  std::vector<Complex> jacobi;
  Matrix<TypeParam> b = randomMatrix<TypeParam>(width * width, 8);
  for (int i = 0; i < b.rows(); ++i) {
    jacobi.push_back(1.0 / entryOf(rows, i, i));
    if (!fixed(i)) b.setBlock(i, 0, Matrix<TypeParam>(1, b.cols()));
  }
  this->expectSolvedAtAnyCost(rows, diagonal(jacobi), b, 1e-6);
}

TYPED_TEST(Recoveries, ASingularPreconditionerIsNamedAsAPossibleCause) {
  std::vector<Complex> jacobi(100, 0.25);
  jacobi[45] = 0;
  this->use(matrixFree(pdMatrix<TypeParam>(10)), {}, diagonal(jacobi));
  const auto result = this->solve(this->randomColumns(1));
  EXPECT_EQ(result.reports[0].reason, StopReason::Singular);
  EXPECT_THAT(toString(result.reports[0].reason), testing::HasSubstr("preconditioner"));
  // With the entries, the recovery can scale the matrix and do without the preconditioner.
  this->rig = makeRig<TypeParam>();
  this->use(pdMatrix<TypeParam>(10), {}, diagonal(jacobi));
  if (this->seesEntries()) this->expectSolved(this->randomColumns(1));
}

TEST_F(ComplexRecoveries, ARightHandSideThatDefeatsSymmetryDoesNotEndItsUse) {
  // The matrix is complex symmetric, and the first column has b^T b = 0.
  const SparseRows symmetric = scaled(pdMatrix<double>(20, 0), twist<Complex>());
  const Matrix<Complex> sound = randomMatrix<Complex>(400, 12);
  Matrix<Complex> first(400, 1);
  first(17, 0) = 1;
  first(230, 0) = Complex(0, 1);
  std::vector<double> products;
  for (const Matrix<Complex>& b : {sound, first.beside(sound)}) {
    rig = makeRig<Complex>();
    use(symmetric);
    if (!rig->operators(false)->backend().conjugateEntries(rig->toBlock(first)))
      GTEST_SKIP() << "this vector type cannot be conjugated";
    set("Num Harvest Solves", 0);
    set("Inner Precision", "Full");
    set("Block Size", 1);
    const auto result = expectSolved(b);
    EXPECT_THAT(result.decisions, testing::Contains(testing::HasSubstr("by symmetry")));
    products.push_back(meanProducts(result.reports, 6));
  }
  EXPECT_LT(products[1], 1.1 * products[0]);
}

}  // namespace
}  // namespace EigBiCG::Test
