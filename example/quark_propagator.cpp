// A quark propagator from a point source: 12 complex solves, one for each spin and colour.
#include <BelosEigBiCGTpetra.hpp>

#include "model.hpp"

int main(int argc, char** argv) {
  using Complex = std::complex<double>;
  using Spinors = Tpetra::MultiVector<Complex>;
  using Dirac = Tpetra::Operator<Complex>;
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();

  const auto model = EigBiCG::makeModelProblem("wilson,l=4,beta=5.5,mass=-1.25",
                                               EigBiCG::partitionOf(comm), false);
  const auto map = EigBiCG::makeMap(model.outer.shape.rows, comm);
  const auto sources = Teuchos::rcp(new Spinors(map, 12));
  for (int j = 0; j < 12 && comm->getRank() == 0; ++j) sources->replaceGlobalValue(j, j, 1.0);
  const auto propagator = Teuchos::rcp(new Spinors(map, 12));

  const auto problem = Teuchos::rcp(new Belos::LinearProblem<Complex, Spinors, Dirac>(
      EigBiCG::toTpetra<Complex>(model, map), propagator, sources));
  problem->setProblem();
  Belos::EigBiCGSolMgr<Complex, Spinors, Dirac> solver(problem, Teuchos::null);
  const bool converged = solver.solve() == Belos::Converged;
  for (const EigBiCG::SystemReport& report : solver.getSystemReports()) {
    out() << toString(report.phase) << ": " << report.products << " products\n";
  }
  return converged ? 0 : 1;
}
