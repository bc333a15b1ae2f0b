// How the kernels store a matrix whose adjacent rows have the same columns, on a CPU. The
// unknowns of a node make such rows, and so do the pieces of a patch.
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
  int height;
  /// The block whose turn is i has the columns starts[i] to starts[i + 1] - 1. So a backward sweep
  /// reads them forward too. In a sweep, a block begins with the columns of its own rows.
  const int* starts;
  const int* columns;
  /// `height` values for each of those, each with its imaginary part after it if complex.
  const Real* values;
};

/// A matrix in blocks of 2, 3 or 4 rows, with one index for each column of a block.
template <class Layout>
class BlockRows {
 public:
  using Real = typename Layout::Real;
  using Value = std::conditional_t<Layout::complex, std::complex<double>, double>;

  /// Nothing unless such blocks cover the entries with few zeros. `scales` are those of the rows.
  static std::optional<BlockRows> of(const HostMatrix<Value>& matrix, const Value* scales,
                                     RowOrder order) {
    constexpr int samples = 32;
    for (int height = largestBlock; height > 1; --height) {
      const int count = matrix.rows() / height;
      if (matrix.rows() % height != 0 || !patternOf(matrix, height, order, count / samples + 1))
        continue;
      if (const std::optional<Pattern> pattern = patternOf(matrix, height, order, 1)) {
        BlockRows blocks(matrix, height, order, *pattern);
        blocks.refresh(matrix, scales);
        return blocks;
      }
    }
    return std::nullopt;
  }

  /// Takes new values in place. False if some lie outside the blocks; the contents are then lost.
  bool refresh(const HostMatrix<Value>& matrix, const Value* scales) {
    if (matrix.rows() != rows_ || matrix.cols != cols_) return false;
    std::atomic<bool> fits = true;
    inParallel(rows_ / height_, 64, [&](int first, int end) {
      std::fill(valuesOf(starts_(first)), valuesOf(starts_(end)), Real(0));
      for (int turn = first; turn < end; ++turn) {
        const int top = topOf(turn, rows_, height_, order_);
        for (int row = top; row < top + height_; ++row) {
          if (!fillRow(matrix, turn, row, scales ? scales[row] : Value(1))) fits = false;
        }
      }
    });
    return fits;
  }

  BlockArrays<Real> arrays() const {
    return {height_, starts_.data(), columns_.data(), values_.data()};
  }

 private:
  using Device = typename Layout::Device;
  struct Pattern {
    std::vector<int> starts = {0};
    std::vector<int> columns;
  };

  BlockRows(const HostMatrix<Value>& matrix, int height, RowOrder order, const Pattern& pattern)
      : rows_(matrix.rows()),
        cols_(matrix.cols),
        height_(height),
        order_(order),
        starts_(toDevice<Device>(pattern.starts)),
        columns_(toDevice<Device>(pattern.columns)),
        // The kernel reads every column as if it had the largest height.
        values_(uninitialized<Device, Real>(pattern.columns.size() * height * Layout::parts +
                                            largestBlock)) {
    std::fill_n(valuesOf(pattern.starts.back()), largestBlock, Real(0));
  }

  /// The first row of a block.
  static int topOf(int turn, int rows, int height, RowOrder order) {
    return order == RowOrder::Backward ? rows - (turn + 1) * height : turn * height;
  }

  /// Of each block whose turn is a multiple of `every`.
  static std::optional<Pattern> patternOf(const HostMatrix<Value>& matrix, int height,
                                          RowOrder order, int every) {
    constexpr double mostFill = 1.2;
    Pattern pattern;
    std::vector<int>& columns = pattern.columns;
    double entries = 0;
    double stored = 0;
    std::vector<int> lastSeen(matrix.cols, -1);
    for (int turn = 0; turn < matrix.rows() / height; turn += every) {
      const int row = topOf(turn, matrix.rows(), height, order);
      const int endOfOwn = order == RowOrder::Any ? row : row + height;
      for (int column = row; column < endOfOwn; ++column) columns.push_back(column);
      const auto others = static_cast<Index>(columns.size());
      for (int k = matrix.starts[row]; k < matrix.starts[row + height]; ++k) {
        const int column = matrix.columns[k];
        if (column >= row && column < endOfOwn) continue;
        ++entries;
        if (std::exchange(lastSeen[column], row) != row)
          columns.push_back(column), stored += height;
      }
      if (!std::is_sorted(columns.begin() + others, columns.end()))
        std::sort(columns.begin() + others, columns.end());
      pattern.starts.push_back(static_cast<int>(columns.size()));
    }
    if (entries == 0 || stored > mostFill * entries) return std::nullopt;
    return pattern;
  }

  Real* valuesOf(Index place) const { return values_.data() + place * height_ * Layout::parts; }

  bool fillRow(const HostMatrix<Value>& matrix, int turn, int row, Value scale) const {
    const int top = row - row % height_;
    const int own = order_ == RowOrder::Any ? 0 : height_;
    const int first = starts_(turn);
    const int end = starts_(turn + 1);
    for (int k = matrix.starts[row], guess = first + own; k < matrix.starts[row + 1]; ++k) {
      const int column = matrix.columns[k];
      int place = first + column - top;
      if (column < top || column >= top + own) {
        // Rows are mostly sorted.
        const int* all = columns_.data();
        place =
            guess < end && all[guess] == column
                ? guess
                : static_cast<int>(std::lower_bound(all + first + own, all + end, column) - all);
        if (place == end || all[place] != column) return false;
        guess = place + 1;
      }
      const Value value = scale * matrix.values[k];
      Real* to = valuesOf(place) + (row - top) * Layout::parts;
      to[0] += static_cast<Real>(std::real(value));
      if constexpr (Layout::complex) to[1] += static_cast<Real>(std::imag(value));
    }
    return true;
  }

  int rows_;
  int cols_;
  int height_;
  RowOrder order_;
  Kokkos::View<int*, Device> starts_, columns_;
  typename Layout::Vector values_;
};

}  // namespace EigBiCG::Kernels
