// Helmholtz's equation at several frequencies, with many sources at each. The solver finds by
// itself that the matrix is complex symmetric, and notices each new frequency.
#include <BelosEigBiCGTpetra.hpp>

#include "model.hpp"

using Scalar = std::complex<double>;
using Fields = Tpetra::MultiVector<Scalar>;
using Problem = Belos::LinearProblem<Scalar, Fields, Tpetra::Operator<Scalar>>;

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  constexpr int side = 40;
  constexpr int sources = 20;
  const auto comm = Tpetra::getDefaultComm();
  const auto map = EigBiCG::makeMap(side * side, comm);

  const auto b = Teuchos::rcp(new Fields(map, sources));
  for (int source = 0; source < sources; ++source) {
    const int row = 3 * side + 2 * source;
    if (map->isNodeGlobalElement(row)) b->replaceGlobalValue(row, source, 1);
  }

  const auto parameters = Teuchos::parameterList();
  Belos::EigBiCGSolMgr<Scalar, Fields, Tpetra::Operator<Scalar>> solver(Teuchos::null, parameters);
  for (const double waveNumber : {0.30, 0.32, 0.34, 0.36}) {
    // -Laplace(u) - k^2 u, with some damping
    auto rows = EigBiCG::convectionDiffusion(2, side, 0, EigBiCG::partitionOf(comm));
    for (auto& entry : rows.entries) {
      if (entry.value.real() > 0) entry.value -= waveNumber * waveNumber * Scalar(1, 0.05);
    }
    const auto x = Teuchos::rcp(new Fields(map, sources));
    const auto problem = Teuchos::rcp(new Problem(EigBiCG::toTpetra<Scalar>(rows, map), x, b));
    problem->setProblem();
    solver.setProblem(problem);
    if (solver.solve() != Belos::Converged) return 1;
    out() << "k = " << waveNumber << ": " << solver.getSystemReports().back().products
          << " products for the last source\n";
  }
  std::string decisions;
  for (const std::string& decision : solver.getDecisions()) decisions += decision + '\n';
  out() << decisions;
  return decisions.find("symmetry") == std::string::npos ? 1 : 0;
}
