// Patches of patches on one rank's matrix, and the search for nodes.
#include "eigbicg/patches/Multilevel.hpp"

#include <gtest/gtest.h>

#include "eigbicg/patches/Nodes.hpp"
#include "eigbicg/stages/Adjoint.hpp"
#include "eigbicg/stages/HostPlan.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
Kernels::HostMatrix<S> hostMatrixOf(const SparseRows& matrix) {
  Kernels::HostMatrix<S> host{static_cast<int>(matrix.shape.cols), {0}, {}, {}};
  for (int row = 0; row < matrix.shape.rows; ++row, host.endRow()) {
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      host.add(static_cast<int>(matrix.entries[k].column), toField<S>(matrix.entries[k].value));
  }
  return host;
}

template <class S>
class CoarseCycle : public testing::Test {
 protected:
  /// With a budget that is too small for a factorization of the whole.
  bool make(const SparseRows& rows, const Matrix<S>& vectors, double operationsPerRow = 300) {
    matrix = scaled(rows, twist<S>());
    std::vector<std::vector<S>> columns;
    for (const S* first = vectors.data(); first != vectors.data() + vectors.size();
         first += vectors.rows())
      columns.emplace_back(first, first + vectors.rows());
    const auto solve = Patches::Multilevel<S>::solver(
        hostMatrixOf<S>(matrix), columns, {HUGE_VAL, operationsPerRow * vectors.rows()});
    if (!solve) return false;
    plan = Stages::Plan<S>(vectors.rows());
    plan.finish(solve->smoother(plan, Stages::input, Stages::nothing));
    levels = solve->levels;
    return true;
  }
  bool makeOnCube(int side, double shift, double operationsPerRow = 300) {
    Matrix<S> ones(side * side * side, 1);
    std::fill_n(ones.data(), ones.size(), S(1));
    return make(cubeMatrix(side, shift), ones, operationsPerRow);
  }

  static Matrix<S> applied(const Stages::HostPlan<S>& host, Matrix<S> x) {
    const std::vector<S> y = host.apply({x.data(), x.data() + x.size()});
    std::copy(y.begin(), y.end(), x.data());
    return x;
  }
  /// Of so many cycles for A x = b.
  Matrix<S> iterate(const Matrix<S>& b, int cycles) const {
    const Stages::HostPlan<S> host(plan);
    Matrix<S> x(b.rows(), 1);
    for (int i = 0; i < cycles; ++i) x = x - applied(host, times(matrix, x) - b);
    return x;
  }
  /// Relative to a random solution.
  double errorAfter(int cycles) const {
    const Matrix<S> x = randomMatrix<S>(plan.rows(Stages::input), 1);
    return (iterate(times(matrix, x), cycles) - x).norm() / x.norm();
  }

  SparseRows matrix;
  Stages::Plan<S> plan{0};
  int levels = 0;
};
TYPED_TEST_SUITE(CoarseCycle, Fields, );

TYPED_TEST(CoarseCycle, ConvergesAtAnySizeOnMoreAndMoreLevels) {
  for (const auto& [side, operations, expected] : {std::tuple(12, 300, 2), {28, 30, 3}}) {
    ASSERT_TRUE(this->makeOnCube(side, 1e-4, operations));
    EXPECT_EQ(this->levels, expected);
    EXPECT_LT(this->errorAfter(20), 1e-5) << side;
  }
}

TYPED_TEST(CoarseCycle, IsADirectSolveWhereThatIsWithinTheBudget) {
  ASSERT_TRUE(this->makeOnCube(6, 1e-2, 1e6));
  EXPECT_EQ(this->levels, 1);
  EXPECT_LT(this->errorAfter(1), 1e-11);
}

TYPED_TEST(CoarseCycle, TakesBlocksWithAVectorForEachOfTheirRows) {
  // Two unknowns a cell are so tightly coupled that a point smoother would fail.
  const SparseRows cube = cubeMatrix(12, 1e-4);
  SparseRows pairs{{3456, 3456}, {0}, {}};
  Matrix<TypeParam> ones(3456, 2);
  for (int row = 0; row < 3456; ++row, pairs.closeRow()) {
    ones(row, row % 2) = 1;
    for (std::size_t k = cube.starts[row / 2]; k < cube.starts[row / 2 + 1]; ++k) {
      for (const int j : {0, 1})
        pairs.entries.push_back(
            {2 * cube.entries[k].column + j, cube.entries[k].value * (j == row % 2 ? 1 : 0.99)});
    }
  }
  ASSERT_TRUE(this->make(pairs, ones));
  EXPECT_GT(this->levels, 1);
  EXPECT_LT(this->errorAfter(20), 1e-5);
}

TYPED_TEST(CoarseCycle, HasAnAdjoint) {
  using S = TypeParam;
  ASSERT_TRUE(this->makeOnCube(12, 1e-2));
  const Stages::Plan<S> adjoint = Stages::adjointOf(this->plan);
  const Matrix<S> x = randomMatrix<S>(1728, 1, 1);
  const Matrix<S> y = randomMatrix<S>(1728, 1, 2);
  const Matrix<S> forward = y.adjoint() * this->applied(Stages::HostPlan<S>(this->plan), x);
  EXPECT_LT((forward - this->applied(Stages::HostPlan<S>(adjoint), y).adjoint() * x).norm(),
            1e-10 * forward.norm());
}

TYPED_TEST(CoarseCycle, SolvesASingularSystemWithABoundedSolution) {
  ASSERT_TRUE(this->makeOnCube(12, 0));
  const Matrix<TypeParam> exact = randomMatrix<TypeParam>(1728, 1);
  const Matrix<TypeParam> b = times(this->matrix, exact);
  const Matrix<TypeParam> x = this->iterate(b, 20);
  EXPECT_LT(trueResidual(this->matrix, b, x, 0), 1e-5);
  EXPECT_LT(x.norm(), 10 * exact.norm());
}

TYPED_TEST(CoarseCycle, IsRefusedWhereItWouldDiverge) {
  EXPECT_FALSE(this->makeOnCube(12, -2));
  // The diagonal of an inner row is zero.
  EXPECT_FALSE(this->makeOnCube(12, -6));
}

TEST(Nodes, AreFoundOnlyWhereAllRowsComeInThem) {
  const auto size = [](const SparseRows& matrix) {
    return Patches::unknownsPerNode(hostMatrixOf<double>(matrix), {});
  };
  const auto chain = [](int unknowns, int inNodes) {
    return tabulate(840, [=](int i, int j) {
      return std::abs(std::max(i, j) < inNodes ? i / unknowns - j / unknowns : i - j) <= 1 ? 1 : 0;
    });
  };
  for (int unknowns = 1; unknowns <= 8; ++unknowns) EXPECT_EQ(size(chain(unknowns, 840)), unknowns);
  EXPECT_EQ(size(trussMatrix(240, 6)), 2);
  // As velocities that are followed by pressures
  EXPECT_EQ(size(chain(2, 740)), 1);
  EXPECT_EQ(size(cubeMatrix(12, 1)), 1);
  EXPECT_EQ(size(diagonal(std::vector<Complex>(840, 1))), 1);
}

}  // namespace
}  // namespace EigBiCG::Test
