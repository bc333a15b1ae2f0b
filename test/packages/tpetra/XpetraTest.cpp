// The solver as MueLu's own drivers call it.
#include <gmock/gmock.h>

#include <MueLu_TpetraOperator.hpp>
#include <MueLu_Utilities.hpp>
// Belos' adapters need Xpetra's headers before them.
#include <BelosMueLuAdapter.hpp>
#include <BelosXpetraAdapter.hpp>

#include "support/Preconditioners.hpp"
#include "support/TpetraRig.hpp"
#include "support/XpetraMatrices.hpp"

namespace EigBiCG::Test {
namespace {

TEST(ThroughXpetra, MueLuRunsOnTheKernelsAndTheSpaceGoesOutAndIn) {
  using Local = Tpetra::Map<>::local_ordinal_type;
  using Number = Tpetra::Map<>::global_ordinal_type;
  using Node = Tpetra::Map<>::node_type;
  using Manager = Belos::EigBiCGSolMgr<double, XpetraVectors, Belos::OperatorT<XpetraVectors>>;
  const SparseRows matrix = pdMatrix<double>(30, 10);
  TpetraRig<double> rig;
  rig.setOperators(matrix, {}, {}, Layout::Contiguous);
  const auto cycle = multigrid().make(rig.crs);
  const auto hierarchy = dynamic_cast<MueLu::TpetraOperator<double>&>(*cycle).GetHierarchy();

  Subspace<XpetraVectors> space;
  for (const bool left : {false, true}) {
    const Matrix<double> b = randomMatrix<double>(900, 6, left ? 1 : 2);
    const auto x = rig.scatter(b * 0.0, true);
    const auto problem = Teuchos::rcp(new Manager::Problem(
        Teuchos::rcp(new Belos::XpetraOp<double, Local, Number, Node>(xpetraMatrixOf(rig.crs))),
        xpetraOf(x), xpetraOf(rig.scatter(b, false))));
    const auto preconditioner =
        Teuchos::rcp(new Belos::MueLuOp<double, Local, Number, Node>(hierarchy));
    left ? problem->setLeftPrec(preconditioner) : problem->setRightPrec(preconditioner);
    problem->setProblem();
    Manager manager(problem, Teuchos::parameterList(
                                 Teuchos::ParameterList().set("Num Harvest Solves", left ? 0 : 1)));
    if (left) manager.setSpace(space);
    EXPECT_EQ(manager.solve(), Belos::Converged);
    for (int j = 0; j < 6; ++j) EXPECT_LE(trueResidual(matrix, b, rig.gather(*x), j), 1.001e-8);
    EXPECT_THAT(manager.getDecisions(),
                testing::Contains(testing::HasSubstr("V-cycle, runs on the kernels")));
    space = manager.getSpace();
    ASSERT_FALSE(space.right.is_null());
    EXPECT_EQ(space.right->getGlobalLength(), 900);

    // A second call compares the new vectors' map with the one that the solver has kept.
    const auto next = rig.scatter(b * 0.0, true);
    problem->setProblem(xpetraOf(next), xpetraOf(rig.scatter(b * 2.0, false)));
    EXPECT_EQ(manager.solve(), Belos::Converged);
    EXPECT_LE(trueResidual(matrix, b * 2.0, rig.gather(*next), 5), 1.001e-8);
    EXPECT_GE(manager.getSpaceDimension(), static_cast<int>(space.right->getNumVectors()));
  }
}

}  // namespace
}  // namespace EigBiCG::Test
