#include "cli/report/Console.hpp"

#include <unistd.h>

#include "cli/World.hpp"
#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {

std::function<void(int, const SystemReport&)> progressLine(const std::string& label, int systems) {
  if (isatty(STDERR_FILENO) == 0) return nullptr;
  return [label, systems](int column, const SystemReport& report) {
    World::err() << "\r\033[K";
    if (column + 1 < systems) {
      World::err() << label << ": " << column + 1 << " of " << systems << " systems, the last ("
                   << toString(report.phase) << ") in " << report.products << " products"
                   << std::flush;
    }
  };
}

void printHeading(const Arguments& arguments, const Problem& problem) {
  std::string labels;
  for (const PreconditionerChoice& choice : arguments.preconditioners)
    labels += (labels.empty() ? "" : ",") + choice.label;
  const int random = problem.randomSystems();
  const std::string origin = random == problem.systems() ? " random"
                             : random > 0                ? format(" (%d of them random)", random)
                                                         : "";
  World::out() << arguments.name() << ": " << problem.shape().rows
               << (problem.shape().complex ? " complex" : " real")
               << " unknowns, right-hand sides: " << problem.systems() << origin
               << ", preconditioner: " << labels << ", ranks: " << World::partition().ranks
               << std::endl;
}

void printRun(const Run& run) {
  const int count = static_cast<int>(run.systems.size());
  World::out() << "    systems  phase     products each  seconds each  worst residual\n";
  for (int first = 0, end = 0; first < count; first = end) {
    const Phase phase = run.systems[first].phase;
    // Each harvest has its own row, to show the cost falling.
    end = first + 1;
    while (end < count && phase != Phase::Harvest && run.systems[end].phase == phase) ++end;
    Run part;
    part.systems.assign(run.systems.begin() + first, run.systems.begin() + end);
    const std::string range =
        end - first == 1 ? format("%d", end) : format("%d-%d", first + 1, end);
    World::out() << format("%11s  %-8s  %13.0f  %12.3g  %14.2e\n", range.c_str(), toString(phase),
                           static_cast<double>(part.products()) / (end - first),
                           part.seconds() / (end - first), part.worstResidual());
  }
  int failures = 0;
  int cutShort = 0;
  for (int j = 0; j < count; ++j) {
    const SystemReport& system = run.systems[j];
    constexpr int failuresShown = 10;
    // The command's only status test is the one for an interrupt.
    if (system.reason == StopReason::StatusTest) {
      ++cutShort;
      continue;
    }
    if (system.converged() || ++failures > failuresShown) continue;
    World::err() << format("system %d did not converge: %s after %d iterations, residual %.2e\n",
                           j + 1, toString(system.reason), system.iterations, system.residual);
  }
  if (cutShort > 0)
    World::err() << format("interrupted: %d of %d systems were finished\n", count - cutShort,
                           count);
  World::out() << run.solver << ": " << count - failures - cutShort << " of " << count
               << " converged, " << run.products() << " products, " << format("%.3g", run.seconds())
               << " s, " << run.spaceDimension << " vectors in the space" << std::endl;
  if (run.rebuilds > 0)
    World::out() << format("rebuilding the preconditioner for %d later matrices took %.3g s more\n",
                           run.rebuilds, run.rebuildSeconds);
}

}  // namespace EigBiCG::Cli
