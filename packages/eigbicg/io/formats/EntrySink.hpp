#pragma once

#include <cstdint>
#include <unordered_set>
#include <vector>

#include "eigbicg/io/bytes/LineReader.hpp"
#include "eigbicg/io/distribution/LocalRows.hpp"

namespace EigBiCG {

/// Receives a matrix from a parser. Indices are zero-based and in range.
class EntrySink {
 public:
  virtual ~EntrySink() = default;
  /// Called first, with the most entries that can follow. It may refuse through the origin.
  virtual void begin(const Origin& origin, const Shape& shape, double entries) = 0;
  virtual void add(std::int64_t row, std::int64_t column, Complex value) = 0;
};

Complex mirrorImage(Complex value, Symmetry symmetry);

/// Passes on a file's entries, and their mirror images if it stores only half of them. The diagonal
/// is taken as it is stored.
class Mirror {
 public:
  Mirror(const Origin& origin, EntrySink& sink, Symmetry symmetry)
      : origin_(origin), sink_(sink), symmetry_(symmetry) {}

  /// Refuses an entry whose mirror image is stored too, for both would count twice.
  void add(std::int64_t row, std::int64_t column, Complex value);

 private:
  void requireLone(std::int64_t row, std::int64_t column);

  const Origin& origin_;
  EntrySink& sink_;
  Symmetry symmetry_;
  /// The places so far: in a list as long as all lie in one triangle, and then in a set.
  std::vector<std::uint64_t> listed_;
  std::unordered_set<std::uint64_t> places_;
  bool below_ = false;
};

/// Refuses sizes that are not positive, or more numbers than the file has room for.
void checkHeader(const LineReader& reader, const Shape& shape, Symmetry symmetry, double numbers);

}  // namespace EigBiCG
