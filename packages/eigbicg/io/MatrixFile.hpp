// Reads matrices and right-hand sides. The format is told by content. Every rank reads the whole
// file and keeps its own rows, so all find the same faults. They throw InputError.
#pragma once

#include <optional>
#include <string>

#include "eigbicg/io/distribution/LocalRows.hpp"
#include "eigbicg/io/formats/Hints.hpp"

namespace EigBiCG {

struct MatrixFile {
  SparseRows matrix;
  /// Those that the file carries.
  std::optional<DenseRows> rightHandSides;
  /// If it has none: whether it seems meant to, and the names and sizes of what might serve.
  bool rightHandSidesInDoubt = false;
  std::string candidates = {};
  /// How it was read, if the file leaves that open.
  std::string assumption = {};
  /// Whether the matrix is triangular, and so perhaps half of a symmetric one.
  bool oneTriangle = false;
};

/// A square matrix, in a format that docs/files.md lists. FILE:NAME picks one of several. With a
/// symmetry, the file must hold one triangle, which is mirrored.
MatrixFile readMatrix(const std::string& path, const Partition& partition,
                      Symmetry symmetry = Symmetry::General, const Hints& hints = {});

/// Columns of this many rows, likewise. `assumption` gets that of MatrixFile, if it is not null.
DenseRows readColumns(const std::string& path, std::int64_t rows, const Partition& partition,
                      const Hints& hints = {}, std::string* assumption = nullptr);

}  // namespace EigBiCG
