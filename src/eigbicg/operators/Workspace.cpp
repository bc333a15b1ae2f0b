#include "eigbicg/operators/Workspace.hpp"

#include <algorithm>

namespace EigBiCG {

template <class S>
int Workspace<S>::weightOf(const Shape& shape) {
  if (shape.first == 1) return 0;
  return roundedWidth(shape.first) * (shape.second == Precision::Single ? 1 : 2);
}

template <class S>
int Workspace<S>::heldWeight() const {
  int weight = 0;
  for (const auto& entry : batches_) weight += weightOf(entry.first);
  return weight;
}

template <class S>
Batch<S>& Workspace<S>::batch(int lanes, Precision precision) {
  if (!batches_.empty() && !batches_.begin()->second->op().runsLike(op_)) batches_.clear();
  // The last few systems of a batch often need a cycle of their own, and then the wide batch is
  // needed again. They get a narrow one if there is room for both.
  const bool crowded = heldWeight() + weightOf({lanes, precision}) > room_;
  for (const auto& [shape, batch] : batches_) {
    const int widest = crowded ? 4 * lanes : 2 * lanes;
    if (shape.second == precision && lanes <= shape.first && shape.first < widest) return *batch;
  }
  if (crowded) releaseWideBatches();
  std::unique_ptr<Batch<S>> made = op_.createBatch(lanes, precision);
  return *(batches_[{lanes, precision}] = std::move(made));
}

template <class S>
void Workspace<S>::limitLanes(int full, int single) {
  const int room =
      std::max(weightOf({full, Precision::Full}), weightOf({single, Precision::Single}));
  // The blocks have a column for each lane.
  if (room < std::exchange(room_, room)) releaseAll();
}

template <class S>
void Workspace<S>::releaseWideBatches() {
  batches_.erase(batches_.lower_bound({2, Precision::Full}), batches_.end());
}

template <class S>
void Workspace<S>::releaseBatchesOnCopies() {
  if (!batches_.empty() && batches_.begin()->second->op().known().copies) batches_.clear();
}

template <class S>
void Workspace<S>::applyKrylovOperator(Direction direction, const Block& x, const Block& y) {
  if (x.empty()) return;
  const int widest = std::clamp(room_ / 2, 1, maxLanes / 2);
  Batch<S>* lanes =
      op_.profile().fused ? &batch(std::min(widest, x.cols()), Precision::Full) : nullptr;
  for (int first = 0; first < x.cols(); first += widest) {
    const int count = std::min(widest, x.cols() - first);
    if (lanes) {
      lanes->load(x.columns(first, count), firstLanes(count), Slot::p);
      lanes->apply(direction, Slot::p, Slot::v, firstLanes(count));
      lanes->store(Slot::v, firstLanes(count), y.columns(first, count));
    } else {
      op_.applyKrylovOperator(direction, x.columns(first, count), y.columns(first, count));
    }
  }
}

EIGBICG_INSTANTIATE(Workspace)

}  // namespace EigBiCG
