// Reads matrices and right-hand sides. The format is told by content. Every rank reads the whole
// file and keeps its own rows, so all find the same faults. They throw InputError.
#pragma once

#include <optional>
#include <string>

#include "eigbicg/io/LocalRows.hpp"

namespace EigBiCG {

struct MatrixFile {
  SparseRows matrix;
  /// Those that the file carries.
  std::optional<DenseRows> rightHandSides;
};

/// A square matrix, in a format that docs/files.md lists. FILE:NAME picks one of several.
MatrixFile readMatrix(const std::string& path, const Partition& partition);

/// Columns of this many rows, likewise.
DenseRows readColumns(const std::string& path, std::int64_t rows, const Partition& partition);

}  // namespace EigBiCG
