#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Eigen : public RigTest<S> {
 protected:
  /// The complex vector of eigenvalue j.
  static Matrix<Complex> vectorOf(const Matrix<S>& columns, const std::vector<Eigenvalue>& values,
                                  int j) {
    const double side = isComplex<S> ? 0 : values[j].value.imag();
    Matrix<Complex> vector(columns.rows(), 1);
    for (int i = 0; i < columns.rows(); ++i) {
      const Complex unit(0, 1);
      vector(i, 0) = side == 0  ? Complex(columns(i, j))
                     : side > 0 ? columns(i, j) + unit * columns(i, j + 1)
                                : columns(i, j - 1) - unit * columns(i, j);
    }
    return vector;
  }

  void expectTrueTriplets(const DenseEigenpairs<S>& pairs, const std::vector<Complex>& exact) {
    const SparseRows adjoint = adjointOf(this->matrix);
    for (int j = 0; j < static_cast<int>(pairs.values.size()); ++j) {
      const Eigenvalue& found = pairs.values[j];
      const Matrix<Complex> u = vectorOf(pairs.right, pairs.values, j);
      const Matrix<Complex> q = vectorOf(pairs.left, pairs.values, j);
      EXPECT_LT(distanceTo(exact, found.value), 1e-3) << found.value;
      EXPECT_NEAR(u.norm(), 1, 1e-12);
      EXPECT_NEAR((times(this->matrix, u) - u * found.value).norm(), found.residual, 1e-10);
      EXPECT_NEAR((times(adjoint, q) - q * std::conj(found.value)).norm(), found.leftResidual,
                  1e-10);
      EXPECT_NEAR(std::abs((q.adjoint() * u)(0, 0)) * found.condition, 1, 1e-8);
    }
  }
};
TYPED_TEST_SUITE(Eigen, Fields, );

TYPED_TEST(Eigen, TripletsOfOneSolveAndOfTheSpace) {
  this->use(pdMatrix<TypeParam>(30, 3));
  this->set("Convergence Tolerance", 1e-12);
  this->set("Num Harvest Solves", 5);
  this->expectSolved(this->randomColumns(1), 1e-12);
  const auto ofOne = this->rig->eigenpairs({}, Source::LastHarvest);
  this->expectSolved(this->randomColumns(4), 1e-12);
  const auto ofAll = this->rig->eigenpairs({});
  const std::vector<Complex> exact = pdEigenvalues<TypeParam>(30, 3);
  ASSERT_GE(ofOne.values.size(), 3U);
  ASSERT_GE(ofAll.values.size(), 12U);
  for (int j = 0; j < 10; ++j)
    EXPECT_LT(std::abs(ofAll.values[j].value / exact[j] - 1.0), 1e-6) << j;
  this->expectTrueTriplets(ofOne, exact);
  this->expectTrueTriplets(ofAll, exact);
}

TYPED_TEST(Eigen, PairsStayTogetherInEitherOrder) {
  const SparseRows blocks = rotationBlocks(40);
  this->use(tabulate(81, [&](int i, int j) {
    return i < 80 && j < 80 ? entryOf(blocks, i, j) : i == j ? -3 : j == 80 ? 0.1 : 0;
  }));
  this->set("Num Harvest Solves", 3);
  this->expectSolved(this->randomColumns(3));
  const auto byMagnitude = this->rig->eigenpairs({3, Order::SmallestMagnitude});
  ASSERT_EQ(byMagnitude.values.size(), isComplex<TypeParam> ? 3U : 4U);
  EXPECT_NEAR(std::abs(byMagnitude.values[0].value), std::sqrt(2), 1e-6);
  this->expectTrueTriplets(byMagnitude, denseEigenvalues(this->matrix));
  EXPECT_NEAR(this->rig->eigenpairs({1, Order::SmallestRealPart}).values.at(0).value.real(), -3,
              1e-6);
}

TYPED_TEST(Eigen, PseudoEigenvaluesOfANonNormalMatrixAreNotReported) {
  for (const char* left : {"Yes", "No"}) {
    this->rig = makeRig<TypeParam>();
    this->use(pdMatrix<TypeParam>(24, 30));
    this->set("Left Vectors", left);
    this->set("Num Harvest Solves", 4);
    EXPECT_GT(this->expectSolved(this->randomColumns(4)).spaceDimension, 30);
    for (const Eigenvalue& found : this->rig->eigenpairs({}).values) {
      EXPECT_LT(distanceTo(pdEigenvalues<TypeParam>(24, 30), found.value), 1e-3)
          << found.value << left << found.residual << " " << found.condition;
    }
  }
}

TYPED_TEST(Eigen, ASpaceIsAValueThatServesTheAdjointToo) {
  this->use(pdMatrix<TypeParam>(24, 6));
  this->set("Num Harvest Solves", 3);
  const auto first = this->expectSolved(this->randomColumns(5));
  const auto [right, left] = this->rig->space();
  for (const bool adjoint : {false, true}) {
    this->rig = makeRig<TypeParam>();
    this->use(adjoint ? adjointOf(this->matrix) : this->matrix);
    this->rig->setSpace(adjoint ? left : right, adjoint ? right : left);
    const auto result = this->expectSolved(this->randomColumns(3));
    EXPECT_EQ(result.reports[0].phase, Phase::Deflated);
    EXPECT_EQ(result.spaceDimension, first.spaceDimension);
    EXPECT_LT(meanProducts(result.reports, 2), 1.3 * meanProducts(first.reports, 2));
  }
}

// The eigenvalues of a ring are 1 - cos(2 pi j / n). All but the first are double.
TYPED_TEST(Eigen, ZeroIsFoundAndDoubleValuesStayReal) {
  constexpr int n = 60;
  for (const double shift : {0.0, 0.01}) {
    this->rig = makeRig<TypeParam>();
    this->use(tabulate(n, [&](int i, int j) {
      return i == j ? 1 + shift : (i + 1) % n == j || (j + 1) % n == i ? -0.5 : 0;
    }));
    this->set("Num Harvest Solves", 6);
    this->set("Convergence Tolerance", 1e-10);
    this->solve(this->randomColumns(6));
    const std::vector<Eigenvalue> values = this->rig->eigenpairs({4}).values;
    ASSERT_EQ(values.size(), 4U);
    for (int j = 0; j < 4; ++j) {
      const int wave = (j + 1) / 2;
      EXPECT_LT(std::abs(values[j].value - (1 + shift - std::cos(2 * M_PI * wave / n))), 1e-5);
    }
  }
}

}  // namespace
}  // namespace EigBiCG::Test
