// A list written for GCRODR works as it is. Only the name changes.
#include <BelosEigBiCGTpetra.hpp>

#include "model.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  Belos::registerEigBiCG<double, MV, OP>();
  Belos::SolverFactory<double, MV, OP> factory;
  const auto a = modelMatrix(40);

  // Every key that GCRODR has, with its default
  Teuchos::ParameterList list = *factory.create("GCRODR", Teuchos::null)->getValidParameters();
  list.set("Num Blocks", 60).set("Num Recycled Blocks", 20);

  bool converged = true;
  for (const char* name : {"GCRODR", "EigBiCG"}) {
    const auto solver = factory.create(name, Teuchos::parameterList(list));
    for (int system = 0; system < 8; ++system) {
      const auto x = Teuchos::rcp(new MV(a->getDomainMap(), 1));
      const auto problem = Teuchos::rcp(
          new Belos::LinearProblem<double, MV, OP>(a, x, randomColumns(*a, 1, system)));
      problem->setProblem();
      solver->setProblem(problem);
      converged = solver->solve() == Belos::Converged && converged;
    }
    out() << name << ": " << solver->getNumIters() << " iterations for the last system\n";
  }
  return converged ? 0 : 1;
}
