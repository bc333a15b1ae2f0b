// Symmetric operators that nobody has declared so.
#include <gmock/gmock.h>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// A grid's Laplacian less a shift. A phase makes it complex and Hermitian.
SparseRows helmholtz(int side, Complex shift, double phase = 0) {
  SparseRows matrix = pdMatrix<double>(side, 0);
  for (int i = 0; i < side * side; ++i) {
    for (std::size_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k) {
      auto& [j, value] = matrix.entries[k];
      value = j == i ? value - shift + 0.01 * std::sin(i)
                     : value * std::polar(1.0, j > i ? phase : -phase);
    }
  }
  return matrix;
}

SparseRows smoothing(int order) {
  return tabulate(order, [](int i, int j) {
    return i == j ? 1 + 0.2 * std::cos(i) : std::abs(i - j) == 1 ? 0.2 : 0;
  });
}

template <class S>
class Symmetric : public RigTest<S> {
 protected:
  static bool used(const Result<S>& result) {
    return testing::Value(result.decisions, Contains(HasSubstr("by symmetry")));
  }
};
TYPED_TEST_SUITE(Symmetric, Fields, );
using ComplexSymmetric = Symmetric<Complex>;

TYPED_TEST(Symmetric, AHarvestTakesHalfTheProductsOfBiCGOnEitherSideDefiniteOrNot) {
  const std::optional<Operator> none;
  const std::optional<Operator> some = smoothing(400);
  for (const double shift : {0.0, 0.3}) {
    for (const auto& [left, right] : {std::pair(none, none), {some, none}, {none, some}}) {
      std::vector<double> products;
      for (const char* deflation : {"Galerkin", "Auto"}) {
        this->rig = makeRig<TypeParam>();
        this->use(helmholtz(20, shift, isComplex<TypeParam> ? 0.4 : 0), left, right);
        this->set("Deflation", deflation);
        this->set("Num Eigenvectors", 4);
        const auto result = this->expectSolved(randomMatrix<TypeParam>(400, 20));
        EXPECT_EQ(this->used(result), !products.empty());
        EXPECT_EQ(result.reports[0].recoveries, 0);
        products.push_back(static_cast<double>(result.reports[0].products));
      }
      EXPECT_LT(products[1], 0.62 * products[0]) << shift << left.has_value() << right.has_value();
    }
  }
}

TEST_F(ComplexSymmetric, WavesGiveEigentripletsFromOneBasis) {
  use(helmholtz(16, {0.05, 0.02}), {}, diagonal(std::vector<Complex>(256, {0.25, 0.1})));
  if (!rig->operators(false)->backend().conjugateEntries(rig->toBlock(randomColumns(1))))
    GTEST_SKIP() << "this vector type cannot be conjugated";
  set("Num Harvest Solves", 3);
  EXPECT_TRUE(used(expectSolved(randomColumns(20))));
  const SparseRows whole = scaled(matrix, {0.25, 0.1});
  const auto pairs = rig->eigenpairs({3});
  ASSERT_EQ(pairs.values.size(), 3U);
  for (int j = 0; j < 3; ++j) {
    const Complex value = pairs.values[j].value;
    const Matrix<Complex> q = pairs.left.block(0, j, 256, 1);
    EXPECT_LT(distanceTo(denseEigenvalues(whole), value), 1e-6);
    EXPECT_LT((times(adjointOf(whole), q) - q * std::conj(value)).norm(), 1e-3 * std::abs(value));
  }
}

TYPED_TEST(Symmetric, APreconditionerThatDoesNotMatchRulesItOut) {
  this->use(helmholtz(12, 0), {}, tabulate(144, [](int i, int j) {
              return i == j ? 1 : i == j + 1 ? 0.3 : 0;
            }));
  EXPECT_FALSE(this->used(this->expectSolved(this->randomColumns(3))));
}

TYPED_TEST(Symmetric, AHugeEntryDoesNotHideThatTheOthersAreUnsymmetric) {
  SparseRows penalized = pdMatrix<double>(20, 10);
  penalized.entries[0].value = 1e16;
  Matrix<TypeParam> b = randomMatrix<TypeParam>(400, 4);
  b.setBlock(0, 0, Matrix<TypeParam>(1, 4));
  this->use(penalized);
  this->set("Maximum Iterations", 20000);
  EXPECT_FALSE(this->used(this->expectSolved(b)));

  // Without entries, a first b of zero tells the probe nothing, so it is left to the solves.
  b.setBlock(0, 0, Matrix<TypeParam>(400, 1));
  for (const Operator& op : {matrixFree(penalized), Operator(penalized)}) {
    this->rig = makeRig<TypeParam>();
    this->use(op);
    this->set("Maximum Iterations", 20000);
    this->set("Num Harvest Solves", 1);
    const bool hidden = !this->seesEntries();
    EXPECT_EQ(this->used(this->expectSolved(b)), hidden);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
