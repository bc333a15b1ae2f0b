// One solver for A x = b and A^H x = b.
#include <gmock/gmock.h>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Transposed : public RigTest<S> {
 protected:
  /// Expects success for the matrix or its adjoint.
  Result<S> solveIn(bool transposed, int columns) {
    this->set("Transposed", transposed);
    const SparseRows forward = this->matrix;
    if (transposed) this->matrix = adjointOf(forward);
    Result<S> result = this->expectSolved(this->randomColumns(columns));
    this->matrix = forward;
    return result;
  }
  static int harvestsIn(const Result<S>& result) {
    return std::count_if(result.reports.begin(), result.reports.end(),
                         [](const SystemReport& report) { return report.phase == Phase::Harvest; });
  }

  const SparseRows grid = pdMatrix<S>(24, 8);
};
TYPED_TEST_SUITE(Transposed, Fields, );

// With these two preconditioners L A R = I, but only if the adjoints take each other's sides.
TYPED_TEST(Transposed, SplitPreconditionersKeepTheirEffect) {
  using S = TypeParam;
  constexpr int order = 40;
  const Complex ratio = 0.9 * twist<S>();
  const auto size = [](int i) { return (1.0 + i % 7) * twist<S>(); };
  // A = (I - ratio N) D for the shift N
  this->use(tabulate(order,
                     [&](int i, int j) {
                       return (i == j ? 1.0 : i == j + 1 ? -ratio : 0.0) * size(j);
                     }),
            tabulate(order, [&](int i, int j) { return i >= j ? std::pow(ratio, i - j) : 0.0; }),
            tabulate(order, [&](int i, int j) { return i == j ? 1.0 / size(i) : 0.0; }));
  this->set("Inner Precision", "Full");
  for (const bool transposed : {true, false, true}) {
    for (const SystemReport& report : this->solveIn(transposed, 3).reports)
      EXPECT_LE(report.iterations, 1) << transposed;
  }
}

TYPED_TEST(Transposed, TheToleranceIsRelativeToTheTransposedResidualOfTheGuess) {
  using S = TypeParam;
  const SparseRows adjoint = adjointOf(this->grid);
  for (const Layout layout : {Layout::Contiguous, Layout::Mixed}) {
    this->use(this->grid, {}, {}, layout);
    this->set("Transposed", true);
    this->set("Convergence Tolerance", 1e-4);
    const Matrix<S> exact = this->randomColumns(2);
    const Matrix<S> b = times(adjoint, exact);
    const Matrix<S> guess = exact - this->randomColumns(2) * S(1e-5);
    const Result<S> result = this->rig->solve(b, guess);
    EXPECT_TRUE(result.converged);
    for (int j = 0; j < 2; ++j) {
      const double reduction =
          trueResidual(adjoint, b, result.x, j) / trueResidual(adjoint, b, guess, j);
      EXPECT_LE(reduction, 1.001e-4);
      EXPECT_NEAR(result.reports[j].residual, reduction, 1e-3 * reduction);
    }
  }
}

TYPED_TEST(Transposed, EitherDirectionsHarvestsServeTheOther) {
  using S = TypeParam;
  for (const bool first : {false, true}) {
    this->rig = makeRig<S>();
    this->use(matrixFree(this->grid));
    this->set("Deflation", "Initial Guess");
    this->set("Num Harvest Solves", 8);
    const double own = meanProducts(this->solveIn(first, 12).reports, 4);
    const Matrix<S> right = this->rig->space().first;
    const Result<S> other = this->solveIn(!first, 6);
    EXPECT_EQ(this->harvestsIn(other), 0);
    EXPECT_LT(meanProducts(other.reports, 4), 1.25 * own) << first;
    EXPECT_LT(own, 0.7 * this->plainProducts(this->randomColumns(2)));
    // The space that the caller sees stays that of A, and turning it again takes no products.
    EXPECT_EQ((this->rig->space().first - right).norm(), 0);
    for (const bool transposed : {first, !first})
      EXPECT_LT(this->solveIn(transposed, 1).reports[0].products, own + right.cols() * 0.75);

    const DenseEigenpairs<S> pairs = this->rig->eigenpairs({1});
    ASSERT_FALSE(pairs.values.empty());
    const S value = toField<S>(pdEigenvalues<S>(24, 8)[0]);
    EXPECT_LT((times(this->grid, pairs.right) - pairs.right * value).norm(),
              0.01 * std::abs(value));
  }
}

TYPED_TEST(Transposed, AChangingMatrixMayTakeTurnsWithItsAdjoint) {
  for (const char* deflation : {"Auto", "Galerkin", "Projected"}) {
    this->rig = makeRig<TypeParam>();
    this->set("Deflation", deflation);
    for (const double wind : {8.0, 8.5, 9.0}) {
      this->use(pdMatrix<TypeParam>(24, wind));
      for (const bool transposed : {false, true, false}) this->solveIn(transposed, 2);
    }
  }
}

TYPED_TEST(Transposed, AMatrixWithoutAnAdjointIsRefusedAndStillSolvesForward) {
  for (const Adjoint fault : {Adjoint::Ignored, Adjoint::Throws, Adjoint::Zero}) {
    // Another object that does the same has had an adjoint.
    this->use(matrixFree(this->grid));
    this->solveIn(true, 1);
    this->use(matrixFree(this->grid, fault));
    EXPECT_THAT([&] { this->solve(this->randomColumns(1)); },
                testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(
                    "a transposed solve is impossible, because the adjoint of the matrix")));
    this->set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream));
    this->solveIn(false, 1);
  }
}

TYPED_TEST(Transposed, TheClaimThatAMatrixIsHermitianIsTestedBeforeItStandsInForItsAdjoint) {
  this->set("Hermitian", true);
  this->use(matrixFree(pdMatrix<double>(24, 0), Adjoint::Throws));
  this->solveIn(true, 1);
  // CG would solve this one, but not its adjoint.
  this->use(pdMatrix<double>(24, 0.01));
  EXPECT_THAT([&] { this->solve(this->randomColumns(1)); },
              testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr("not Hermitian")));
}

}  // namespace
}  // namespace EigBiCG::Test
