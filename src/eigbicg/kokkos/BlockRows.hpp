// How the kernels store a real matrix with several unknowns a node, on a CPU.
#pragma once

#include <atomic>
#include <optional>

#include "eigbicg/kokkos/HostMatrix.hpp"
#include "eigbicg/kokkos/LaneLayout.hpp"
#include "eigbicg/kokkos/ToDevice.hpp"

namespace EigBiCG::Kernels {

inline constexpr int largestBlock = 4;

/// The arrays of BlockRows, in a form that a kernel can carry.
template <class Real>
struct BlockArrays {
  int order;
  /// Node i has the blocks starts[i] to starts[i + 1] - 1.
  const int* starts;
  /// A block's first column, and its values column by column.
  const int* columns;
  const Real* values;
};

/// A matrix of dense blocks of order 2, 3 or 4, with one index for each.
template <class Layout>
class BlockRows {
 public:
  using Real = typename Layout::Real;

  /// Nothing unless such blocks cover the entries with few zeros. `scales` are those of the rows.
  static std::optional<BlockRows> of(const HostMatrix<double>& matrix, const double* scales) {
    constexpr int samples = 32;
    for (int order = largestBlock; order > 1; --order) {
      const int nodes = matrix.rows() / order;
      if (matrix.rows() % order != 0 || matrix.cols < order ||
          !patternOf(matrix, order, nodes / samples + 1))
        continue;
      if (const std::optional<Pattern> pattern = patternOf(matrix, order, 1)) {
        BlockRows blocks(matrix, order, *pattern);
        blocks.refresh(matrix, scales);
        return blocks;
      }
    }
    return std::nullopt;
  }

  /// Takes new values in place. False if some lie outside the blocks; the contents are then lost.
  bool refresh(const HostMatrix<double>& matrix, const double* scales) {
    if (matrix.rows() != rows_ || matrix.cols != cols_) return false;
    std::atomic<bool> fits = true;
    inParallel(rows_ / order_, 64, [&](int first, int end) {
      std::fill(valuesOf(starts_(first)), valuesOf(starts_(end)), Real(0));
      for (int row = first * order_; row < end * order_; ++row) {
        if (!fillRow(matrix, row, scales ? scales[row] : 1)) fits = false;
      }
    });
    return fits;
  }

  BlockArrays<Real> arrays() const {
    return {order_, starts_.data(), columns_.data(), values_.data()};
  }

 private:
  using Device = typename Layout::Device;
  struct Pattern {
    std::vector<int> starts = {0};
    std::vector<int> columns;
  };

  BlockRows(const HostMatrix<double>& matrix, int order, const Pattern& pattern)
      : rows_(matrix.rows()),
        cols_(matrix.cols),
        order_(order),
        starts_(toDevice<Device>(pattern.starts)),
        columns_(toDevice<Device>(pattern.columns)),
        // The kernel reads every column as if it had the largest order.
        values_(
            uninitialized<Device, Real>(pattern.columns.size() * order * order + largestBlock)) {
    std::fill_n(valuesOf(pattern.starts.back()), largestBlock, Real(0));
  }

  /// Of each node whose number is a multiple of `every`.
  static std::optional<Pattern> patternOf(const HostMatrix<double>& matrix, int order, int every) {
    constexpr double mostFill = 1.2;
    Pattern pattern;
    double entries = 0;
    std::vector<int> reached;
    std::vector<int> lastSeen(matrix.cols, -1);
    for (int row = 0; row < matrix.rows(); row += order * every) {
      reached.clear();
      for (int k = matrix.starts[row]; k < matrix.starts[row + order]; ++k, ++entries) {
        if (std::exchange(lastSeen[matrix.columns[k]], row) != row)
          reached.push_back(matrix.columns[k]);
      }
      std::sort(reached.begin(), reached.end());
      int covered = 0;
      for (const int column : reached) {
        if (column < covered) continue;
        pattern.columns.push_back(std::min(column, matrix.cols - order));
        covered = column + order;
      }
      pattern.starts.push_back(static_cast<int>(pattern.columns.size()));
    }
    const double stored = static_cast<double>(pattern.columns.size()) * order * order;
    if (entries == 0 || stored > mostFill * entries) return std::nullopt;
    return pattern;
  }

  Real* valuesOf(Index block) const { return values_.data() + block * order_ * order_; }

  bool fillRow(const HostMatrix<double>& matrix, int row, double scale) const {
    const int first = starts_(row / order_);
    const int end = starts_(row / order_ + 1);
    for (int k = matrix.starts[row], block = first; k < matrix.starts[row + 1]; ++k) {
      const int column = matrix.columns[k];
      // Rows are mostly sorted.
      if (block > first && column < columns_(block)) block = first;
      while (block < end && columns_(block) + order_ <= column) ++block;
      if (block == end || column < columns_(block)) return false;
      valuesOf(block)[(column - columns_(block)) * order_ + row % order_] +=
          static_cast<Real>(scale * matrix.values[k]);
    }
    return true;
  }

  int rows_;
  int cols_;
  int order_;
  Kokkos::View<int*, Device> starts_, columns_;
  typename Layout::Vector values_;
};

}  // namespace EigBiCG::Kernels
