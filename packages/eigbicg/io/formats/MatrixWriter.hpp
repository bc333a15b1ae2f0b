// Writes files whose numbers read back exactly.
#pragma once

#include <string>

#include "eigbicg/io/bytes/AtomicFile.hpp"
#include "eigbicg/io/distribution/LocalRows.hpp"

namespace EigBiCG {

/// All the rows of a matrix, in Matrix Market's coordinate format.
void writeMatrix(const std::string& path, const SparseRows& matrix);

/// Dense columns, written one by one: for NumPy or MATLAB if the path ends in .npy or .mat, and
/// otherwise as a Matrix Market array.
class ColumnWriter {
 public:
  ColumnWriter(const std::string& path, const Shape& shape);

  /// Throws if this build cannot write the format of a path.
  static void checkFormat(const std::string& path);
  void write(const std::vector<Complex>& column);
  void commit();

 private:
  enum class Format { MatrixMarket, NumPy, Matlab };

  static Format formatOf(const std::string& path);

  std::string path_;
  AtomicFile file_;
  Shape shape_;
  Format format_;
  /// matio writes a variable all at once.
  std::vector<double> real_, imaginary_;
};

}  // namespace EigBiCG
