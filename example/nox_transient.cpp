// Implicit Euler on a nonlinear problem. Every linear solve has a new matrix, and every time step a
// new solver. Belos gets a new ILU for each matrix. With "Reuse Preconditioner" in its list,
// EigBiCG keeps one until that no longer pays.
//   example_nox_transient [EigBiCG | Belos] [SIDE] [STEPS] [BELOS SOLVER]
#include <Teuchos_TimeMonitor.hpp>
#include <Thyra_VectorStdOps.hpp>

#include "newton.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto factory =
      solverFactory(argc > 1 ? argv[1] : "EigBiCG", argc > 4 ? argv[4] : "Pseudo Block GMRES");
  const auto model = Teuchos::rcp(new ReactionModel(argc > 2 ? std::stoi(argv[2]) : 40, factory));

  const auto u = model->zeros();
  for (int step = 0; step < (argc > 3 ? std::stoi(argv[3]) : 10); ++step) {
    model->beginStep(*u, 0.002);
    const auto group = newton(model, *u);
    if (group.is_null()) return 1;
    u->assign(dynamic_cast<const NOX::Thyra::Vector&>(group->getX()).getThyraVector());
  }

  const double peak = Thyra::max(*u);
  out() << "The largest value is " << peak << '\n';
  if (const auto timer = Teuchos::TimeMonitor::lookupCounter("NOX Total Linear Solve"); timer.get())
    out() << timer->numCalls() << " linear solves: " << timer->totalElapsedTime() << " s\n";
  // It rises from zero, and the reaction alone would stop it at the cube root of the load.
  return peak > 0 && peak < std::cbrt(ReactionModel::load) ? 0 : 1;
}
