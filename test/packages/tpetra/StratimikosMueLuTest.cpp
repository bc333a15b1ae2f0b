#include <gmock/gmock.h>

#include <Stratimikos_MueLuHelpers.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "eigbicg/stratimikos/Stratimikos.hpp"
#include "support/GridTest.hpp"
#include "support/Preconditioners.hpp"

namespace EigBiCG::Test {
namespace {

using StratimikosMueLu = GridTest;

TEST_F(StratimikosMueLu, HandsOverWhatCanBeRead) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  Stratimikos::enableMueLu(builder);
  enableEigBiCG(builder);
  const auto list = Teuchos::parameterList();
  list->set("Linear Solver Type", "EigBiCG").set("Preconditioner Type", "MueLu");
  list->sublist("Preconditioner Types").sublist("MueLu").setParameters(multigridKinds()[1].list);
  builder.setParameterList(list);
  const auto solver = Thyra::linearOpWithSolve(
      *builder.createLinearSolveStrategy(""),
      Thyra::createConstLinearOp(Teuchos::RCP<const Tpetra::Operator<double>>(rig.crs)));
  const auto x = rig.scatter(zero, true);
  const auto status =
      solver->solve(Thyra::NOTRANS, *Thyra::createMultiVector(rig.scatter(b, false)),
                    Thyra::createMultiVector(x).ptr());
  EXPECT_LE(worstResidual(*x), 1.001e-8);
  EXPECT_THAT(status.extraParameters->get<std::string>("Decisions"),
              testing::HasSubstr("MueLu's V-cycle, runs on the kernels"));
}

}  // namespace
}  // namespace EigBiCG::Test
