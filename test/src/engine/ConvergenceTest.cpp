// When a system counts as solved. Each x is compared with that of dense LAPACK.
#include <gmock/gmock.h>

#include "eigbicg/operators/Probes.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Convergence : public RigTest<S> {
 protected:
  static constexpr int gridSide = 14;
  static constexpr int gridPoints = gridSide * gridSide;
  /// The grid's condition number is under 100.
  static constexpr double allowedError = 1e-5;

  static SparseRows jacobi(const SparseRows& matrix) {
    return tabulate(gridPoints,
                    [&](int i, int j) { return i == j ? 1.0 / entryOf(matrix, i, i) : 0; });
  }
  /// Loads inside, and values of this size on the edge.
  Matrix<S> loads(int count, double edge, double inside = 1) {
    Matrix<S> b = randomMatrix<S>(gridPoints, count, ++this->seed);
    for (std::size_t k = 0; k < b.size(); ++k)
      b.data()[k] *= onEdge(static_cast<int>(k) % gridPoints, gridPoints) ? edge : inside;
    return b;
  }
  Result<S> expectAccurate(const Matrix<S>& b) {
    Result<S> result = this->solve(b);
    for (const SystemReport& report : result.reports)
      EXPECT_STREQ(toString(report.reason), "converged");
    EXPECT_LT(DenseEquilibrated<S>(this->matrix).error(b, result.x), allowedError);
    return result;
  }
  void start(const Operator& op, const std::optional<Operator>& left = {},
             const std::optional<Operator>& right = {}, Layout layout = Layout::Contiguous) {
    this->rig = makeRig<S>();
    this->use(op, left, right, layout);
  }

  const SparseRows grid = pdMatrix<S>(gridSide, 3);
};
TYPED_TEST_SUITE(Convergence, Fields, );

#define EIGBICG_SKIP_WITHOUT_ENTRIES() \
  this->use(this->grid);               \
  if (!this->seesEntries()) GTEST_SKIP() << "these operators show no entries"

TYPED_TEST(Convergence, ThePreconditionedResidualMustPassAsInBelos) {
  const SparseRows penalized = withPenalty(this->grid, 1e30);
  for (const char* scaling : {"Auto", "Norm of Preconditioned Initial Residual", "Norm of RHS"}) {
    for (const int columns : {1, 6}) {
      SCOPED_TRACE(testing::Message() << scaling << ", " << columns << " columns");
      this->start(matrixFree(penalized), this->jacobi(penalized));
      this->set("Implicit Residual Scaling", scaling);
      this->expectAccurate(this->loads(columns, 1e30));
    }
  }
}

TYPED_TEST(Convergence, PenaltyRowsDoNotHideTheOthers) {
  EIGBICG_SKIP_WITHOUT_ENTRIES();
  using Sides = std::pair<std::optional<Operator>, std::optional<Operator>>;
  for (const double penalty : {1e4, 1e30}) {
    const SparseRows penalized = withPenalty(this->grid, penalty);
    const SparseRows inverse = this->jacobi(penalized);
    for (const auto& [left, right] :
         {Sides{}, Sides{inverse, {}}, Sides{{}, inverse}, Sides{{}, matrixFree(inverse)}}) {
      for (const auto& [key, value] : {std::pair("Convergence Criterion", "Residual"),
                                       {"Convergence Criterion", "Backward Error"},
                                       {"Deflation", "Initial Guess"},
                                       {"Deflation", "Patches"}}) {
        SCOPED_TRACE(testing::Message() << penalty << " " << !left << !right << " " << value);
        this->start(penalized, left, right);
        this->set(key, value);
        this->set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream));
        this->expectAccurate(this->loads(5, penalty));
      }
    }
  }
}

TYPED_TEST(Convergence, TinyRowsAreSolvedBesideRowsOfTheIdentity) {
  EIGBICG_SKIP_WITHOUT_ENTRIES();
  const SparseRows network = tabulate(this->gridPoints, [&](int i, int j) {
    return onEdge(i, this->gridPoints) ? Complex(i == j) : 1e-9 * entryOf(this->grid, i, j);
  });
  for (const Layout layout : {Layout::Cyclic, Layout::FirstRankEmpty, Layout::Mixed}) {
    for (const bool flexible : {false, true}) {
      this->start(network, {}, matrixFree(this->jacobi(network)), layout);
      this->set("Flexible Gmres", flexible);
      this->expectAccurate(this->loads(3, 1, 0));
    }
  }
}

TYPED_TEST(Convergence, SupportsOfAnySizeNeedNoPreconditioner) {
  EIGBICG_SKIP_WITHOUT_ENTRIES();
  const double unsupported = this->plainProducts(this->randomColumns(2));
  this->start(withPenalty(this->grid, 1e36));
  const Result<TypeParam> result = this->expectAccurate(this->loads(2, 0));
  EXPECT_LT(meanProducts(result.reports, 2), 1.5 * unsupported)
      << testing::PrintToString(result.decisions);
}

TYPED_TEST(Convergence, ASystemWithUnsolvedRowsSaysSo) {
  const SparseRows penalized = withPenalty(this->grid, 1e30);
  const Matrix<TypeParam> b = this->loads(1, 1e30);
  const auto expectReason = [&](StopReason reason) {
    this->set("Maximum Iterations", 4);
    const Result<TypeParam> result = this->solve(b);
    EXPECT_EQ(result.converged, reason == StopReason::Converged);
    EXPECT_STREQ(toString(result.reports[0].reason), toString(reason));
    EXPECT_LT(trueResidual(penalized, b, result.x, 0), 1e-8);
    EXPECT_GT(DenseEquilibrated<TypeParam>(penalized).error(b, result.x), 1e-3);
  };
  this->start(matrixFree(penalized), this->jacobi(penalized));
  expectReason(StopReason::PreconditionedResidual);
  EIGBICG_SKIP_WITHOUT_ENTRIES();
  this->start(penalized, {}, this->jacobi(penalized));
  expectReason(StopReason::ScaledResidual);
  this->set("Scaled Residual Test", false);
  expectReason(StopReason::Converged);
}

TYPED_TEST(Convergence, TheRowTestCostsAWellScaledProblemNothing) {
  EIGBICG_SKIP_WITHOUT_ENTRIES();
  // These rows differ by more than the slack, so the test is made.
  const SparseRows uneven = tabulate(this->gridPoints, [&](int i, int j) {
    return entryOf(this->grid, i, j) * (1.0 + i % 7 * 5);
  });
  const Matrix<TypeParam> b = this->randomColumns(8);
  std::vector<double> products;
  for (const bool tested : {true, false}) {
    this->start(uneven, {}, this->jacobi(uneven));
    this->set("Scaled Residual Test", tested);
    products.push_back(meanProducts(this->expectSolved(b).reports, 8));
  }
  EXPECT_EQ(products[0], products[1]);
}

// The preconditioner magnifies the rounding of b - A x in all the rows where b is zero.
TYPED_TEST(Convergence, AWeightedResidualAtTheLevelOfRoundingPasses) {
  this->start(this->grid, tabulate(this->gridPoints, [](int i, int j) {
                return i != j ? 0 : i == 0 ? 1e-12 : 1;
              }));
  Matrix<TypeParam> b(this->gridPoints, 1);
  b(0, 0) = 1;
  this->set("Maximum Iterations", 5000);
  const Result<TypeParam> result = this->expectAccurate(b);
  this->set("Explicit Residual Scaling", "Norm of RHS");
  const Result<TypeParam> again = this->rig->solve(b, result.x);
  EXPECT_TRUE(again.converged);
  EXPECT_EQ(again.reports[0].iterations, 0);
}

// The preconditioner all but hides the last row, which the first step spoils.
TYPED_TEST(Convergence, AFailedSolveEndsNoWorseThanItsGuess) {
  this->start(tabulate(3, [](int i, int j) { return i == j   ? 1 + i
                                                    : i == 2 ? 1000
                                                             : 0; }),
              diagonal({1, 1, 1e-9}));
  this->set("Deflation", "Initial Guess");
  this->set("Maximum Iterations", 1);
  Matrix<TypeParam> b(3, 1);
  b(0, 0) = b(1, 0) = 1;
  const Result<TypeParam> result = this->solve(b);
  EXPECT_FALSE(result.converged);
  EXPECT_LE(trueResidual(this->matrix, b, result.x, 0), 1);
}

TYPED_TEST(Convergence, PenaltyRowsDoNotMakeAMatrixLookSymmetric) {
  EIGBICG_SKIP_WITHOUT_ENTRIES();
  for (const double wind : {0.0, 3.0}) {
    this->start(withPenalty(pdMatrix<double>(this->gridSide, wind), 1e30));
    const Matrix<TypeParam> b = this->loads(1, 1e30);
    const auto prepared = this->rig->prepared();
    Workspace<TypeParam> workspace(prepared.op);
    EXPECT_EQ(
        Probes<TypeParam>(workspace).symmetry({*prepared.callers, false}) == OperatorSymmetry::None,
        wind > 0);
    this->set("Hermitian", true);
    if (wind == 0) {
      this->expectAccurate(b);
    } else {
      EXPECT_THAT([&] { this->solve(b); }, testing::ThrowsMessage<std::invalid_argument>(
                                               testing::HasSubstr("not Hermitian")));
    }
  }
}

TYPED_TEST(Convergence, ASystemWithoutRowsIsSolved) {
  for (const int harvests : {-1, 1}) {
    this->start(diagonal({}));
    this->set("Num Harvest Solves", harvests);
    EXPECT_TRUE(this->solve(Matrix<TypeParam>(0, 5)).converged);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
