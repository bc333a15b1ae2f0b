// A new matrix at every call: what is kept, and when a preconditioner is rebuilt.
#include <gmock/gmock.h>

#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "support/Clock.hpp"
#include "support/Copies.hpp"
#include "support/Preconditioners.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;
using List = Teuchos::ParameterList;
using OP = Tpetra::Operator<double>;

class Sequence : public testing::Test {
 protected:
  static constexpr int side = 30;

  /// The grid, with a reaction of this strength in every third row.
  static SparseRows reacting(double strength) {
    SparseRows matrix = pdMatrix<double>(side, 3);
    for (int row = 0; row < side * side; row += 3) {
      for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
        if (matrix.entries[k].column == row) matrix.entries[k].value += strength * (1 + row % 17);
      }
    }
    return matrix;
  }

  /// Each product takes a second, and longer on later ranks.
  void useTimed(double strength) {
    Operator op(matrix = reacting(strength));
    op.watcher = [rank = rig.comm->getRank()](int columns) {
      Clock::now += columns * (1 + 0.01 * rank);
      return true;
    };
    rig.setOperators(op, {}, {}, Layout::Contiguous);
    rig.problem->setRightPrec(ilu);
    rig.setParameters(List().set("Deflation", "None").set("Num Stored Solutions", 0));
  }
  /// It keeps no pointer to its matrix, through which the solver could see the entries.
  void build() {
    ilu =
        Teuchos::rcp(new OpaqueOperator<double>(makeIfpack2("RILUK", {}, rig.crs), matrixFree({})));
    rig.problem->setRightPrec(ilu);
    ++builds;
  }
  /// The products.
  double solve(bool succeeds = true) {
    const Result<double> result = rig.solve(b, b * 0.0);
    EXPECT_EQ(result.converged, succeeds);
    for (int j = 0; succeeds && j < b.cols(); ++j)
      EXPECT_LE(trueResidual(matrix, b, result.x, j), 1.001e-8);
    return meanProducts(result.reports, b.cols()) * b.cols();
  }
  bool asks(double seconds) { return rig.manager.shouldRebuildPreconditioner(seconds); }

  TpetraRig<double> rig;
  SparseRows matrix;
  Matrix<double> b = randomMatrix<double>(side * side, 1);
  Teuchos::RCP<const OP> ilu;
  int builds = 0;
};

TEST_F(Sequence, ARebuildIsAskedForOnceAgeingHasCostItsPrice) {
  EXPECT_TRUE(asks(1e9));
  useTimed(0);
  build();
  const double fresh = solve();
  EXPECT_FALSE(asks(0));
  double lost = 0;
  for (const double strength : {10.0, 10.1, 10.2}) {
    useTimed(strength);
    const double products = solve();
    ASSERT_GT(products, 2 * fresh);
    lost += products - fresh;
    // Only the first rank's build is cheap.
    EXPECT_FALSE(asks(rig.comm->getRank() == 0 && rig.comm->getSize() > 1 ? 0 : 2 * lost));
    EXPECT_FALSE(asks(1.2 * lost));
  }
  EXPECT_TRUE(asks(0.8 * lost));
  EXPECT_TRUE(asks(0.8 * lost));
  build();
  solve();
  EXPECT_FALSE(asks(0));
  for (const double bad : {-1.0, std::nan("")})
    EXPECT_THROW(asks(rig.comm->getRank() == 0 ? bad : 1), std::invalid_argument);
}

TEST_F(Sequence, HarderRightHandSidesAreNoAgeing) {
  useTimed(0);
  build();
  b = randomMatrix<double>(side * side, 4);
  solve();
  for (unsigned seed = 2; seed < 6; ++seed) {
    b = randomMatrix<double>(side * side, 4, seed);
    solve();
    EXPECT_FALSE(asks(0));
  }
}

TEST_F(Sequence, AnUnsolvedSystemAsksAtAnyPrice) {
  useTimed(0);
  build();
  solve();
  useTimed(100);
  rig.setParameters(List().set("Maximum Iterations", 40));
  solve(false);
  EXPECT_TRUE(asks(1e9));
}

TEST_F(Sequence, ARebuildOnOfferEndsASlowSolveAndSavesOneThatFails) {
  for (const auto& [price, limit] : {std::pair(20.0, 5000), {1e9, 40}}) {
    useTimed(0);
    asks(0);
    build();
    const double fresh = solve();
    useTimed(100);
    rig.setParameters(List().set("Maximum Iterations", limit));
    builds = 0;
    rig.manager.offerRebuild(price, [&] { build(); });
    const double before = Clock::now;
    const double products = solve();
    EXPECT_EQ(builds, 1);
    EXPECT_LT(products, 2.5 * fresh + 100);
    // The products with the old preconditioner are reported too. Belos has made one of its own.
    EXPECT_NEAR(Clock::now - before, products + 1, 0.03 * products);
    EXPECT_THAT(rig.manager.getDecisions(), Contains(HasSubstr("rebuilt within a solve")));
    // The offer was for that solve alone.
    useTimed(0);
    rig.setParameters(List().set("Maximum Iterations", 2));
    solve(false);
    EXPECT_EQ(builds, 1);
    rig.setParameters(List().set("Maximum Iterations", 5000));
  }
}

/// ILU that counts how often it is read.
class CountedIlu : public OpaqueOperator<double>, public Readable<double> {
 public:
  CountedIlu(const Teuchos::RCP<const OP>& ilu, int& count)
      : OpaqueOperator<double>(ilu, matrixFree({})), ilu_(ilu), count_(count) {}

  Reading<double> reading() const override {
    ++count_;
    CrsSources<Tpetra::CrsMatrix<double>> sources;
    return readPreconditioner(*ilu_, sources);
  }

 private:
  Teuchos::RCP<const OP> ilu_;
  int& count_;
};

TEST_F(Sequence, OnlyAPreconditionerThatHasChangedIsReadAgain) {
  b = randomMatrix<double>(side * side, 4);
  rig.setParameters(List().set("Inner Precision", "Single"));
  int readings = 0;
  int expected = 0;
  for (const bool left : {false, true}) {
    for (int step = 0; step < 4; ++step) {
      rig.setOperators(matrix = reacting(0.01 * step), {}, {}, Layout::Contiguous);
      if (step % 3 == 0) {
        ilu = Teuchos::rcp(new CountedIlu(makeIfpack2("RILUK", {}, rig.crs), readings));
        ++expected;
      }
      left ? rig.problem->setLeftPrec(ilu) : rig.problem->setRightPrec(ilu);
      solve();
      EXPECT_EQ(readings, expected);
      EXPECT_EQ(rig.manager.getSystemReports()[0].recoveries, 0);
    }
  }
  EXPECT_THAT(rig.manager.getDecisions(), Not(Contains(HasSubstr("own apply"))));
}

TEST_F(Sequence, TheCopyOfAPreconditionerGivesTheAdjointThatItLacks) {
  b = randomMatrix<double>(side * side, 8);
  for (const PreconditionerKind& kind : installed({multigrid(), relaxation("Gauss-Seidel")})) {
    SCOPED_TRACE(kind);
    rig.setOperators(matrix = pdMatrix<double>(side, 40), {}, {}, Layout::Contiguous);
    rig.problem->setRightPrec(kind.make(rig.crs));
    rig.setParameters(List().set("Transposed", false).set("Deflation", "None"));
    const double forward = solve();
    rig.setParameters(List().set("Transposed", true));
    matrix = adjointOf(matrix);
    EXPECT_LT(solve(), 1.25 * forward);
    EXPECT_THAT(rig.manager.getDecisions(), Not(Contains(HasSubstr("as it is"))));
  }
}

TEST_F(Sequence, ARealPreconditionerServesAComplexProblem) {
  rig.setOperators(reacting(0), {}, {}, Layout::Contiguous);
  matrix = reacting(0);
  for (int row = 0; row < side * side; ++row) {
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      matrix.entries[k].value += matrix.entries[k].column == row ? Complex(-0.01, 0.02) : 0;
  }
  const Matrix<Complex> loads = randomMatrix<Complex>(side * side, 9);
  for (const PreconditionerKind& kind :
       installed({multigrid(), {"RILUK", {}}, schwarz({"RILUK", {}}, 1)})) {
    SCOPED_TRACE(kind);
    const auto real = kind.make(rig.crs);
    TpetraRig<Complex> complex;
    complex.setOperators(matrix, {}, {}, Layout::Contiguous);
    complex.problem->setRightPrec(asComplex(real));
    expectFaithfulCopy(complex.prepared(), *complex.problem->getRightPrec());

    const auto image = rig.scatter(b, true);
    real->apply(*rig.scatter(b, false), *image);
    Matrix<Complex> x(side * side, 1);
    for (int i = 0; i < x.rows(); ++i) x(i, 0) = b(i, 0) * Complex(2, -3);
    const auto y = complex.scatter(x, true);
    complex.problem->getRightPrec()->apply(*complex.scatter(x, false), *y);
    const Matrix<double> expected = rig.gather(*image);
    const Matrix<Complex> found = complex.gather(*y);
    for (int i = 0; i < x.rows(); ++i)
      ASSERT_LT(std::abs(found(i, 0) - expected(i, 0) * Complex(2, -3)), 1e-12 * expected.norm());

    for (const bool transposed : {false, true}) {
      complex.setParameters(List().set("Transposed", transposed));
      const Result<Complex> result = complex.solve(loads, loads * Complex(0));
      for (int j = 0; j < loads.cols(); ++j)
        EXPECT_LE(trueResidual(transposed ? adjointOf(matrix) : matrix, loads, result.x, j),
                  1.001e-8);
      EXPECT_THAT(result.decisions, Not(Contains(HasSubstr("own apply"))));
    }
  }
  EXPECT_THROW(asComplex(Teuchos::RCP<const OP>()), std::invalid_argument);
}

}  // namespace
}  // namespace EigBiCG::Test
