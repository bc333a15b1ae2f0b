#pragma once

#include <map>
#include <memory>
#include <utility>

#include "eigbicg/operators/Batch.hpp"

namespace EigBiCG {

/// Owns the work vectors that outlive a solve, so that later solves allocate nothing.
template <class S>
class Workspace {
 public:
  /// What a work block is for. No two uses that overlap in time share one.
  enum class Use { Residuals, Preconditioned, Update, Trial, Basis, Directions };

  explicit Workspace(Backend<S>& backend) : backend_(backend) {}

  Backend<S>& backend() const { return backend_; }
  Block block(Use use, int cols) { return blocks_[use].get(backend_, cols); }
  Scratch& scratch(Use use) { return blocks_[use]; }
  /// A batch with at least this many lanes. It stays valid until one of another shape is asked
  /// for, or until the backend takes up its copies or sets them aside.
  Batch<S>& batch(int lanes, Precision precision);
  void release(Use use) { blocks_.erase(use); }
  void forgetBatches() { batches_.clear(); }
  /// y = K x or K^H x for any number of columns, by the fastest route. It may end a batch.
  void applyKrylovOperator(Direction direction, const Block& x, const Block& y);

 private:
  using Shape = std::pair<int, Precision>;

  Backend<S>& backend_;
  std::map<Use, Scratch> blocks_;
  std::map<Shape, std::unique_ptr<Batch<S>>> batches_;
  /// Whether those run on the copies of the operators.
  bool onCopies_ = false;
};

}  // namespace EigBiCG
