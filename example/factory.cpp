// The solver chosen by name from an XML list, with many right-hand sides in one problem.
#include <BelosEigBiCGTpetra.hpp>
#include <Teuchos_XMLParameterListHelpers.hpp>

#include "model.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto list = Teuchos::getParametersFromXmlFile("factory.xml");
  const auto name = list->get<std::string>("Solver");
  const auto parameters = Teuchos::sublist(list, "Settings");

  const auto a = modelMatrix(60);
  const auto b = randomColumns(*a, 32);
  const auto x = Teuchos::rcp(new MV(a->getDomainMap(), 32));
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, x, b));
  problem->setProblem();

  Belos::registerEigBiCG<double, MV, OP>();
  auto solver = Belos::SolverFactory<double, MV, OP>().create(name, parameters);
  solver->setProblem(problem);
  const bool converged = solver->solve() == Belos::Converged;

  out() << "worst true residual: " << solver->achievedTol() << '\n';
  return converged && solver->achievedTol() <= 1e-10 ? 0 : 1;
}
