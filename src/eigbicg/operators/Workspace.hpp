#pragma once

#include <map>
#include <memory>
#include <utility>

#include "eigbicg/operators/Batch.hpp"

namespace EigBiCG {

/// Holds the operator in use, and owns the work vectors that outlive a solve, so that later solves
/// allocate nothing.
template <class S>
class Workspace {
 public:
  /// What a work block is for. No two uses that overlap in time share one.
  enum class Use { Residuals, Preconditioned, Update, Trial, Basis, Directions };

  explicit Workspace(PreparedOperator<S> op) : op_(std::move(op)) {}

  const PreparedOperator<S>& op() const { return op_; }
  void use(PreparedOperator<S> op) { op_ = std::move(op); }
  Backend<S>& backend() const { return op_.backend(); }

  Block block(Use use, int cols) { return blocks_[use].get(backend(), cols); }
  Scratch& scratch(Use use) { return blocks_[use]; }
  /// A batch with at least this many lanes. It stays valid until another is asked for.
  Batch<S>& batch(int lanes, Precision precision);
  /// From now on, all the batches of several lanes together take no more memory than the larger of
  /// one with `full` lanes in full precision and one with `single` lanes in single.
  void limitLanes(int full, int single);

  void release(Use use) { blocks_.erase(use); }
  void releaseWideBatches();
  void releaseBatchesOnCopies();
  void releaseAll() { blocks_.clear(), batches_.clear(); }
  /// y = K x or K^H x for any number of columns, by the fastest route. It may end a batch.
  void applyKrylovOperator(Direction direction, const Block& x, const Block& y);

 private:
  using Shape = std::pair<int, Precision>;

  /// A lane in single precision counts as one.
  static int weightOf(const Shape& shape);
  int heldWeight() const;

  PreparedOperator<S> op_;
  std::map<Use, Scratch> blocks_;
  std::map<Shape, std::unique_ptr<Batch<S>>> batches_;
  int room_ = 2 * maxLanes;
};

}  // namespace EigBiCG
