// Implicit Euler for u' = -A u + f(t): one solve a step, and the space carries over.
#include <BelosEigBiCGTpetra.hpp>

#include "model.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  constexpr int steps = 100;
  constexpr double dt = 1000;

  // A + I / dt
  const auto a = modelMatrix(60);
  a->resumeFill();
  for (auto row = a->getRowMap()->getMinGlobalIndex(); row <= a->getRowMap()->getMaxGlobalIndex();
       ++row) {
    a->sumIntoGlobalValues(row, Teuchos::tuple(row), Teuchos::tuple(1 / dt));
  }
  a->fillComplete();

  const auto u = Teuchos::rcp(new MV(a->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new MV(a->getRangeMap(), 1));
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, u, b));
  const auto parameters = Teuchos::parameterList();
  parameters->set("Explicit Residual Scaling", "Norm of RHS").set("Expected Systems", steps);
  Belos::EigBiCGSolMgr<double, MV, OP> solver(problem, parameters);

  std::vector<std::int64_t> products;
  for (int step = 0; step < steps; ++step) {
    b->update(1 / dt, *u, 1, *randomColumns(*a, 1, step), 0);
    problem->setProblem();  // the last state is the initial guess
    if (solver.solve() != Belos::Converged) return 1;
    products.push_back(solver.getSystemReports()[0].products);
  }
  out() << "products in the first step: " << products.front()
        << ", in the last: " << products.back() << '\n';
  return 3 * products.back() < 2 * products.front() ? 0 : 1;
}
