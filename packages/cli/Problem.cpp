#include "eigbicg/cli/Problem.hpp"

#include <algorithm>

#include "eigbicg/cli/TpetraProblem.hpp"
#include "eigbicg/cli/World.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/MatrixFile.hpp"
#include "eigbicg/io/Memory.hpp"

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

std::optional<std::string> gallerySpec(const std::string& matrix) {
  const std::string prefix = "gallery:";
  if (matrix.compare(0, prefix.size(), prefix) != 0) return std::nullopt;
  return matrix.substr(prefix.size());
}

std::unique_ptr<Problem> loadProblem(const Arguments& arguments, int defaultSystems) {
  const Partition partition = World::partition();
  ProblemData data;
  World::agree([&] {
    if (const auto spec = gallerySpec(arguments.matrix)) {
      const auto& choices = arguments.preconditioners;
      const bool needsEntries = std::any_of(choices.begin(), choices.end(),
                                            [](auto& choice) { return choice.name != "none"; });
      data.matrix = makeModelProblem(*spec, partition, needsEntries);
    } else {
      MatrixFile file = readMatrix(arguments.matrix, partition);
      data.matrix.outer = std::move(file.matrix);
      if (!arguments.randomRhs) data.rhs = std::move(file.rightHandSides);
    }
    const std::int64_t rows = data.matrix.outer.shape.rows;
    if (!arguments.rhs.empty()) data.rhs = readColumns(arguments.rhs, rows, partition);
    data.randomColumns = arguments.randomRhs.value_or(defaultSystems);
    const auto shortage = memoryShortage(
        (32.0 * static_cast<double>(partition.count(rows)) + 1024) * data.randomColumns);
    if (shortage && !data.rhs)
      throw InputError("--random-rhs " + std::to_string(data.randomColumns) + " " + *shortage);
  });
  if (data.matrix.outer.shape.complex || (data.rhs && data.rhs->shape.complex)) {
    return makeTpetraProblem<Complex>(data, arguments);
  }
  return makeTpetraProblem<double>(data, arguments);
}

}  // namespace EigBiCG::Cli
