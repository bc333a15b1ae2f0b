#pragma once

#include <cstdint>
#include <cstdlib>

namespace EigBiCG {

/// Watches a matrix's nonzero entries, to see whether they lie in one triangle. Blocked formats,
/// such as PETSc's SBAIJ, also keep the small blocks on the diagonal whole.
class Triangle {
 public:
  void add(std::int64_t row, std::int64_t column) {
    unsigned& sizes = row > column ? holdLower_ : holdUpper_;
    if (std::abs(row - column) >= largestBlock) sizes = 0;
    for (int size = 1; sizes >> size != 0; ++size) {
      if (row / size != column / size) sizes &= ~(1U << size);
    }
  }

  /// The order of the smallest diagonal blocks that hold all of one triangle, or 0.
  int blockSize() const {
    for (int size = 1; size <= largestBlock; ++size) {
      if (((holdLower_ | holdUpper_) >> size & 1U) != 0) return size;
    }
    return 0;
  }
  /// Whether there are entries outside those blocks.
  bool oneSided() const { return ((holdLower_ ^ holdUpper_) >> blockSize() & 1U) != 0; }

 private:
  static constexpr int largestBlock = 8;
  static constexpr unsigned allSizes = (2U << largestBlock) - 2;

  /// Bit s is set while blocks of order s hold all the entries of that triangle.
  unsigned holdLower_ = allSizes;
  unsigned holdUpper_ = allSizes;
};

}  // namespace EigBiCG
