// The views that only one of Tpetra, Thyra and Epetra can make.
#include <gmock/gmock.h>

#ifdef EIGBICG_TEST_EPETRA
#include <Epetra_CrsMatrix.h>
#include <Epetra_MpiComm.h>
#include <BelosEpetraAdapter.hpp>
#endif
#include <BelosStatusTestGenResNorm.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultColumnwiseMultiVector.hpp>
#include <Thyra_DefaultProductMultiVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorSpaceFactoryBase.hpp>
#include <Xpetra_MultiVectorFactory.hpp>
#include <Xpetra_Operator.hpp>
#include <Xpetra_TpetraMultiVector.hpp>
#include <Xpetra_Vector.hpp>
// This header of Trilinos 13.2 needs those above.
#include <BelosXpetraAdapter.hpp>

#include "eigbicg/stratimikos/Stratimikos.hpp"
#include "support/TpetraRig.hpp"

namespace EigBiCG::Test {
namespace {

using testing::HasSubstr;
using Teuchos::RCP;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;
using ThyraOp = RCP<const Thyra::LinearOpBase<double>>;
using ThyraMV = Thyra::MultiVectorBase<double>;

class LibraryViews : public testing::Test {
 protected:
  void SetUp() override { rig.setOperators(matrix, {}, {}, Layout::Contiguous); }

  /// Columns `solved` of `after` solve for the `sides` of `before`. The others are as before.
  void expectOnlySolved(const Matrix<double>& after, const std::vector<int>& solved,
                        const std::vector<int>& sides) const {
    Matrix<double> rest = after - before;
    for (int j = 0; j < static_cast<int>(solved.size()); ++j) {
      EXPECT_LE(trueResidual(matrix, before.columns(sides), after.columns(solved), j), 1e-6) << j;
      rest.setBlock(0, solved[j], Matrix<double>(order, 1));
    }
    EXPECT_EQ(rest.norm(), 0);
  }
  static RCP<MV> viewOf(MV& parent, const std::vector<std::size_t>& columns) {
    return parent.subViewNonConst(Teuchos::ArrayView<const std::size_t>(columns));
  }

  static constexpr int order = 144;
  const SparseRows matrix = pdMatrix<double>(12, 3);
  const Matrix<double> before = randomMatrix<double>(order, 8);
  TpetraRig<double> rig;
};

TEST_F(LibraryViews, XAndBMayShareAParentButNoColumn) {
  const RCP<MV> parent = rig.scatter(before, true);
  rig.pose(viewOf(*parent, {0, 5, 0}), viewOf(*parent, {1, 4, 6}));
  EXPECT_EQ(rig.manager.solve(), Belos::Converged);
  const Matrix<double> solved = rig.gather(*parent);
  expectOnlySolved(solved, {1, 4, 6}, {0, 5, 0});
  for (const std::vector<std::size_t>& columns : {std::vector<std::size_t>{1, 5}, {3, 3}}) {
    rig.pose(viewOf(*parent, {0, 5}), viewOf(*parent, columns));
    EXPECT_THAT([&] { rig.manager.solve(); },
                testing::ThrowsMessage<std::invalid_argument>(HasSubstr("shares its memory")));
  }
  EXPECT_EQ((rig.gather(*parent) - solved).norm(), 0);
}

TEST_F(LibraryViews, AUsersExplicitTestSeesTheRightColumns) {
  using Norm = Belos::StatusTestGenResNorm<double, MV, OP>;
  const auto test = Teuchos::rcp(new Norm(1e-9));
  test->defineResForm(Norm::Explicit, Belos::TwoNorm);
  rig.manager.setUserConvStatusTest(test);
  rig.setParameters(
      Teuchos::ParameterList().set("Convergence Tolerance", 1.0).set("Block Size", 1));
  const RCP<MV> parent = rig.scatter(before, true);
  rig.pose(viewOf(*parent, {7, 2, 0}), viewOf(*parent, {1, 4, 6}));
  EXPECT_EQ(rig.manager.solve(), Belos::Converged);
  expectOnlySolved(rig.gather(*parent), {1, 4, 6}, {7, 2, 0});
}

/// Makes the caller's B differ from the copy that the solver works on.
class Meddler : public Belos::StatusTestMaxIters<double, MV, OP> {
 public:
  explicit Meddler(RCP<MV> b) : StatusTestMaxIters(1 << 20), b_(std::move(b)) {}
  Belos::StatusType checkStatus(Belos::Iteration<double, MV, OP>* iteration) override {
    if (iteration->getNumIters() >= 2) b_->putScalar(++value_);
    return StatusTestMaxIters::checkStatus(iteration);
  }

 private:
  RCP<MV> b_;
  double value_ = 0;
};

TEST_F(LibraryViews, TheFinalCheckReadsTheCallersOwnVectors) {
  const RCP<MV> parent = rig.scatter(before, true);
  const RCP<MV> b = viewOf(*parent, {0, 5});
  rig.manager.setDebugStatusTest(Teuchos::rcp(new Meddler(b)));
  rig.pose(b, viewOf(*parent, {1, 4}));
  EXPECT_EQ(rig.manager.solve(), Belos::Unconverged);
  EXPECT_GT(rig.manager.achievedTol(), 1e-2);
}

RCP<Thyra::LinearOpWithSolveBase<double>> thyraSolver(const ThyraOp& op) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  enableEigBiCG(builder);
  const auto list = Teuchos::parameterList();
  list->set("Linear Solver Type", "EigBiCG").set("Preconditioner Type", "None");
  builder.setParameterList(list);
  return Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""), op);
}

/// Columns 1, 4 and 6 in each of Thyra's ways. A view may write back only as it dies.
RCP<ThyraMV> thyraView(int way, const RCP<MV>& parent) {
  const RCP<ThyraMV> whole = Thyra::createMultiVector(parent);
  if (way == 0) return whole->subView(Teuchos::tuple(1, 4, 6)());
  if (way == 1)
    return Thyra::createMultiVector(
        parent->subViewNonConst(Teuchos::tuple<std::size_t>(1, 4, 6)()));
  if (way == 2) return whole->subView(Teuchos::Range1D(1, 6))->subView(Teuchos::tuple(0, 3, 5)());
  const auto columns = Teuchos::tuple(whole->col(1), whole->col(4), whole->col(6));
  return Teuchos::rcp(new Thyra::DefaultColumnwiseMultiVector<double>(
      whole->range(), whole->range()->smallVecSpcFcty()->createVecSpc(3), columns()));
}

TEST_F(LibraryViews, ThyrasOnTheKernelsAndOffThem) {
  const ThyraOp op = Thyra::createConstLinearOp(RCP<const OP>(rig.crs));
  for (const ThyraOp& a : {op, Thyra::scale(1.0, op)}) {
    const auto solver = thyraSolver(a);
    for (int way = 0; way < 4; ++way) {
      SCOPED_TRACE(way);
      const RCP<MV> x = rig.scatter(before, true);
      const RCP<MV> b = rig.scatter(before, false);
      EXPECT_EQ(
          solver->solve(Thyra::NOTRANS, *thyraView(way, b), thyraView(way, x).ptr()).solveStatus,
          Thyra::SOLVE_STATUS_CONVERGED);
      expectOnlySolved(rig.gather(*x), {1, 4, 6}, {1, 4, 6});
      EXPECT_EQ((rig.gather(*b) - before).norm(), 0);
    }
  }
}

TEST_F(LibraryViews, ThyrasBlocksMayEachBeAView) {
  const ThyraOp op = Thyra::createConstLinearOp(RCP<const OP>(rig.crs));
  const ThyraOp blocked = Thyra::block2x2<double>(op, Teuchos::null, Teuchos::null, op);
  const auto space = Teuchos::rcp_dynamic_cast<const Thyra::DefaultProductVectorSpace<double>>(
      blocked->range(), true);
  const auto product = [&](const RCP<MV>& upper, const RCP<MV>& lower) {
    return Thyra::defaultProductMultiVector<double>(
        space, Teuchos::tuple(thyraView(0, upper), thyraView(1, lower))());
  };
  const RCP<MV> b = rig.scatter(before, false);
  const std::array x = {rig.scatter(before, true), rig.scatter(before, true)};
  thyraSolver(blocked)->solve(Thyra::NOTRANS, *product(b, b), product(x[0], x[1]).ptr());
  for (const RCP<MV>& half : x) expectOnlySolved(rig.gather(*half), {1, 4, 6}, {1, 4, 6});
}

TEST_F(LibraryViews, XpetrasAroundTpetras) {
  using Wrapped = Xpetra::TpetraMultiVector<double, MV::local_ordinal_type, MV::global_ordinal_type,
                                            MV::node_type>;
  using Vectors =
      Xpetra::MultiVector<double, MV::local_ordinal_type, MV::global_ordinal_type, MV::node_type>;
  struct Product : Belos::OperatorT<Vectors> {
    explicit Product(RCP<const OP> op) : inner(std::move(op)) {}
    void Apply(const Vectors& x, Vectors& y, Belos::ETrans mode) const override {
      inner->apply(Xpetra::toTpetra(x), Xpetra::toTpetra(y),
                   mode == Belos::NOTRANS ? Teuchos::NO_TRANS : Teuchos::TRANS);
    }
    RCP<const OP> inner;
  };
  const RCP<MV> x = rig.scatter(before, true);
  const RCP<MV> b = rig.scatter(before, false);
  const auto problem =
      Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Belos::OperatorT<Vectors>>(
          Teuchos::rcp(new Product(rig.crs)), Teuchos::rcp(new Wrapped(viewOf(*x, {2, 3}))),
          Teuchos::rcp(new Wrapped(viewOf(*b, {5, 6})))));
  problem->setProblem();
  Belos::EigBiCGSolMgr<double, Vectors, Belos::OperatorT<Vectors>> solver(problem, Teuchos::null);
  EXPECT_EQ(solver.solve(), Belos::Converged);
  expectOnlySolved(rig.gather(*x), {2, 3}, {5, 6});
}

#ifdef EIGBICG_TEST_EPETRA
RCP<const Epetra_Operator> toEpetra(const SparseRows& matrix, const Epetra_Map& map) {
  const auto made = Teuchos::rcp(new Epetra_CrsMatrix(Copy, map, 5));
  for (int row = map.MinMyGID(); row <= map.MaxMyGID(); ++row) {
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      const int column = static_cast<int>(matrix.entries[k].column);
      const double value = matrix.entries[k].value.real();
      made->InsertGlobalValues(row, 1, &value, &column);
    }
  }
  made->FillComplete();
  return made;
}

TEST_F(LibraryViews, EpetrasAsSystemsAndAsASpace) {
  const Epetra_Map map(order, 0, Epetra_MpiComm(MPI_COMM_WORLD));
  // The parent is itself a view of this rank's rows.
  Matrix<double> entries = before;
  const Epetra_MultiVector parent(::View, map, &entries(map.MinMyGID(), 0), order, 8);
  const auto view = [](const Epetra_MultiVector& whole, std::vector<int> columns) {
    return Teuchos::rcp(
        new Epetra_MultiVector(::View, whole, columns.data(), static_cast<int>(columns.size())));
  };
  const auto problem =
      Teuchos::rcp(new Belos::LinearProblem<double, Epetra_MultiVector, Epetra_Operator>(
          toEpetra(matrix, map), view(parent, {6, 1, 4}), view(parent, {0, 7, 2})));
  problem->setProblem();
  Belos::EigBiCGSolMgr<double, Epetra_MultiVector, Epetra_Operator> solver(
      problem, Teuchos::parameterList(Teuchos::ParameterList().set("Num Harvest Solves", 3)));
  EXPECT_EQ(solver.solve(), Belos::Converged);
  Matrix<double> mine(order, 8);
  mine.setBlock(map.MinMyGID(), 0, entries.block(map.MinMyGID(), 0, map.NumMyElements(), 8));
  map.Comm().SumAll(mine.data(), entries.data(), order * 8);
  expectOnlySolved(entries, {6, 1, 4}, {0, 7, 2});

  const auto pairs = solver.getEigenpairs({4});
  ASSERT_EQ(pairs.values.size(), 4U);
  solver.setSpace({view(*pairs.right, {3, 0}), view(*pairs.left, {3, 0})});
  const std::vector<Eigenvalue> kept = solver.getEigenpairs({}).values;
  ASSERT_EQ(kept.size(), 2U);
  EXPECT_LT(distanceTo({pairs.values[0].value}, kept[0].value), 1e-4);
  EXPECT_LT(distanceTo({pairs.values[3].value}, kept[1].value), 1e-4);
}
#else
TEST_F(LibraryViews, EpetrasAsSystemsAndAsASpace) { GTEST_SKIP() << "Trilinos has no Epetra"; }
#endif

}  // namespace
}  // namespace EigBiCG::Test
