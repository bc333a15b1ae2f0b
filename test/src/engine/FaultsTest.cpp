// Kinds of input that have broken other Krylov solvers, in every phase, alone and in batches.
#include <gmock/gmock.h>

#include <Teuchos_GlobalMPISession.hpp>

#include <Teuchos_GlobalMPISession.hpp>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Faults : public RigTest<S> {
 protected:
  /// Runs a check with a new solver in each mode.
  void inEveryMode(const std::function<void()>& check) {
    using List = Teuchos::ParameterList;
    for (const List& mode :
         {List(), List().set("Deflation", "None"),
          List().set("Deflation", "None").set("Block Size", 1),
          List().set("Deflation", "Initial Guess").set("Num Harvest Solves", 1),
          List().set("Deflation", "Projected").set("Num Harvest Solves", 1).set("Block Size", 1),
          List().set("Num Harvest Solves", 1).set("Inner Precision", "Single")}) {
      SCOPED_TRACE(testing::Message() << mode);
      this->rig = makeRig<S>();
      this->rig->setParameters(mode);
      check();
    }
  }

  /// Expects every column to fail honestly.
  Result<S> expectFailure(const Matrix<S>& b) {
    Result<S> result = this->solve(b);
    EXPECT_FALSE(result.converged);
    EXPECT_TRUE(result.x.finite());
    double worst = 0;
    for (int j = 0; j < b.cols(); ++j) {
      EXPECT_FALSE(result.reports[j].converged());
      worst = std::max(worst, trueResidual(this->matrix, b, result.x, j));
    }
    EXPECT_NEAR(result.achievedTolerance, worst, 1e-6 * worst + 1e-15);
    return result;
  }

  static Matrix<S> repeated(const std::vector<S>& column, int count = 3) {
    Matrix<S> b(static_cast<int>(column.size()), count);
    for (int j = 0; j < count; ++j) std::copy(column.begin(), column.end(), &b(0, j));
    return b;
  }
};
TYPED_TEST_SUITE(Faults, Fields, );

TYPED_TEST(Faults, ZeroColumnsTakeNoIterations) {
  this->inEveryMode([&] {
    this->use(pdMatrix<TypeParam>(8));
    Matrix<TypeParam> b = this->randomColumns(6);
    for (const int j : {0, 4}) b.setBlock(0, j, Matrix<TypeParam>(64, 1));
    const auto result = this->expectSolved(b);
    for (const int j : {0, 4}) {
      EXPECT_EQ(result.reports[j].iterations, 0);
      EXPECT_EQ(result.x.block(0, j, 64, 1).norm(), 0);
    }
  });
}

TYPED_TEST(Faults, SystemsSolvedInOneStepOrNone) {
  using S = TypeParam;
  this->inEveryMode([&] {
    this->use(diagonal(std::vector<Complex>(10, 3.0 * twist<S>())));
    EXPECT_LE(this->expectSolved(this->randomColumns(4)).reports[0].iterations, 3);

    const SparseRows spread = diagonal({1, 2, 4, 8, 16});
    this->use(spread, {}, diagonal({1, 0.5, 0.25, 0.125, 0.0625}));
    this->expectSolved(this->randomColumns(4));
    this->use(spread);
    const Matrix<S> eigenvector = this->repeated({0, 0, 4, 0, 0});
    this->expectSolved(eigenvector);

    const auto exact = this->rig->solve(eigenvector, eigenvector * S(0.25));
    EXPECT_TRUE(exact.converged);
    EXPECT_EQ(exact.reports[2].iterations, 0);
    EXPECT_EQ(exact.achievedTolerance, 0);
  });
}

TYPED_TEST(Faults, OrdersFarBelowTheWindowAndTheRanks) {
  for (const int n : {1, 2, 3}) {
    this->inEveryMode([&] {
      this->set("Num Blocks", 40);
      this->use(tabulate(
          n, [](int i, int j) { return twist<TypeParam>() * (i == j ? 3.0 + i : 0.5 * i - j); }));
      EXPECT_LE(this->expectSolved(this->randomColumns(5)).spaceDimension, n);
    });
  }
}

TYPED_TEST(Faults, BreakdownIsOvercome) {
  this->inEveryMode([&] {
    this->use(tabulate(2, [](int i, int j) { return j - i; }));
    this->expectSolved(this->repeated({1, 0}));
    this->use(tabulate(2, [](int i, int j) { return i == j ? 1e-15 : j - i; }));
    this->expectSolved(this->repeated({1, 0}));
    // The shadow product vanishes in the second step.
    this->use(
        tabulate(6, [](int i, int j) { return i == j || i == (j + 1) % 6 ? 1 + (i == j) : 0; }));
    this->expectSolved(this->repeated({1, 0, 0, 0, 0, 0}));
    this->use(tabulate(40, [](int i, int j) { return std::abs(i - j) == 1 ? j - i : 0; }));
    this->expectSolved(this->randomColumns(3));
  });
}

TYPED_TEST(Faults, ScalingChangesOnlyTheScale) {
  using S = TypeParam;
  const SparseRows pd = pdMatrix<S>(6);
  const Matrix<S> b = randomMatrix<S>(36, 4);
  this->use(pd);
  const Matrix<S> expected = this->expectSolved(b).x;
  for (const auto& [ofA, ofB] : {std::pair(1e-100, 1.0),
                                 {1e100, 1.0},
                                 {1.0, 1e-100},
                                 {1e-100, 1e100},
                                 {1.0, 1e-200},
                                 {1.0, 1e200}}) {
    this->inEveryMode([&, matrixScale = ofA, rhsScale = ofB] {
      this->use(scaled(pd, matrixScale));
      const auto result = this->expectSolved(b * S(rhsScale));
      EXPECT_LT((result.x * S(matrixScale / rhsScale) - expected).norm(), 1e-6 * expected.norm());
      EXPECT_EQ(result.reports[0].recoveries + result.reports[3].recoveries, 0);
    });
  }
}

TYPED_TEST(Faults, UnsolvableSystemsReportTheirTrueResidual) {
  this->inEveryMode([&] {
    this->use(diagonal({1, 2, 0, 3}));
    EXPECT_GE(this->expectFailure(this->repeated({1, 1, 1, 1})).achievedTolerance, 0.5 - 1e-12);
    this->use(tabulate(8, [](int i, int j) { return i == (j + 1) % 8; }));
    this->set("Maximum Iterations", 3);
    const auto result = this->expectFailure(this->repeated({1, 0, 0, 0, 0, 0, 0, 0}));
    EXPECT_EQ(result.reports[2].reason, StopReason::MaximumIterations);
    EXPECT_EQ(result.reports[2].iterations, 3);
    this->set("Maximum Iterations", 1000);
    this->expectSolved(this->repeated({1, 0, 0, 0, 0, 0, 0, 0}));
  });
}

TYPED_TEST(Faults, ProductsAreConjugated) {
  if constexpr (isComplex<TypeParam>) {
    this->inEveryMode([&] {
      this->use(pdMatrix<Complex>(12, 6));
      std::vector<Complex> isotropic(144, 1);
      std::fill_n(isotropic.begin(), 72, Complex(0, 1));
      for (const SystemReport& report : this->expectSolved(this->repeated(isotropic)).reports) {
        EXPECT_LT(report.iterations, 70);
        EXPECT_EQ(report.recoveries, 0);
      }
    });
  } else {
    GTEST_SKIP() << "only for complex scalars";
  }
}

TYPED_TEST(Faults, TheDistributionOfRowsDoesNotMatter) {
  const Matrix<TypeParam> b = randomMatrix<TypeParam>(49, 5);
  this->use(pdMatrix<TypeParam>(7, 4));
  const Matrix<TypeParam> expected = this->expectSolved(b).x;
  for (const Layout layout : {Layout::Cyclic, Layout::FirstRankEmpty, Layout::Mixed}) {
    this->inEveryMode([&] {
      this->use(this->matrix, {}, diagonal(std::vector<Complex>(49, 0.25)), layout);
      const auto result = this->rig->solve(b, b);
      EXPECT_TRUE(result.converged);
      EXPECT_LT((result.x - expected).norm(), 1e-6 * expected.norm());
    });
  }
}

TYPED_TEST(Faults, NanInTheDataIsNamedAndHarmsNothing) {
  for (const double poison : {std::nan(""), HUGE_VAL}) {
    this->inEveryMode([&] {
      const SparseRows pd = pdMatrix<TypeParam>(8);
      this->use(pd);
      Matrix<TypeParam> b = this->randomColumns(6);
      b(63, 0) = b(63, 4) = poison;
      const auto result = this->solve(b);
      EXPECT_FALSE(result.converged);
      EXPECT_TRUE(result.x.finite());
      for (int j = 0; j < 6; ++j)
        EXPECT_EQ(result.reports[j].reason,
                  j % 4 == 0 ? StopReason::NotFinite : StopReason::Converged);

      SparseRows broken = pd;
      broken.entries.back().value = poison;
      this->rig->changeInPlace(broken);
      const auto failed = this->solve(this->randomColumns(2));
      EXPECT_TRUE(failed.x.finite());
      EXPECT_EQ(failed.reports[1].reason, StopReason::NotFinite);
      EXPECT_EQ(failed.spaceDimension, result.spaceDimension);
      this->rig->changeInPlace(pd);
      this->expectSolved(this->randomColumns(2));
    });
  }
}

TYPED_TEST(Faults, AnOperatorThatFailsInMidSolve) {
  for (const bool throws : {false, true}) {
    for (const int goodProducts : {12, 70}) {
      this->inEveryMode([&] {
        int left = goodProducts;
        Operator op(pdMatrix<TypeParam>(12));
        op.watcher = [&](int columns) {
          if ((left -= columns) < 0 && throws) throw std::runtime_error("the operator gave up");
          return left >= 0;
        };
        this->use(op);
        const Matrix<TypeParam> b = this->randomColumns(4);
        if (throws) {
          EXPECT_THROW(this->solve(b), std::runtime_error);
        } else {
          const auto result = this->solve(b);
          EXPECT_TRUE(result.x.finite());
          EXPECT_EQ(result.reports.back().reason, StopReason::NotFinite);
        }
        left = 1 << 30;
        EXPECT_EQ(this->expectSolved(b).reports.back().recoveries, 0);
      });
    }
  }
}

TYPED_TEST(Faults, TheNamedScalingHoldsForAHugeGuess) {
  using S = TypeParam;
  this->inEveryMode([&] {
    this->use(pdMatrix<S>(8));
    const Matrix<S> b = this->randomColumns(4) * S(1e-8);
    const Matrix<S> guess = this->randomColumns(4) * S(1e4);
    const auto relative = this->rig->solve(b, guess);
    const Matrix<S> initial = b - times(this->matrix, guess);
    const double reached = trueResidual(this->matrix, initial, relative.x - guess, 3);
    EXPECT_TRUE(relative.converged);
    EXPECT_NEAR(relative.reports[3].residual, reached, 1e-14);

    this->set("Implicit Residual Scaling", "Norm of RHS");
    const auto strict = this->rig->solve(b, guess);
    EXPECT_TRUE(strict.converged);
    for (int j = 0; j < 4; ++j) EXPECT_LE(trueResidual(this->matrix, b, strict.x, j), 1e-8);
  });
}

TYPED_TEST(Faults, AnUnreachableToleranceIsLossOfAccuracy) {
  this->inEveryMode([&] {
    this->use(pdMatrix<TypeParam>(8));
    this->set("Convergence Tolerance", 1e-17);
    const auto result = this->expectFailure(this->randomColumns(4));
    EXPECT_TRUE(result.lossOfAccuracy);
    EXPECT_LT(result.achievedTolerance, 1e-14);
  });
}

TYPED_TEST(Faults, TheUnpreconditionedResidualDecides) {
  this->inEveryMode([&] {
    this->use(diagonal({1, 1}), diagonal({1, 1e-12}));
    this->expectSolved(this->repeated({1, 1}));
  });
}

TYPED_TEST(Faults, WithoutAnAdjointAnotherRouteDeflates) {
  const SparseRows pd = pdMatrix<TypeParam>(20, 3);
  const SparseRows smoother = tabulate(400, [](int i, int j) {
    return i == j ? 1 : i == j + 1 ? 0.2 : 0;
  });
  for (const Adjoint adjoint : {Adjoint::Ignored, Adjoint::Throws, Adjoint::Zero}) {
    for (const bool inMatrix : {false, true}) {
      this->rig = makeRig<TypeParam>();
      const auto said = Teuchos::rcp(new std::ostringstream);
      this->set("Output Stream", Teuchos::RCP<std::ostream>(said));
      this->use(inMatrix ? matrixFree(pd, adjoint) : pd, {},
                inMatrix ? smoother : matrixFree(smoother, adjoint));
      this->set("Deflation", "None");
      const double plain = meanProducts(this->expectSolved(this->randomColumns(2)).reports, 2);
      this->set("Deflation", "Auto");
      this->set("Num Harvest Solves", 2);
      this->set("Operator Cost", 10000);
      const auto result = this->expectSolved(this->randomColumns(6));
      EXPECT_LT(meanProducts(result.reports, 2), 0.7 * plain);
      const std::string culprit =
          inMatrix ? "adjoint of the matrix" : "adjoint of the right preconditioner";
      EXPECT_EQ(said->str().find(culprit) != std::string::npos,
                Teuchos::GlobalMPISession::getRank() == 0);
      EXPECT_EQ(said->str().find(culprit), said->str().rfind(culprit));
      EXPECT_THAT(result.decisions, testing::Contains(testing::StartsWith("the " + culprit)));
    }
  }
}

TYPED_TEST(Faults, AOneKeyListTightensTheToleranceAndKeepsTheSpace) {
  this->use(pdMatrix<TypeParam>(12));
  this->set("Num Harvest Solves", 2);
  this->set("Convergence Tolerance", 1e-3);
  const Matrix<TypeParam> b = this->randomColumns(3);
  const auto loose = this->expectSolved(b, 1e-3);
  EXPECT_GT(loose.achievedTolerance, 1e-6);
  this->set("Convergence Tolerance", 1e-10);
  const auto tight = this->expectSolved(b, 1e-10);
  EXPECT_EQ(tight.spaceDimension, loose.spaceDimension);
  EXPECT_EQ(tight.reports[0].phase, Phase::Deflated);
}

TYPED_TEST(Faults, ConjugatePairsInASmallWindow) {
  this->inEveryMode([&] {
    this->rig->setParameters(
        Teuchos::ParameterList().set("Num Eigenvectors", 3).set("Num Blocks", 10));
    this->use(rotationBlocks(20));
    const auto result = this->expectSolved(this->randomColumns(4));
    for (const Eigenvalue& found : this->rig->eigenpairs({}).values) {
      EXPECT_NEAR(std::abs(found.value.imag()), 1, 1e-2);
      EXPECT_NEAR(found.value.real(), std::round(found.value.real()), 1e-2);
    }
    EXPECT_EQ(result.reports[0].recoveries, 0);
  });
  // One harvest in so small a window may verify nothing, but several must find the lowest pair.
  this->rig = makeRig<TypeParam>();
  this->rig->setParameters(Teuchos::ParameterList()
                               .set("Num Eigenvectors", 3)
                               .set("Num Blocks", 10)
                               .set("Num Harvest Solves", 24)
                               .set("Deflation", "Initial Guess")
                               .set("Convergence Tolerance", 1e-12));
  this->use(rotationBlocks(20));
  this->expectSolved(this->randomColumns(24));
  const std::vector<Eigenvalue> found = this->rig->eigenpairs({2}).values;
  ASSERT_EQ(found.size(), 2U);
  for (const Complex exact : {Complex(1, 1), Complex(1, -1)})
    EXPECT_LT(distanceTo({found[0].value, found[1].value}, exact), 1e-3);
}

TYPED_TEST(Faults, TheMatrixIsReplacedOrChangedOrResized) {
  this->inEveryMode([&] {
    this->use(pdMatrix<TypeParam>(10));
    this->expectSolved(this->randomColumns(4));
    this->matrix = scaled(pdMatrix<TypeParam>(10, 9), -7);
    this->rig->changeInPlace(this->matrix);
    EXPECT_EQ(this->expectSolved(this->randomColumns(4)).reports[0].recoveries, 0);
    this->use(rotationBlocks(50));
    this->expectSolved(this->randomColumns(4));
    this->use(pdMatrix<TypeParam>(7));
    EXPECT_LE(this->expectSolved(this->randomColumns(4)).spaceDimension, 49);
  });
}

TYPED_TEST(Faults, AFewTinyEigenvaluesAreDeflated) {
  this->use(tabulate(500, [](int i, int j) {
    const double onDiagonal = i < 4 ? 0.001 * (i + 1) : 1 + (i - 4) / 495.0;
    return twist<TypeParam>() * (i == j ? onDiagonal : j == i + 1 ? 0.0005 : 0);
  }));
  this->set("Deflation", "None");
  this->set("Inner Precision", "Full");
  const double plain = meanProducts(this->expectSolved(this->randomColumns(4)).reports, 4);
  this->set("Deflation", "Auto");
  this->set("Inner Precision", "Auto");
  this->set("Num Harvest Solves", 2);
  this->set("Operator Cost", 200);
  EXPECT_LT(meanProducts(this->expectSolved(this->randomColumns(8)).reports, 4), 0.5 * plain);
}

TYPED_TEST(Faults, DependentRightHandSides) {
  this->inEveryMode([&] {
    this->use(pdMatrix<TypeParam>(8));
    const Matrix<TypeParam> two = this->randomColumns(2);
    const Matrix<TypeParam> b =
        two.columns({0, 0, 1, 1}).beside(two * randomMatrix<TypeParam>(2, 3));
    for (int call = 0; call < 2; ++call) {
      for (const SystemReport& report : this->expectSolved(b).reports)
        EXPECT_EQ(report.recoveries, 0);
    }
  });
}

TYPED_TEST(Faults, AFailedAllocationLeadsToLessMemoryAndAtLastToTheRemedy) {
  int products = 0;
  int lastFailure = 40;
  Operator op(pdMatrix<TypeParam>(16));
  op.watcher = [&](int /*columns*/) {
    if (++products >= 40 && products <= lastFailure) throw std::bad_alloc();
    return true;
  };
  this->use(op);
  const auto refusal =
      testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("more memory"));
  // The other ranks would not know that one starts again.
  if (Teuchos::GlobalMPISession::getNProc() == 1) {
    EXPECT_THAT(this->expectSolved(this->randomColumns(3)).decisions,
                testing::Contains(testing::HasSubstr("an allocation has failed")));
  }
  products = 0;
  lastFailure = std::numeric_limits<int>::max();
  EXPECT_THAT([&] { this->solve(this->randomColumns(3)); }, refusal);
  lastFailure = 0;
  this->expectSolved(this->randomColumns(3));
}

}  // namespace
}  // namespace EigBiCG::Test
