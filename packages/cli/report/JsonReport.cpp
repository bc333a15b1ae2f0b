#include "cli/report/JsonReport.hpp"

#include <nlohmann/json.hpp>

#include "cli/World.hpp"

namespace EigBiCG::Cli {

Json describe(const Arguments& arguments, const Problem& problem) {
  return {{"command", arguments.command},
          {"matrix", arguments.name()},
          {"rows", problem.shape().rows},
          {"complex", problem.shape().complex},
          {"random_rhs", problem.randomSystems()},
          {"preconditioner", arguments.preconditioners.front().label},
          {"ranks", World::partition().ranks}};
}

Json toJson(const Run& run) {
  Json systems = Json::array();
  for (const SystemReport& system : run.systems) {
    systems.push_back({{"phase", toString(system.phase)},
                       {"converged", system.converged()},
                       {"reason", toString(system.reason)},
                       {"iterations", system.iterations},
                       {"products", system.products},
                       {"seconds", system.seconds},
                       {"residual", system.residual},
                       {"cycles", system.cycles},
                       {"recoveries", system.recoveries}});
    if (!system.history.empty()) systems.back()["history"] = system.history;
  }
  return {{"solver", run.solver},
          {"converged", run.converged()},
          {"seconds", run.seconds()},
          {"products", run.products()},
          {"space_dim", run.spaceDimension},
          {"decisions", run.decisions},
          {"rebuilds", run.rebuilds},
          {"systems", systems}};
}

Json toJson(const std::vector<Eigenvalue>& values) {
  Json list = Json::array();
  for (const Eigenvalue& found : values) {
    list.push_back({{"re", found.value.real()},
                    {"im", found.value.imag()},
                    {"residual", found.residual},
                    {"left_residual", found.leftResidual},
                    {"condition", found.condition}});
  }
  return list;
}

}  // namespace EigBiCG::Cli
