#include "cli/input/ProblemData.hpp"

#include <algorithm>

#include "cli/World.hpp"
#include "cli/input/RowScales.hpp"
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

struct Files : SystemFolder::Matrix {
  /// Whether "Write Systems" has written them, so that the matrix is whole.
  bool written;
};

/// A file's own columns may lack some of the eigenvectors that eigs is to find.
bool wantsRandom(const Arguments& arguments) {
  return arguments.randomRhs || arguments.command == "eigs";
}

/// A folder that "Write Systems" has filled stands for the sequence of its latest run.
std::vector<Files> filesOf(const Arguments& arguments, std::vector<std::string>& notes) {
  std::vector<Files> files;
  for (std::size_t i = 0; i < arguments.matrices.size(); ++i) {
    const std::string& name = arguments.matrices[i];
    std::error_code error;
    std::vector<SystemFolder::Matrix> found = {{name, {}}};
    const bool written = std::filesystem::is_directory(name, error);
    if (written) {
      const SystemFolder folder = SystemFolder::ofLatestRun(name);
      found = folder.matrices();
      if (found.empty())
        throw InputError(folder.path(), "is a directory that Write Systems has not filled");
      if (folder.path() != name)
        notes.push_back(name + ": the latest run is " + folder.path().string());
    }
    if (found.size() > 1 && arguments.command == "eigs") throw InputError("eigs takes one matrix");
    for (SystemFolder::Matrix& matrix : found) {
      if (wantsRandom(arguments)) matrix.rightHandSides.clear();
      if (!arguments.rhs.empty())
        matrix.rightHandSides = {arguments.rhs[std::min(i, arguments.rhs.size() - 1)]};
      files.push_back({std::move(matrix), written});
    }
  }
  return files;
}

void noteAssumption(const std::string& file, const std::string& assumption,
                    std::vector<std::string>& notes) {
  const std::string note = file + ": " + assumption;
  if (!assumption.empty() && std::count(notes.begin(), notes.end(), note) == 0)
    notes.push_back(note);
}

DenseRows readSideBySide(const std::vector<std::string>& files, std::int64_t rows,
                         const Hints& hints, std::vector<std::string>& notes) {
  DenseRows all{{rows, 0}, {}};
  for (const std::string& file : files) {
    std::string assumption;
    DenseRows more = readColumns(file, rows, World::partition(), hints, &assumption);
    noteAssumption(file, assumption, notes);
    if (files.size() == 1) return more;
    all.shape = {rows, all.shape.cols + more.shape.cols, all.shape.complex || more.shape.complex};
    all.values.insert(all.values.end(), more.values.begin(), more.values.end());
  }
  return all;
}

/// Random right-hand sides stand in for missing ones only where nobody can take them for a file's.
void refuseMissingColumns(const Arguments& arguments, const std::string& name,
                          const MatrixFile& file, std::int64_t rows) {
  const std::string remedy =
      file.candidates.empty()
          ? "; give them by --rhs FILE"
          : "; name them by --rhs " + FileArgument(name).path + ":NAME or --rhs FILE";
  const std::string choices = remedy + ", or ask for random ones by --random-rhs";
  if (file.rightHandSidesInDoubt) {
    throw InputError(name, "its right-hand sides must be one array with a column of " +
                               std::to_string(rows) + " rows for each system, but it holds " +
                               file.candidates + choices);
  }
  if (arguments.out.empty()) return;
  throw InputError(name, "it has no right-hand sides whose solutions --out could write" +
                             (file.candidates.empty() ? "" : ", but holds " + file.candidates) +
                             choices);
}

/// Leaves in `file` what else that holds. A matrix for a preconditioner has its whole diagonal.
MatrixData readMatrixData(const Arguments& arguments, const Files& files, bool forPreconditioner,
                          MatrixFile& file, std::vector<std::string>& notes) {
  const Partition partition = World::partition();
  const Symmetry mirror = arguments.mirror.value_or(Symmetry::General);
  MatrixData data;
  data.name = files.file;
  if (const std::optional<std::string> spec = gallerySpec(files.file)) {
    if (mirror != Symmetry::General) throw InputError("--mirror is for files, not for the gallery");
    data.matrix = makeModelProblem(*spec, partition, forPreconditioner || arguments.scaleRows);
    return data;
  }
  file = readMatrix(files.file, partition, mirror, arguments.hints);
  noteAssumption(files.file, file.assumption, notes);
  if (file.oneTriangle && !arguments.mirror && !files.written) {
    throw InputError(files.file,
                     "it has entries in one triangle only. If that is half of a symmetric matrix, "
                     "add --mirror, or else --mirror=hermitian or --mirror=skew; if the matrix is "
                     "triangular, add --mirror=triangular");
  }
  data.matrix.outer = forPreconditioner ? withWholeDiagonal(file.matrix) : std::move(file.matrix);
  return data;
}

MatrixData readOne(const Arguments& arguments, const Files& files,
                   std::vector<std::string>& notes) {
  MatrixFile file;
  const bool forPreconditioner =
      arguments.preconditioned() && arguments.preconditionerMatrix.empty();
  MatrixData data = readMatrixData(arguments, files, forPreconditioner, file, notes);
  const std::int64_t rows = data.matrix.outer.shape.rows;
  if (!files.rightHandSides.empty()) {
    data.rhs = readSideBySide(files.rightHandSides, rows, arguments.hints, notes);
  } else if (!wantsRandom(arguments)) {
    if (!file.rightHandSides) refuseMissingColumns(arguments, files.file, file, rows);
    data.rhs = std::move(file.rightHandSides);
  }
  if (arguments.scaleRows) scaleRows(data);
  return data;
}

void requireOrderOfFirst(const MatrixData& data, const ProblemData& problem) {
  const std::int64_t rows = data.matrix.outer.shape.rows;
  const std::int64_t order = problem.sequence.front().matrix.outer.shape.rows;
  if (rows != order)
    throw InputError(data.name, "it has " + std::to_string(rows) +
                                    " rows, but the first matrix has " + std::to_string(order));
}

MatrixData readPreconditionerMatrix(const Arguments& arguments, ProblemData& problem) {
  MatrixFile file;
  MatrixData data = readMatrixData(arguments, {{arguments.preconditionerMatrix, {}}, false}, true,
                                   file, problem.notes);
  requireOrderOfFirst(data, problem);
  if (data.matrix.outer.shape.complex && !problem.complex())
    throw InputError(data.name, "it is complex, but the problem is real");
  return data;
}

DenseRows readNearNullSpace(const Arguments& arguments, ProblemData& problem) {
  // No physics has so many, and the coarse matrices grow with the square of their number.
  constexpr int mostModes = 64;
  DenseRows modes =
      readSideBySide({arguments.nearNull}, problem.sequence[0].matrix.outer.shape.rows,
                     arguments.hints, problem.notes);
  if (modes.shape.complex && !problem.complex())
    throw InputError(arguments.nearNull, "it is complex, but the problem is real");
  if (modes.shape.cols > mostModes) {
    throw InputError(arguments.nearNull, "it has " + std::to_string(modes.shape.cols) +
                                             " columns, but --near-null takes at most " +
                                             std::to_string(mostModes));
  }
  return modes;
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
  ProblemData problem{{}, arguments.randomRhs.value_or(defaultSystems), {}};
  World::agree([&] {
    for (const Files& files : filesOf(arguments, problem.notes)) {
      const MatrixData& data =
          problem.sequence.emplace_back(readOne(arguments, files, problem.notes));
      const std::int64_t rows = data.matrix.outer.shape.rows;
      requireOrderOfFirst(data, problem);
      const auto shortage =
          memoryShortage((32.0 * static_cast<double>(World::partition().count(rows)) + 1024) *
                         problem.randomColumns * static_cast<double>(problem.sequence.size()));
      if (shortage && !data.rhs)
        throw InputError("--random-rhs " + std::to_string(problem.randomColumns) + " " + *shortage);
    }
    if (!arguments.nearNull.empty()) problem.nearNullSpace = readNearNullSpace(arguments, problem);
    if (!arguments.preconditionerMatrix.empty())
      problem.preconditionerMatrix = readPreconditionerMatrix(arguments, problem);
  });
  return problem;
}

}  // namespace EigBiCG::Cli
