#pragma once

#include <cstdint>

#include "eigbicg/io/LineReader.hpp"
#include "eigbicg/io/LocalRows.hpp"

namespace EigBiCG {

/// Receives a matrix from a parser. Indices are zero-based and in range.
class EntrySink {
 public:
  virtual ~EntrySink() = default;
  /// Called first, with the most entries that can follow. It may refuse through the reader.
  virtual void begin(const LineReader& reader, const Shape& shape, double entries) = 0;
  virtual void add(std::int64_t row, std::int64_t column, Complex value) = 0;
};

enum class Symmetry { General, Symmetric, SkewSymmetric, Hermitian };

/// Passes on a stored entry, and its mirror image if the file stores one triangle. The
/// diagonal is taken as it is stored.
void addStored(EntrySink& sink, Symmetry symmetry, std::int64_t row, std::int64_t column,
               Complex value);

/// Refuses sizes that are not positive, or more numbers than the file has room for.
void checkHeader(const LineReader& reader, const Shape& shape, Symmetry symmetry, double numbers);

}  // namespace EigBiCG
