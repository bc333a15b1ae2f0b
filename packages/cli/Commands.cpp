#include "cli/Commands.hpp"

#include "cli/Interrupt.hpp"
#include "cli/World.hpp"
#include "cli/input/ParameterFiles.hpp"
#include "cli/input/ProblemData.hpp"
#include "cli/report/Console.hpp"
#include "cli/report/Output.hpp"
#include "eigbicg/io/formats/MatrixWriter.hpp"

namespace EigBiCG::Cli {

std::pair<std::unique_ptr<Problem>, Job> prepare(const Arguments& arguments, int defaultSystems) {
  checkOutputs(arguments);
  Job job;
  job.solver = arguments.solver;
  job.parameters = solverParameters(arguments);
  std::unique_ptr<Problem> problem = loadProblem(arguments, defaultSystems);
  job.systems = problem->systems();
  // The peers gain nothing from several columns, and one a call gives each system its own figures.
  job.columnsPerCall = arguments.oneAtATime || job.solver != "eigbicg" ? 1 : job.systems;
  job.fromPrevious = arguments.fromPrevious;
  job.rebuild = arguments.rebuild;
  job.spaceFile = arguments.loadSpace;
  job.progress = progressLine(job.solver, job.systems);
  job.abandon = [](const Run& /*soFar*/) { return interrupted(); };
  catchInterrupts();
  printHeading(arguments, *problem);
  return {std::move(problem), job};
}

ExitStatus galleryCommand(const Arguments& arguments) {
  checkOutputs(arguments);
  World::onRoot([&] {
    const std::string spec = gallerySpec(arguments.name()).value_or(arguments.name());
    writeMatrix(arguments.out, makeModelProblem(spec, {}, true).outer);
  });
  return success;
}

}  // namespace EigBiCG::Cli
