#include "eigbicg/cli/input/ProblemData.hpp"

#include <algorithm>

#include "eigbicg/cli/World.hpp"
#include "eigbicg/cli/input/RowScales.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/MatrixFile.hpp"
#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/bytes/Memory.hpp"
#include "eigbicg/io/formats/Selection.hpp"
#include "eigbicg/tpetra/SystemFolder.hpp"

namespace EigBiCG::Cli {
namespace {

/// Ifpack2 meets a missing diagonal entry on one rank alone, and the others would wait for ever.
SparseRows withWholeDiagonal(const SparseRows& matrix) {
  SparseRows result;
  result.shape = matrix.shape;
  result.entries.reserve(matrix.entries.size());
  const std::int64_t first = World::partition().first(matrix.shape.rows);
  for (std::size_t row = 0; row + 1 < matrix.starts.size(); ++row) {
    const std::int64_t diagonal = first + static_cast<std::int64_t>(row);
    bool found = false;
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      found = result.entries.emplace_back(matrix.entries[k]).column == diagonal || found;
    if (!found) result.entries.push_back({diagonal, 0});
    result.closeRow();
  }
  return result;
}

/// Says where a file may mean another system than the one that is solved.
void warnOfDoubts(const Arguments& arguments, const std::string& name, const MatrixFile& file) {
  const std::string warning = "eigbicg: warning: " + name;
  if (file.oneTriangle) {
    World::err() << warning
                 << " has entries in one triangle only, and is solved as a triangular matrix. If "
                    "it is half of a symmetric one, add --mirror.\n";
  }
  if (file.otherColumns.empty() || arguments.randomRhs || !arguments.rhs.empty()) return;
  World::err() << warning << " also holds " << excerpt(file.otherColumns.front())
               << (file.otherColumns.size() > 1 ? " and more" : "")
               << ", but the right-hand sides are random. To use it, add --rhs "
               << FileArgument(name).path << ":NAME.\n";
}

/// A folder that "Write Systems" has filled stands for the sequence in it.
std::vector<SystemFolder::Matrix> filesOf(const Arguments& arguments) {
  std::vector<SystemFolder::Matrix> files;
  for (std::size_t i = 0; i < arguments.matrices.size(); ++i) {
    const std::string& name = arguments.matrices[i];
    std::error_code error;
    std::vector<SystemFolder::Matrix> found = {{name, {}}};
    if (std::filesystem::is_directory(name, error)) found = SystemFolder(name).matrices();
    if (found.empty()) throw InputError(name, "is a directory that Write Systems has not filled");
    if (found.size() > 1 && arguments.command == "eigs") throw InputError("eigs takes one matrix");
    for (SystemFolder::Matrix& matrix : found) {
      if (arguments.randomRhs) matrix.rightHandSides.clear();
      if (!arguments.rhs.empty())
        matrix.rightHandSides = {arguments.rhs[std::min(i, arguments.rhs.size() - 1)]};
      files.push_back(std::move(matrix));
    }
  }
  return files;
}

DenseRows readSideBySide(const std::vector<std::string>& files, std::int64_t rows) {
  DenseRows all{{rows, 0}, {}};
  for (const std::string& file : files) {
    DenseRows more = readColumns(file, rows, World::partition());
    if (files.size() == 1) return more;
    all.shape = {rows, all.shape.cols + more.shape.cols, all.shape.complex || more.shape.complex};
    all.values.insert(all.values.end(), more.values.begin(), more.values.end());
  }
  return all;
}

MatrixData readOne(const Arguments& arguments, const SystemFolder::Matrix& files) {
  const Partition partition = World::partition();
  const auto& choices = arguments.preconditioners;
  const bool preconditioned = std::any_of(choices.begin(), choices.end(),
                                          [](auto& choice) { return choice.name != "none"; });
  MatrixData data;
  data.name = files.file;
  if (const auto spec = gallerySpec(files.file)) {
    if (arguments.mirror != Symmetry::General)
      throw InputError("--mirror is for files, not for the gallery");
    data.matrix = makeModelProblem(*spec, partition, preconditioned || arguments.scaleRows);
  } else {
    MatrixFile file = readMatrix(files.file, partition, arguments.mirror);
    warnOfDoubts(arguments, files.file, file);
    data.matrix.outer = preconditioned ? withWholeDiagonal(file.matrix) : std::move(file.matrix);
    if (!arguments.randomRhs) data.rhs = std::move(file.rightHandSides);
  }
  if (!files.rightHandSides.empty())
    data.rhs = readSideBySide(files.rightHandSides, data.matrix.outer.shape.rows);
  return data;
}

}  // namespace

bool ProblemData::complex() const {
  return std::any_of(sequence.begin(), sequence.end(), [](const MatrixData& data) {
    return data.matrix.outer.shape.complex || (data.rhs && data.rhs->shape.complex);
  });
}

std::optional<std::string> gallerySpec(const std::string& matrix) {
  const std::string prefix = "gallery:";
  if (matrix.compare(0, prefix.size(), prefix) != 0) return std::nullopt;
  return matrix.substr(prefix.size());
}

ProblemData readProblemData(const Arguments& arguments, int defaultSystems) {
  ProblemData problem{{}, arguments.randomRhs.value_or(defaultSystems)};
  World::agree([&] {
    for (const SystemFolder::Matrix& files : filesOf(arguments)) {
      const MatrixData& data = problem.sequence.emplace_back(readOne(arguments, files));
      const std::int64_t rows = data.matrix.outer.shape.rows;
      const std::int64_t order = problem.sequence.front().matrix.outer.shape.rows;
      if (rows != order)
        throw InputError(data.name, "it has " + std::to_string(rows) +
                                        " rows, but the first matrix has " + std::to_string(order));
      const auto shortage =
          memoryShortage((32.0 * static_cast<double>(World::partition().count(rows)) + 1024) *
                         problem.randomColumns * static_cast<double>(problem.sequence.size()));
      if (shortage && !data.rhs)
        throw InputError("--random-rhs " + std::to_string(problem.randomColumns) + " " + *shortage);
    }
  });
  bool warned = false;
  for (MatrixData& data : problem.sequence) {
    if (arguments.scaleRows) {
      scaleRows(data);
    } else if (!warned) {
      warned = warnOfDominantRows(data);
    }
  }
  return problem;
}

}  // namespace EigBiCG::Cli
