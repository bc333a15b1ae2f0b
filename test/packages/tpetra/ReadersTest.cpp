// The copies of preconditioners on the kernels, against Ifpack2's and MueLu's own apply.
#include <gmock/gmock.h>

#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>
#include <Tpetra_BlockCrsMatrix_Helpers.hpp>

#include "eigbicg/ifpack2/ComplexIlu.hpp"
#include "eigbicg/krylov/Gmres.hpp"
#include "support/Copies.hpp"
#include "support/Preconditioners.hpp"

namespace EigBiCG::Test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::Not;
using List = Teuchos::ParameterList;
using OP = Tpetra::Operator<double>;

/// Convection and diffusion, with no two entries alike.
SparseRows roughGrid(int side, double roughness = 0.1) {
  SparseRows matrix = pdMatrix<double>(side, 20);
  for (int row = 0; row < side * side; ++row) {
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      if (matrix.entries[k].column != row)
        matrix.entries[k].value *= 1 - roughness * std::abs(std::sin(static_cast<double>(k)));
    }
  }
  return matrix;
}

template <class S>
void expectFaithful(TpetraRig<S>& rig, bool callsApply = false) {
  expectFaithfulCopy(rig.prepared(), *rig.problem->getRightPrec(), callsApply);
}

class Readers : public testing::Test {
 protected:
  void use(const PreconditionerKind& kind, bool left = false, Layout layout = Layout::Contiguous) {
    rig = std::make_unique<TpetraRig<double>>();
    rig->setOperators(matrix, {}, {}, layout);
    rig->setParameters(
        List().set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream)));
    preconditioner = kind.make(rig->crs);
    left ? rig->problem->setLeftPrec(preconditioner) : rig->problem->setRightPrec(preconditioner);
  }
  int order() const { return static_cast<int>(matrix.shape.rows); }
  Result<double> expectSolved(int columns) {
    const Matrix<double> b = randomMatrix<double>(order(), columns, ++seed);
    Result<double> result = rig->solve(b, b * 0.0);
    EXPECT_TRUE(result.converged);
    for (int j = 0; j < columns; ++j) EXPECT_LE(trueResidual(matrix, b, result.x, j), 1.001e-8);
    return result;
  }

  SparseRows matrix = roughGrid(30);
  std::unique_ptr<TpetraRig<double>> rig;
  Teuchos::RCP<OP> preconditioner;
  unsigned seed = 0;
};

TEST_F(Readers, Ifpack2sMethodsAndTheirAdjointsAgreeWithApply) {
  for (const PreconditionerKind& kind : ifpack2Kinds()) {
    for (const Layout layout : {Layout::Contiguous, Layout::Cyclic}) {
      SCOPED_TRACE(kind);
      use(kind, false, layout);
      expectFaithful(*rig);
    }
  }
}

TEST_F(Readers, MueLusCyclesAndTheirAdjointsAgreeWithApply) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  matrix = roughGrid(53);
  for (const PreconditionerKind& kind : multigridKinds()) {
    SCOPED_TRACE(kind);
    use(kind);
    expectFaithful(*rig);
  }
}

TEST_F(Readers, ASmootherThatSomeRankCannotReadCostsOnlyItsOwnCopy) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  matrix = roughGrid(36);
  // Only the first rank has blocks that are too large to be copied.
  const int rows = Tpetra::getDefaultComm()->getRank() == 0 ? 300 : 40;
  for (const PreconditionerKind& kind :
       {smoothedBy(
            blockRelaxation("Gauss-Seidel", "Dense", 1).with("partitioner: local parts", -rows))
            .with("max levels", 2),
        smoothedBy(relaxation("Two-stage Gauss-Seidel")
                       .with("relaxation: inner sparse-triangular solve", true))}) {
    SCOPED_TRACE(kind);
    use(kind);
    expectFaithful(*rig, true);
  }
}

#if TRILINOS_MAJOR_VERSION >= 17
TEST_F(Readers, StreamsThatBisectTheMeshAreCopied) {
  use({"RILUK", {}});
  const auto points = Teuchos::rcp(new Tpetra::MultiVector<double>(rig->crs->getRowMap(), 2));
  points->randomize();
  const auto ilu =
      Teuchos::rcp(new Ifpack2::RILUK<Tpetra::RowMatrix<double>>(rig->crs.getConst(), points));
  ilu->setParameters(iluInStreams().with("fact: kspiluk streams use rcb", true).list);
  ilu->initialize();
  ilu->compute();
  rig->problem->setRightPrec(ilu);
  expectFaithful(*rig);
}
#endif

/// An application's own class around a preconditioner, which it applies in any mode.
class PassingOn : public OpaqueOperator<double> {
 public:
  explicit PassingOn(const Teuchos::RCP<const OP>& inner)
      : OpaqueOperator<double>(inner, SparseRows()), inner_(inner) {}
  bool hasTransposeApply() const override { return inner_->hasTransposeApply(); }

 private:
  Teuchos::RCP<const OP> inner_;
};

// The transposed apply of this ILU ends the process.
TEST_F(Readers, NoProbeAsksAnIluInStreamsForItsTranspose) {
  if (!hasCurrentIfpack2) GTEST_SKIP() << "this Ifpack2 has no streams";
  for (const bool hidden : {false, true}) {
    use(iluInStreams());
    if (hidden) rig->problem->setRightPrec(Teuchos::rcp(new PassingOn(preconditioner)));
    const auto prepared = rig->prepared();
    const Block x = prepared.backend().create(3);
    prepared.backend().randomize(x, 1);
    prepared.callers->apply(Part::RightPreconditioner, Direction::Adjoint, x.column(0),
                            x.column(1));
    rig->setParameters(List().set("Num Harvest Solves", 1));
    EXPECT_EQ(testing::Value(expectSolved(6).decisions, Contains(HasSubstr("GMRES-DR"))), hidden);
  }
}

// Before 17.0, Chebyshev keeps the work space of its first call with several columns.
TEST_F(Readers, AnUncopiedChebyshevTakesTheCallersNumberOfColumnsAfterOurs) {
  const PreconditionerKind chebyshev{"CHEBYSHEV", List().set("chebyshev: degree", 2)};
  for (const PreconditionerKind& kind : installed({chebyshev, smoothedBy(chebyshev)})) {
    SCOPED_TRACE(kind);
    use(kind);
    const Matrix<double> b = randomMatrix<double>(order(), 4);
    rig->pose(b, b * 0.0);
    BackendFor<double, Tpetra::MultiVector<double>, OP>::Type backend(rig->problem);
    const Block x = backend.create(8);
    backend.randomize(x, 1);
    backend.apply(Part::RightPreconditioner, Direction::Forward, x.leading(4), x.columns(4, 4));
    EXPECT_EQ(testing::Value(backend.takeNotes(), Contains(HasSubstr("one column at a time"))),
              TRILINOS_MAJOR_VERSION < 17);
    const auto three = rig->scatter(b.resized(order(), 3), false);
    EXPECT_NO_THROW(preconditioner->apply(*three, *rig->scatter(b.resized(order(), 3), true)));
  }
}

TEST_F(Readers, ASymmetricPreconditionerThatDeniesATransposeIsItsOwnAdjoint) {
  use({"RILUK", {}});
  const auto symmetric =
      PreconditionerKind{"RILUK", {}}.make(rig->assemble(pdMatrix<double>(30, 0)));
  rig->problem->setRightPrec(Teuchos::rcp(new PassingOn(symmetric)));
  rig->setParameters(List().set("Num Harvest Solves", 1));
  EXPECT_THAT(expectSolved(6).decisions, Not(Contains(HasSubstr("GMRES-DR"))));
  EXPECT_GT(rig->space().second.cols(), 0);
}

TEST_F(Readers, RefMaxwellAndItsAdjointAgreeWithApply) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  matrix = tabulate(300, [](int i, int j) { return i == j ? 2.5 : std::abs(i - j) == 2 ? -1 : 0; });
  use({"RILUK", {}});
  if constexpr (hasMueLu) preconditioner = makeRefMaxwell(rig->crs);
  rig->problem->setRightPrec(preconditioner);
  expectFaithful(*rig);
}

TEST_F(Readers, GmresReachesFullAccuracyWithACopyInSinglePrecision) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  std::vector<double> products;
  for (const Precision precision : {Precision::Full, Precision::Single}) {
    use(multigrid());
    const auto prepared = rig->prepared();
    Workspace<double> workspace(prepared.op);
    const Matrix<double> b = randomMatrix<double>(order(), 1);
    const Block residual = rig->toBlock(b * (1 / b.norm()));
    Gmres<double> gmres(workspace, residual, 40, true, precision);
    while (gmres.norm(0) > 1e-12 && gmres.products(0) < 40) gmres.step();
    gmres.correction(residual);
    EXPECT_LT(trueResidual(matrix, b, rig->toMatrix(residual) * b.norm(), 0), 1e-11);
    products.push_back(gmres.products(0));
  }
  EXPECT_LE(products[1], products[0] + 2);
}

TEST_F(Readers, AShortSolveReachesFullAccuracyInOneCycleWithACopyInSinglePrecision) {
  for (const double wind : {0, 5}) {
    for (const bool left : {false, true}) {
      SCOPED_TRACE(testing::Message() << "wind " << wind << ", left " << left);
      matrix = pdMatrix<double>(30, wind);
      use({"RILUK", List().set("fact: iluk level-of-fill", 2)}, left);
      const auto prepared = rig->prepared();
      Workspace<double> workspace(prepared.op);
      RecycleSpace<double> space;
      Recipe recipe{wind == 0 ? Method::SymmetricBiCG : Method::BiCGStab};
      recipe.preconditioning = Precision::Single;
      const Matrix<double> b = randomMatrix<double>(order(), 1);
      const Block x = rig->toBlock(b * (1 / b.norm()));
      Cycle<double> cycle(workspace, space, {recipe, nullptr, true}, x);
      cycle.aim(0, 1e-12);
      while (cycle.running().any() && cycle.products(0) < 200) cycle.step();
      cycle.preconditionedCorrection(x);
      EXPECT_LT(trueResidual(matrix, b, rig->toMatrix(x) * b.norm(), 0), 1e-11);
    }
  }
}

TEST_F(Readers, ComplexIluAndItsAdjointAgreeWithApply) {
  for (std::size_t k = 0; k < matrix.entries.size(); ++k)
    matrix.entries[k].value *= std::polar(1.0, 0.3 * std::cos(static_cast<double>(k)));
  TpetraRig<Complex> complex;
  complex.setOperators(matrix, {}, {}, Layout::Contiguous);
  complex.problem->setRightPrec(makeComplexIlu(*complex.crs));
  expectFaithful(complex);
}

TEST_F(Readers, BiCGHarvestsWithLeftVectorsOnEitherSide) {
  for (const PreconditionerKind& kind :
       installed({multigrid(), multigridKinds()[1], relaxation("Gauss-Seidel"),
                  schwarz({"RILUK", {}}, 1)})) {
    for (const bool left : {false, true}) {
      SCOPED_TRACE(testing::Message() << kind << "left: " << left);
      use(kind, left);
      rig->setParameters(List().set("Num Harvest Solves", 1));
      const Result<double> result = expectSolved(6);
      EXPECT_THAT(result.decisions, Contains(AllOf(HasSubstr(left ? "the left" : "the right"),
                                                   HasSubstr("runs on the kernels"))));
      EXPECT_THAT(result.decisions, Not(Contains(HasSubstr("GMRES-DR"))));
      EXPECT_GT(rig->space().second.cols(), 0);
    }
  }
}

TEST_F(Readers, CGRunsWithACopy) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  matrix = pdMatrix<double>(30, 0);
  // On several ranks, the direct coarse solve of Trilinos 13.2 is not always symmetric.
  use(multigrid(List().set("coarse: type", "CHEBYSHEV")));
  rig->setParameters(List().set("Hermitian", true));
  EXPECT_THAT(expectSolved(32).decisions, Contains(HasSubstr("runs on the kernels")));
}

TEST_F(Readers, WhatIsUnknownGoesThroughApply) {
  use(blockRelaxation("Jacobi", "Dense", 1).with("partitioner: overlap", 1));
  const auto prepared = rig->prepared();
  EXPECT_FALSE(prepared.op.profile().fused);
  EXPECT_THAT(prepared.callers->takeNotes(), Contains(HasSubstr("blocks overlap")));

  const PreconditionerKind unknown =
      relaxation("Two-stage Gauss-Seidel").with("relaxation: inner sparse-triangular solve", true);
  use(unknown);
  EXPECT_THAT(expectSolved(4).decisions, Contains(HasSubstr("through its own apply")));
  EIGBICG_SKIP_WITHOUT_MUELU();
  use(smoothedBy(unknown).with("max levels", 2));
  EXPECT_THAT(expectSolved(32).decisions,
              Contains(HasSubstr("around a smoother's own apply, runs on the kernels")));
}

TEST_F(Readers, ABlockMatrixAndItsRelaxationsAreCopied) {
  // Three unknowns a node, which stay together on up to three ranks.
  matrix = tabulate(180, [](int i, int j) {
    return std::abs(i / 3 - j / 3) > 1 ? 0 : i == j ? 9 : std::sin(i + 2.0 * j) + 1.1;
  });
  for (const char* type : {"Jacobi", "Gauss-Seidel", "Symmetric Gauss-Seidel"}) {
    SCOPED_TRACE(type);
    use(relaxation(type));
    const Teuchos::RCP<const Tpetra::RowMatrix<double>> blocks =
        Tpetra::convertToBlockCrsMatrix(*rig->crs, 3);
    const auto relaxed = Teuchos::rcp(new Ifpack2::Relaxation<Tpetra::RowMatrix<double>>(blocks));
    relaxed->setParameters(relaxation(type, 2, 0.9).list);
    relaxed->initialize();
    relaxed->compute();
    rig->problem->setOperator(blocks);
    rig->problem->setRightPrec(relaxed);
    expectFaithful(*rig);
    expectSolved(4);
  }
}

TEST_F(Readers, AMatrixInAnotherClassIsFoundThroughItsPreconditioner) {
  for (const PreconditionerKind& kind : installed({{"RILUK", {}}, multigrid()})) {
    use(kind);
    rig->problem->setOperator(Teuchos::rcp(new OpaqueOperator<double>(rig->crs, matrix)));
    EXPECT_TRUE(rig->prepared().op.profile().fused);
    // One that differs from it by a trifle is another matrix.
    TpetraRig<double> other;
    other.setOperators(scaled(matrix, 1 + 1e-12), {}, {}, Layout::Contiguous);
    rig->problem->setOperator(Teuchos::rcp(new OpaqueOperator<double>(other.crs, matrix)));
    EXPECT_FALSE(rig->prepared().op.profile().fused);
  }
}

/// Claims to pass its vectors on to another operator, but on the last rank it doubles the result.
class Impostor : public OpaqueOperator<double>, public Wrapper {
 public:
  explicit Impostor(const Teuchos::RCP<const OP>& inner)
      : OpaqueOperator<double>(inner, SparseRows()), inner_(inner) {}
  const Teuchos::Describable* wrapped() const override { return inner_.get(); }
  void apply(const MV& x, MV& y, Teuchos::ETransp mode, double alpha, double beta) const override {
    const auto comm = x.getMap()->getComm();
    inner_->apply(x, y, mode, alpha * (comm->getRank() + 1 == comm->getSize() ? 2 : 1), beta);
  }

 private:
  Teuchos::RCP<const OP> inner_;
};

TEST_F(Readers, ACopyThatDiffersOnOneRankIsNotUsed) {
  use({"RILUK", {}});
  rig->problem->setRightPrec(Teuchos::rcp(new Impostor(preconditioner)));
  EXPECT_THAT(expectSolved(4).decisions,
              Contains(AllOf(HasSubstr("through its own apply"), HasSubstr("differs from it"))));
}

// With the matrix scaled a thousandfold in half its rows, an old copy takes far more products.
TEST_F(Readers, ARecomputedPreconditionerIsNoticed) {
  const SparseRows original = matrix;
  SparseRows changed = original;
  for (std::size_t k = 0; k < changed.starts[order() / 2]; ++k) changed.entries[k].value *= 1000;
  const auto plainProducts = [&] {
    // With so many systems ahead, every solve runs on the copies from its start.
    rig->setParameters(List()
                           .set("Deflation", "None")
                           .set("Maximum Iterations", 5000)
                           .set("Expected Systems", 1000));
    return meanProducts(expectSolved(4).reports, 3);
  };
  for (const PreconditionerKind& kind :
       installed({{"RILUK", {}},
                  relaxation("Symmetric Gauss-Seidel"),
                  schwarz({"ILUT", {}}, 1),
                  multigrid(List().set("multigrid algorithm", "unsmoothed"))})) {
    SCOPED_TRACE(kind);
    matrix = changed;
    use(kind);
    const double fresh = plainProducts();
    // Only the preconditioner changes between these two solves.
    matrix = original;
    use(kind);
    rig->changeInPlace(matrix = changed);
    const Matrix<double> b = randomMatrix<double>(order(), 4);
    rig->setParameters(List().set("Maximum Iterations", 3));
    for (int call = 0; call < 3; ++call) EXPECT_FALSE(rig->solve(b, b * 0.0).converged);
    recompute(*preconditioner, rig->crs);
    rig->manager.reset(Belos::RecycleSubspace);
    EXPECT_NEAR(plainProducts(), fresh, 0.2 * fresh);
  }
}

TEST_F(Readers, ASingularCoarseLevelDoesNoHarm) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  if (Tpetra::getDefaultComm()->getSize() > 1)
    GTEST_SKIP() << "on several ranks MueLu's coarse solve fails on this matrix, with Belos too";
  matrix = neumannMatrix(30, 0);
  const Matrix<double> b = times(matrix, randomMatrix<double>(order(), 8));
  for (const int harvests : {-1, 2}) {
    use(multigrid(List().set("max levels", 2).set("sa: damping factor", 1.0)));
    rig->setParameters(List().set("Num Harvest Solves", harvests));
    const Result<double> result = rig->solve(b, b * 0.0);
    for (int j = 0; j < b.cols(); ++j) EXPECT_LE(trueResidual(matrix, b, result.x, j), 1.001e-8);
  }
}

TEST_F(Readers, SinglePrecisionGivesWayOutsideItsRange) {
  use({"RILUK", {}});
  rig->setParameters(List().set("Inner Precision", "Single"));
  EXPECT_THAT(expectSolved(20).decisions, Contains(HasSubstr("in single precision")));
  matrix = scaled(matrix, 1e60);
  use({"RILUK", {}});
  rig->setParameters(List().set("Inner Precision", "Single"));
  EXPECT_THAT(expectSolved(20).decisions, AllOf(Contains(HasSubstr("runs on the kernels")),
                                                Not(Contains(HasSubstr("in single precision")))));
}

TEST_F(Readers, WithMultigridThereIsNoHarvestUntilTheSpaceIsAskedFor) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  use(multigrid());
  EXPECT_EQ(expectSolved(40).spaceDimension, 0);
  const auto [right, left] = rig->space();
  EXPECT_GT(right.cols(), 0);
  EXPECT_EQ(left.cols(), right.cols());
  expectSolved(2);
}

}  // namespace
}  // namespace EigBiCG::Test
