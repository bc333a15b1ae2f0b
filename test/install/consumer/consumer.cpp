#include <BelosEigBiCGTpetra.hpp>
#include <Tpetra_Core.hpp>

using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);

  // A nonsymmetric matrix of order 200
  const auto map = Teuchos::rcp(new Tpetra::Map<>(200, 0, Tpetra::getDefaultComm()));
  const auto a = Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, 2));
  for (auto row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    a->insertGlobalValues(row, Teuchos::tuple(row, (row + 1) % 200),
                          Teuchos::tuple(1.0 + static_cast<double>(row), 0.5));
  }
  a->fillComplete();

  // Four right-hand sides whose solutions are known
  const auto exact = Teuchos::rcp(new MV(map, 4));
  const auto b = Teuchos::rcp(new MV(map, 4));
  const auto x = Teuchos::rcp(new MV(map, 4));
  exact->randomize();
  a->apply(*exact, *b);
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, x, b));
  problem->setProblem();

  const auto parameters = Teuchos::parameterList();
  parameters->set("Convergence Tolerance", 1e-10);
  Belos::registerEigBiCG<double, MV, OP>();
  const auto solver = Belos::SolverFactory<double, MV, OP>().create("EigBiCG", parameters);
  solver->setProblem(problem);
  const bool converged = solver->solve() == Belos::Converged;

  x->update(-1, *exact, 1);
  return converged && x->getVector(3)->normInf() < 1e-6 ? 0 : 1;
}
