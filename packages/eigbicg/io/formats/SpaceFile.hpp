// A saved space as an HDF5 file, one vector at a time. docs/spaces.md has the format.
// Faults throw InputError.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "eigbicg/io/distribution/LocalRows.hpp"

namespace EigBiCG {

enum class Side { Right, Left };

struct SpaceHeader {
  static constexpr int version = 1;

  /// The order of the matrix, the number of vectors, and their field.
  Shape shape;
  bool hasLeft = false;
};

class SpaceWriter {
 public:
  SpaceWriter(const std::string& path, const SpaceHeader& header);
  ~SpaceWriter();

  void write(Side side, std::int64_t index, const std::vector<Complex>& vector);
  /// Until this is called, what was at the path is untouched.
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

class SpaceReader {
 public:
  /// Refuses a file whose order or field is not that of `expected`.
  SpaceReader(const std::string& path, const Shape& expected);
  ~SpaceReader();

  const SpaceHeader& header() const;
  /// Some entries of a vector, in the order given.
  std::vector<Complex> read(Side side, std::int64_t index,
                            const std::vector<std::int64_t>& rows) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace EigBiCG
