#pragma once

#include <vector>

#include "eigbicg/kokkos/HostMatrix.hpp"

namespace EigBiCG::Kernels {

/// Cuts a sweep into pieces of adjacent rows, and sorts them into levels. No piece reads a row of
/// another in its level, so threads can share a level and still get the result of one thread.
struct SweepSchedule {
  /// Level l has the pieces levelStarts[l] to levelStarts[l + 1] - 1. Empty for one thread.
  std::vector<int> levelStarts;
  /// The first row of each piece, and one past its last.
  std::vector<int> bounds;

  SweepSchedule() = default;

  /// It stays empty if the levels are too small to repay a launch each.
  template <class Value>
  SweepSchedule(const HostMatrix<Value>& matrix, RowOrder order) {
    constexpr std::size_t leastWorkPerLevel = 1000;
    const std::vector<int> cuts = cutsOf(matrix, order);
    const std::vector<int> levels = levelsOf(matrix, order, cuts);
    if (levels.empty()) return;
    const int count = *std::max_element(levels.begin(), levels.end()) + 1;
    if (matrix.columns.size() + matrix.rows() < leastWorkPerLevel * count) return;
    levelStarts.resize(count + 1);
    for (const int level : levels) ++levelStarts[level + 1];
    std::partial_sum(levelStarts.begin(), levelStarts.end(), levelStarts.begin());
    std::vector<int> next = levelStarts;
    bounds.resize(2 * levels.size());
    for (std::size_t piece = 0; piece < levels.size(); ++piece)
      std::copy_n(&cuts[piece], 2, &bounds[2 * std::size_t(next[levels[piece]]++)]);
  }

 private:
  // Rows that wait for their neighbour stay together, as along a line of a grid.
  template <class Value>
  static std::vector<int> cutsOf(const HostMatrix<Value>& matrix, RowOrder order) {
    constexpr int longest = 64;
    const auto reads = [&](int row, int column) {
      const auto first = matrix.columns.begin();
      return std::count(first + matrix.starts[row], first + matrix.starts[row + 1], column) > 0;
    };
    std::vector<int> cuts = {0};
    for (int row = 1; row <= matrix.rows(); ++row) {
      if (row == matrix.rows() || row - cuts.back() == longest ||
          !(order == RowOrder::Forward ? reads(row, row - 1) : reads(row - 1, row))) {
        cuts.push_back(row);
      }
    }
    return cuts;
  }

  template <class Value>
  static std::vector<int> levelsOf(const HostMatrix<Value>& matrix, RowOrder order,
                                   const std::vector<int>& cuts) {
    const int pieces = static_cast<int>(cuts.size()) - 1;
    const int step = order == RowOrder::Forward ? 1 : -1;
    std::vector<int> pieceOf(matrix.rows());
    for (int piece = 0; piece < pieces; ++piece)
      std::fill(pieceOf.begin() + cuts[piece], pieceOf.begin() + cuts[piece + 1], piece);
    std::vector<int> levels(pieces);
    for (int piece = step > 0 ? 0 : pieces - 1; piece >= 0 && piece < pieces; piece += step) {
      // It follows the pieces whose new values it reads, and precedes those whose old ones it does.
      for (const int side : {-step, step}) {
        for (int k = matrix.starts[cuts[piece]]; k < matrix.starts[cuts[piece + 1]]; ++k) {
          const int other = matrix.columns[k] < matrix.rows() ? pieceOf[matrix.columns[k]] : piece;
          if ((other - piece) * side <= 0) continue;
          int& later = levels[side == step ? other : piece];
          later = std::max(later, levels[side == step ? piece : other] + 1);
        }
      }
    }
    return levels;
  }
};

}  // namespace EigBiCG::Kernels
