#include "eigbicg/operators/Workspace.hpp"

#include <algorithm>
#include <iterator>

namespace EigBiCG {

template <class S>
Batch<S>& Workspace<S>::batch(int lanes, Precision precision) {
  if (std::exchange(onCopies_, backend_.usesCopies()) != backend_.usesCopies()) forgetBatches();
  // A cycle with a few systems fewer than the last one reuses its vectors.
  for (const auto& [shape, batch] : batches_) {
    if (shape.second == precision && lanes <= shape.first && shape.first < 2 * lanes) return *batch;
  }
  // The last few systems of a batch often need a cycle of their own, and then the wide one is
  // needed again. So that one stays, but no other, which bounds the memory.
  int widest = lanes;
  for (const auto& [shape, batch] : batches_) {
    if (shape.second == precision) widest = std::max(widest, shape.first);
  }
  for (auto entry = batches_.begin(); lanes > 1 && entry != batches_.end();) {
    const bool stays = entry->first.first == 1 || entry->first == Shape(widest, precision);
    entry = stays ? std::next(entry) : batches_.erase(entry);
  }
  return *(batches_[{lanes, precision}] = backend_.createBatch(lanes, precision));
}

template <class S>
void Workspace<S>::applyKrylovOperator(Direction direction, const Block& x, const Block& y) {
  if (x.empty()) return;
  backend_.work().operatorProducts += x.cols();
  constexpr int widest = 8;
  const bool fused = backend_.usesCopies() && backend_.profile().fused;
  Batch<S>* lanes = fused ? &batch(std::min(widest, x.cols()), Precision::Full) : nullptr;
  for (int first = 0; first < x.cols(); first += widest) {
    const int count = std::min(widest, x.cols() - first);
    if (fused) {
      lanes->load(x.columns(first, count), firstLanes(count), Slot::p);
      lanes->apply(direction, Slot::p, Slot::v, firstLanes(count));
      lanes->store(Slot::v, firstLanes(count), y.columns(first, count));
    } else {
      backend_.applyKrylovOperator(direction, x.columns(first, count), y.columns(first, count));
    }
  }
}

EIGBICG_INSTANTIATE(Workspace)

}  // namespace EigBiCG
