// Writes Matrix Market files whose numbers read back exactly.
#pragma once

#include <string>

#include "eigbicg/io/AtomicFile.hpp"
#include "eigbicg/io/LocalRows.hpp"

namespace EigBiCG {

/// All the rows of a matrix, in coordinate format.
void writeMatrix(const std::string& path, const SparseRows& matrix);

/// An array file, written column by column.
class ColumnWriter {
 public:
  ColumnWriter(const std::string& path, const Shape& shape);

  void write(const std::vector<Complex>& column);
  void commit() { file_.commit(); }

 private:
  AtomicFile file_;
  bool complex_;
};

}  // namespace EigBiCG
