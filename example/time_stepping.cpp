// Implicit Euler for u' = -A u + f(t): one solve a step, and the deflation carries over.
#include <BelosEigBiCGTpetra.hpp>

#include "model.hpp"

/// Returns the products of the last step, or 0 if a step has failed.
std::int64_t integrate(const char* deflation) {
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
  parameters->set("Deflation", deflation);
  Belos::EigBiCGSolMgr<double, MV, OP> solver(problem, parameters);

  for (int step = 0; step < steps; ++step) {
    b->update(1 / dt, *u, 1, *randomColumns(*a, 1, step), 0);
    problem->setProblem();  // the last state is the initial guess
    if (solver.solve() != Belos::Converged) return 0;
  }
  return solver.getSystemReports()[0].products;
}

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const std::int64_t deflated = integrate("Auto");
  const std::int64_t plain = integrate("None");
  out() << "products in the last step: " << deflated << ", without deflation: " << plain << '\n';
  return deflated > 0 && 3 * deflated < 2 * plain ? 0 : 1;
}
