// The solver and MueLu, both chosen in a Stratimikos list.
#include <Stratimikos_MueLuHelpers.hpp>
#include <Teuchos_YamlParameterListCoreHelpers.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <eigbicg/stratimikos/Stratimikos.hpp>

#include "model.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const Teuchos::RCP<const OP> a = modelMatrix(80);

  Stratimikos::DefaultLinearSolverBuilder builder;
  Stratimikos::enableMueLu(builder);
  EigBiCG::enableEigBiCG(builder);
  builder.setParameterList(Teuchos::getParametersFromYamlFile("stratimikos_muelu.yaml"));
  const auto solver = Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""),
                                               Thyra::createConstLinearOp(a));

  for (int system = 0; system < 5; ++system) {
    const auto b = Thyra::createMultiVector(randomColumns(*a, 1, system));
    const auto x = Thyra::createMultiVector(Teuchos::rcp(new MV(a->getDomainMap(), 1)));
    const auto status = solver->solve(Thyra::NOTRANS, *b, x.ptr());
    if (status.solveStatus != Thyra::SOLVE_STATUS_CONVERGED) return 1;
    out() << status.message << " in " << status.extraParameters->get<long long>("Products")
          << " products\n";
  }
}
