#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "eigbicg/kokkos/HostMatrix.hpp"

namespace EigBiCG::Kernels {

/// A matrix's pattern, with the rows counted in the order of a sweep: by their *position*.
struct SweepPattern {
  const std::vector<int>& starts;
  const std::vector<int>& columns;
  RowOrder order;

  int rows() const { return static_cast<int>(starts.size()) - 1; }
  /// Also its own inverse.
  int rowAt(int position) const {
    return order == RowOrder::Forward ? position : rows() - 1 - position;
  }
  /// Calls visit(position) for the rank's own rows that this one reads.
  template <class Visit>
  void forEachRead(int position, const Visit& visit) const {
    // Local copies, which the visitor's writes cannot be taken to change
    const int count = rows();
    const int last = order == RowOrder::Forward ? 0 : count - 1;
    const int* const end = columns.data() + starts[rowAt(position) + 1];
    for (const int* column = columns.data() + starts[rowAt(position)]; column < end; ++column) {
      if (*column < count) visit(last == 0 ? *column : last - *column);
    }
  }
  /// How far back the nearest and the farthest earlier row lie that this one reads.
  std::pair<int, int> reach(int position) const {
    std::pair<int, int> distances(std::numeric_limits<int>::max(), 0);
    forEachRead(position, [&](int other) {
      if (other < position)
        distances = {std::min(distances.first, position - other),
                     std::max(distances.second, position - other)};
    });
    return distances;
  }
  /// The thread that has this row in the kernels that do not sweep.
  int homeOf(int position, int threads) const {
    return static_cast<int>(std::int64_t(rowAt(position)) * threads / rows());
  }
  /// The last position up to this one at which a slice of the storage begins.
  int sliceStart(int position) const {
    return position - (position + (order == RowOrder::Forward ? 0 : padding())) % packSize;
  }

  /// Where its *layers* begin and end, such as the lines or planes of a grid. One is about as long
  /// as rows usually reach back, and its first row reads no recent one. Empty if no reach is usual.
  std::vector<int> layers() const {
    constexpr int sampled = 61;
    constexpr std::int64_t widestSpread = 4;
    std::vector<int> reaches;
    for (int position = 0; position < rows(); position += sampled) {
      if (const int farthest = reach(position).second) reaches.push_back(farthest);
    }
    std::sort(reaches.begin(), reaches.end());
    const auto quartile = [&](std::size_t which) { return reaches[reaches.size() * which / 4]; };
    if (reaches.empty() || quartile(3) > widestSpread * quartile(1)) return {};
    const int shortest = std::max(quartile(2) / 4 * 3, packSize);
    std::vector<int> bounds = {0};
    for (int position = shortest; position < rows(); ++position) {
      if (reach(position).first <= (position - bounds.back()) / 2) continue;
      bounds.push_back(position);
      position += shortest - 1;
    }
    bounds.push_back(rows());
    return bounds;
  }

 private:
  int padding() const { return (packSize - rows() % packSize) % packSize; }
};

}  // namespace EigBiCG::Kernels
