// Eigenpairs as a by-product of the solves.
#include <BelosEigBiCGTpetra.hpp>
#include <eigbicg/anasazi/Eigensolution.hpp>

#include "model.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  constexpr int l = 40;
  const auto a = modelMatrix(l);
  const auto x = Teuchos::rcp(new MV(a->getDomainMap(), 4));
  const auto problem =
      Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, x, randomColumns(*a, 4)));
  problem->setProblem();
  const auto parameters = Teuchos::parameterList();
  parameters->set("Num Harvest Solves", 4);
  Belos::EigBiCGSolMgr<double, MV, OP> solver(problem, parameters);
  solver.solve();

  const EigBiCG::Eigenbasis<MV> pairs = solver.getEigenpairs({6});
  for (const EigBiCG::Eigenvalue& found : pairs.values) {
    out() << found.value << " with residual " << found.residual << '\n';
  }
  const auto solution = EigBiCG::toEigensolution<double>(pairs);

  const double h = 1.0 / (l + 1);
  const double smallest = 4 - 4 * std::sqrt(1 - h * h / 4) * std::cos(std::acos(-1.0) * h);
  return solution.numVecs >= 6 && std::abs(solution.Evals[0].realpart - smallest) < 1e-10 ? 0 : 1;
}
