// The commands solve and eigs, which differ in what they do after the solves.
#include <nlohmann/json.hpp>

#include "cli/Commands.hpp"
#include "cli/World.hpp"
#include "cli/report/Console.hpp"
#include "cli/report/Format.hpp"
#include "cli/report/Output.hpp"
#include "eigbicg/io/InputError.hpp"

namespace EigBiCG::Cli {
namespace {

/// A harvest verifies one or two more eigenvalues, and the first few improve each other.
int harvestsFor(const EigenRequest& request) { return std::clamp(request.count, 10, 1000); }

void printEigenvalues(const Arguments& arguments, const std::vector<Eigenvalue>& values) {
  const int count = arguments.eigenRequest.count;
  const int all = static_cast<int>(values.size());
  World::out() << "verified eigenvalues of "
               << (arguments.preconditioners[0].name == "none" ? "A" : "A times the preconditioner")
               << ": " << std::min(all, count) << " of the " << count << " asked for"
               << (all > count ? ", and the conjugate of the last\n" : "\n");
  if (values.empty()) return;
  World::out() << "   #       real part  imaginary part  residual  left residual  condition\n";
  int number = 0;
  for (const Eigenvalue& found : values) {
    World::out() << format("%4d  %14.7e  %14.7e  %8.1e  %13.1e  %9.2g\n", ++number,
                           found.value.real(), found.value.imag(), found.residual,
                           found.leftResidual, found.condition);
  }
}

bool foundAll(const Arguments& arguments, const Problem& problem,
              const std::vector<Eigenvalue>& values) {
  const auto wanted = std::min<std::int64_t>(arguments.eigenRequest.count, problem.shape().rows);
  if (static_cast<std::int64_t>(values.size()) >= wanted) return true;
  World::err() << "eigbicg: eigenvalue " << values.size() + 1
               << " could not be verified; more starts by --random-rhs may find it"
               << (arguments.eigenRequest.order == Order::SmallestRealPart
                       ? ", unless it lies far from zero. Then shift the matrix\n"
                       : "\n");
  return false;
}

/// With the eigenvalue 0, a random right-hand side has no solution, and is not meant to have one.
bool failsOnlyAsSingular(const Run& run) {
  return std::all_of(run.systems.begin(), run.systems.end(), [](const SystemReport& system) {
    return system.converged() || system.reason == StopReason::Singular;
  });
}

}  // namespace

ExitStatus solveCommand(const Arguments& arguments) {
  const bool eigs = arguments.command == "eigs";
  if (arguments.solver != "eigbicg" &&
      !(arguments.saveSpace.empty() && arguments.loadSpace.empty())) {
    throw InputError("--save-space and --load-space need --solver eigbicg");
  }
  auto [problem, job] = prepare(arguments, eigs ? harvestsFor(arguments.eigenRequest) : 1);
  const double setUpSeconds = problem->usePreconditioner(arguments.preconditioners[0]);
  EigenRequest request = arguments.eigenRequest;
  if (eigs) {
    const int harvests =
        std::min(job.parameters.get("Num Harvest Solves", job.systems), job.systems);
    // A loaded space is from an unknown number of starts.
    request.starts =
        arguments.loadSpace.empty() ? std::max(harvests, 1) : std::numeric_limits<int>::max();
    job.parameters.get("Left Vectors", "Yes");
  }
  const Run run = problem->solve(job);
  // What comes before a fault is written first.
  const std::string& fault = run.refusal;
  if (run.systems.empty()) throw InputError(fault);
  printRun(run);
  Json report = describe(arguments, *problem);
  report.update(toJson(run));
  report["setup_seconds"] = setUpSeconds + run.rebuildSeconds;
  if (!fault.empty()) report["converged"] = false;
  bool achieved = run.converged();
  if (fault.empty() && (eigs || (!arguments.html.empty() && arguments.solver == "eigbicg"))) {
    const std::vector<Eigenvalue> values = problem->findEigenpairs(request);
    if (eigs) printEigenvalues(arguments, values);
    if (eigs) achieved = foundAll(arguments, *problem, values) && failsOnlyAsSingular(run);
    report["eigenvalues"] = toJson(values);
  }

  writeOutputs(
      arguments, report,
      {{arguments.out,
        [&, &solved = *problem](auto& path) {
          eigs ? solved.writeEigenvectors(path, false) : solved.writeSolutions(path);
        }},
       {arguments.leftOut,
        [&solved = *problem](auto& path) { solved.writeEigenvectors(path, true); }},
       {arguments.saveSpace, [&solved = *problem](auto& path) { solved.saveSpace(path); }}});
  if (!fault.empty())
    throw InputError(fault +
                     format("; only the first %zu systems were solved", run.systems.size()));
  return achieved ? success : unconverged;
}

}  // namespace EigBiCG::Cli
