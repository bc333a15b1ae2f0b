#include "cli/problem/Problem.hpp"

#include <algorithm>

#include "cli/World.hpp"
#include "cli/problem/TpetraProblem.hpp"

namespace EigBiCG::Cli {

bool Run::converged() const {
  return std::all_of(systems.begin(), systems.end(),
                     [](auto& system) { return system.converged(); });
}

double Run::seconds() const {
  double total = 0;
  for (const SystemReport& system : systems) total += system.seconds;
  return total;
}

std::int64_t Run::products() const {
  std::int64_t total = 0;
  for (const SystemReport& system : systems) total += system.products;
  return total;
}

double Run::worstResidual() const {
  double worst = 0;
  for (const SystemReport& system : systems) {
    if (system.residual > worst || std::isnan(system.residual)) worst = system.residual;
  }
  return worst;
}

std::unique_ptr<Problem> loadProblem(const Arguments& arguments, int defaultSystems) {
  const ProblemData data = readProblemData(arguments, defaultSystems);
  for (const std::string& note : data.notes) World::out() << note << '\n';
  return data.complex() ? makeTpetraProblem<Complex>(data, arguments)
                        : makeTpetraProblem<double>(data, arguments);
}

}  // namespace EigBiCG::Cli
