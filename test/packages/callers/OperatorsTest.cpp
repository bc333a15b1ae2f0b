// Operators and iterations that are short-lived, edited, or not what their class says.
#include <gmock/gmock.h>

#include <Ifpack2_RILUK.hpp>

#include "support/GridTest.hpp"
#include "support/Preconditioners.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using List = Teuchos::ParameterList;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;
using Crs = Tpetra::CrsMatrix<double>;

class CallersOperators : public GridTest {
 protected:
  /// The mean products of undeflated solves.
  double productsWith(TpetraRig<double>& solver, const Teuchos::RCP<const OP>& preconditioner) {
    solver.setParameters(List()
                             .set("Deflation", "None")
                             .set("Num Stored Solutions", 0)
                             .set("Inner Precision", precision));
    solver.problem->setRightPrec(preconditioner);
    const Result<double> result = solver.solve(b, zero);
    EXPECT_LE(worstResidual(*solver.problem->getLHS()), 1e-8);
    EXPECT_THAT(result.decisions, Contains(HasSubstr("runs on the kernels")));
    return meanProducts(result.reports, b.cols());
  }
  double freshProductsWith(const Teuchos::RCP<const OP>& preconditioner) {
    TpetraRig<double> fresh;
    fresh.setOperators(matrix, {}, {}, Layout::Contiguous);
    return productsWith(fresh, preconditioner);
  }
  /// Only a poor preconditioner can be made of this.
  SparseRows distorted() const {
    SparseRows entries = matrix;
    for (std::size_t k = 0; k < entries.starts[800]; ++k) entries.entries[k].value *= 30;
    return entries;
  }

  /// Left to choose, a used solver and a fresh one may differ in it, and so in their products.
  std::string precision = "Full";
};

TEST_F(CallersOperators, APreconditionerOnTheStackIsNoticedAndNotReadAfterItsLife) {
  std::optional<Ifpack2::RILUK<Tpetra::RowMatrix<double>>> ilu;
  const auto makeAtTheSameAddress = [&](const SparseRows& entries) {
    ilu.emplace(Teuchos::RCP<const Crs>(rig.assemble(entries)));
    ilu->initialize();
    ilu->compute();
    return Teuchos::rcpFromRef(*ilu);
  };
  productsWith(rig, makeAtTheSameAddress(distorted()));
  const double products = productsWith(rig, makeAtTheSameAddress(matrix));
  EXPECT_NEAR(products, freshProductsWith(Teuchos::rcpFromRef(*ilu)), 0.1 * products);
  // The copy stays, and a harvest now wants the adjoint of factors that are gone.
  rig.problem->setRightPrec(makeAtTheSameAddress(matrix));
  rig.setParameters(List().set("Deflation", "Auto").set("Num Harvest Solves", 2));
  EXPECT_LT(meanProducts(rig.solve(b, zero).reports, 3), products);
  EXPECT_LE(worstResidual(*rig.problem->getLHS()), 1e-8);
}

TEST_F(CallersOperators, AnEditOfThePreconditionersOwnMatrixIsNoticed) {
  TpetraRig<double> other;
  other.setOperators(matrix, {}, {}, Layout::Contiguous);
  const auto sweep = relaxation("Symmetric Gauss-Seidel").make(other.crs);
  SparseRows weakened = matrix;
  for (SparseRows::Entry& entry : weakened.entries) entry.value *= entry.value.real() < 0 ? 0.1 : 1;
  for (const char* name : {"Full", "Single"}) {
    SCOPED_TRACE(precision = name);
    TpetraRig<double> used;
    TpetraRig<double> fresh;
    // Both have solved twice before, so that they go the same way.
    const auto afterTwoCalls = [&](TpetraRig<double>& solver) {
      solver.setOperators(matrix, {}, {}, Layout::Contiguous);
      productsWith(solver, sweep);
      return productsWith(solver, sweep);
    };
    other.changeInPlace(weakened);
    const double weak = afterTwoCalls(used);
    other.changeInPlace(matrix);
    afterTwoCalls(fresh);
    const double products = productsWith(fresh, sweep);
    EXPECT_NEAR(productsWith(used, sweep), products, 0.02 * products);
    EXPECT_GT(weak, 1.5 * products);
  }
}

// The matrix times its preconditioner stays exactly the same.
TEST_F(CallersOperators, TheBackwardErrorFollowsAMatrixThatIsScaledInPlace) {
  const auto jacobi = relaxation("Jacobi").make(rig.crs);
  rig.problem->setRightPrec(jacobi);
  rig.setParameters(List().set("Convergence Criterion", "Backward Error"));
  rig.solve(b, zero);
  constexpr double factor = 0x1p-20;
  rig.changeInPlace(scaled(matrix, factor));
  recompute(*jacobi, rig.crs);
  const Matrix<double> other = randomMatrix<double>(b.rows(), 1, 2);
  const Result<double> result = rig.solve(other, other * 0.0);
  EXPECT_TRUE(result.converged);
  // No row or column of the grid's matrix sums to more than 8 in size.
  EXPECT_LE((other - times(matrix, result.x * factor)).norm(),
            1e-8 * (8 * factor * result.x.norm() + other.norm()));
}

TEST_F(CallersOperators, AMatrixNeedsNoGlobalConstants) {
  rig.fillParameters = Teuchos::parameterList(List().set("compute global constants", false));
  rig.setOperators(matrix, {}, {}, Layout::Contiguous);
  ASSERT_FALSE(rig.crs->getCrsGraph()->haveGlobalConstants());
  EXPECT_TRUE(rig.solve(b, zero).converged);
  EXPECT_LE(worstResidual(*rig.problem->getLHS()), 1e-8);
}

// Such a test asks for the current iterate at every step.
TEST_F(CallersOperators, AnExplicitStatusTestDoesNotRestartTheScaledIteration) {
  const SparseRows penalized = withPenalty(pdMatrix<double>(16, 3), 1e30);
  Matrix<double> loads = randomMatrix<double>(256, 1);
  for (int i = 0; i < 256; ++i) loads(i, 0) *= onEdge(i, 256) ? 1e30 : 1;
  std::vector<int> iterations;
  for (const bool watched : {false, true}) {
    TpetraRig<double> own;
    own.setOperators(penalized, {}, {}, Layout::Contiguous);
    own.problem->setRightPrec(relaxation("Jacobi").make(own.crs));
    using Explicit = Belos::StatusTestGenResNorm<double, MV, OP>;
    const auto test = Teuchos::rcp(new Explicit(1e-8));
    test->defineResForm(Explicit::Explicit, Belos::TwoNorm);
    if (watched) own.manager.setUserConvStatusTest(test);
    const Result<double> result = own.solve(loads, loads * 0.0);
    EXPECT_TRUE(result.converged);
    EXPECT_LT(DenseEquilibrated<double>(penalized).error(loads, result.x), 1e-5);
    iterations.push_back(result.reports[0].iterations);
  }
  EXPECT_LT(iterations[1], 2 * iterations[0]);
}

class ShiftedMatrix : public Crs {
 public:
  ShiftedMatrix(const Crs& entries, double shift) : Crs(entries), shift_(shift) {}
  void apply(const MV& x, MV& y, Teuchos::ETransp mode, double alpha, double beta) const override {
    Crs::apply(x, y, mode, alpha, beta);
    y.update(alpha * shift_, x, 1);
  }

 private:
  double shift_;
};

TEST_F(CallersOperators, ASubclassOfCrsMatrixIsCopiedOnlyIfItAppliesItsEntries) {
  for (const double shift : {0.0, 0.01, 1e-7}) {
    rig.problem->setOperator(Teuchos::rcp(new ShiftedMatrix(*rig.crs, shift)));
    const Result<double> result = rig.solve(b, zero);
    EXPECT_TRUE(result.converged);
    for (int j = 0; j < b.cols(); ++j)
      EXPECT_LE(trueResidual(matrix, b - result.x * shift, result.x, j), 1e-7);
    EXPECT_EQ(testing::Value(result.decisions, Contains(HasSubstr("its apply differs"))),
              shift > 0);
  }
}

TEST_F(CallersOperators, AMatrixIsCopiedWhileADeviceViewOfItLives) {
  const auto held = rig.crs->getLocalMatrixDevice();
  productsWith(rig, relaxation("Symmetric Gauss-Seidel").make(rig.crs));
  EXPECT_TRUE(rig.prepared().op.profile().fused);
}

TEST_F(CallersOperators, APausedHarvestResumesAfterAnotherIterationOnItsBinding) {
  using Limit = Belos::StatusTestMaxIters<double, MV, OP>;
  rig.pose(b, zero);
  const auto limit = Teuchos::rcp(new Limit(20));
  Belos::EigBiCGIter<double, MV, OP> harvest(
      rig.problem, Teuchos::rcp(new Belos::OutputManager<double>), limit, List());
  harvest.iterate();
  Belos::DeflatedBiCGStabIter<double, MV, OP> other(rig.problem, Teuchos::rcp(new Limit(1000)),
                                                    harvest.binding());
  rig.problem->setLSIndex({1, 2, 3, 4, 5});
  other.iterate();
  other.finish();
  limit->setMaxIters(1000);
  harvest.iterate();
  EXPECT_TRUE(harvest.finish().at(0).converged());
  EXPECT_LE(worstResidual(*rig.problem->getLHS()), 1e-8);
}

}  // namespace
}  // namespace EigBiCG::Test
