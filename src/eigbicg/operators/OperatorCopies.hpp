#pragma once

#include <memory>

#include "eigbicg/operators/CallersOperators.hpp"
#include "eigbicg/vectors/Patches.hpp"

namespace EigBiCG {

template <class S>
class Batch;

/// The pieces of a cut, and their two-level preconditioner for one operator.
class CoarseSpace {
 public:
  virtual ~CoarseSpace() = default;

  virtual PatchProfile profile() const = 0;
  /// Its operator is gone. It keeps only the pieces, and the memory that a successor can reuse.
  virtual void retire() = 0;
  /// It keeps only the pieces.
  virtual void shelve() = 0;
};

/// The kernels' copies of one operator. `op` is always the operator that they belong to.
template <class S>
class OperatorCopies {
 public:
  virtual ~OperatorCopies() = default;

  virtual const OperatorProfile& profile() const = 0;
  /// Whether single precision can hold them. It may make a copy to try.
  virtual bool fitSinglePrecision(const PreparedOperator<S>& op) = 0;
  virtual std::unique_ptr<Batch<S>> createBatch(const PreparedOperator<S>& op, int lanes,
                                                Precision precision) = 0;
  /// Whether they have the adjoint of one of the caller's operators.
  virtual bool haveAdjoint(Part part) = 0;
  /// Each is false if some part has no copy that serves blocks.
  virtual bool apply(const PreparedOperator<S>& op, Part part, Direction direction, const Block& x,
                     const Block& y) = 0;
  virtual bool preconditionRoughly(const PreparedOperator<S>& op, const Block& x,
                                   const Block& y) = 0;
  /// Where the profile allows it. It takes the pieces of a `retired` one if that is not null, and
  /// otherwise cuts the vectors, or ones if those are empty. Null if no coarse solve can be made.
  virtual std::shared_ptr<CoarseSpace> makeCoarseSpace(const PreparedOperator<S>& op,
                                                       const Block& vectors,
                                                       const CoarseSettings& settings,
                                                       CoarseSpace* retired) = 0;
  /// Their operator is gone. They keep only what their successors can reuse: the memory, and the
  /// preconditioners, in case only the matrix has changed.
  virtual void retire() = 0;
};

}  // namespace EigBiCG
