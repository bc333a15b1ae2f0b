// A mesh generator numbers neighbouring nodes far apart, and a product on many lanes then waits for
// memory. So the copies may keep a rank's rows in an order of their own.
#pragma once

#include <numeric>

#include "eigbicg/stages/Sources.hpp"

namespace EigBiCG::Stages {

/// The place of each row in an order.
inline std::vector<int> placesIn(const std::vector<int>& order) {
  std::vector<int> places(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) places.at(order[i]) = static_cast<int>(i);
  return places;
}

/// It applies to every vector of a plan that has just so many rows. Ghosts keep their places.
class Renumbering {
 public:
  /// An empty order leaves the rows as they are. It was chosen for a matrix with so many entries.
  explicit Renumbering(std::vector<int> order = {}, std::size_t entries = 0)
      : order_(std::move(order)), places_(placesIn(order_)), entries_(entries) {}

  std::size_t entries() const { return entries_; }
  bool appliesTo(int rows) const { return rows > 0 && rows == static_cast<int>(order_.size()); }
  const std::vector<int>& places() const { return places_; }
  int placeOf(int row, int rows) const {
    return appliesTo(rows) && row < rows ? places_[row] : row;
  }

  template <class S>
  bool touches(const Operand<S>& operand) const {
    return appliesTo(operand.outputRows()) || appliesTo(operand.inputRows());
  }
  /// The entries of an operand in the new numbers, times the scales of the rows if there are any.
  template <class S>
  Kernels::HostMatrix<S> apply(const Operand<S>& operand, const Kernels::HostMatrix<S>& entries,
                               const S* rowScales) const {
    const int moved = appliesTo(operand.outputRows()) ? operand.outputRows() : 0;
    const auto rowAt = [&](int place) { return place < moved ? order_[place] : place; };
    Kernels::HostMatrix<S> result{entries.cols, {0}, {}, {}};
    result.resize(entries.values.size());
    for (int place = 0; place < entries.rows(); ++place) {
      const int row = rowAt(place);
      result.starts.push_back(result.starts.back() + entries.starts[row + 1] - entries.starts[row]);
    }
    Kernels::inParallel(entries.rows(), Kernels::rowsAtATime, [&](int first, int end) {
      const int inputs = operand.inputRows();
      for (int place = first, next = result.starts[first]; place < end; ++place) {
        const int row = rowAt(place);
        for (int k = entries.starts[row]; k < entries.starts[row + 1]; ++k, ++next) {
          result.columns[next] = placeOf(entries.columns[k], inputs);
          result.values[next] = rowScales ? rowScales[row] * entries.values[k] : entries.values[k];
        }
      }
    });
    return result;
  }

 private:
  std::vector<int> order_;
  std::vector<int> places_;
  std::size_t entries_;
};

}  // namespace EigBiCG::Stages
