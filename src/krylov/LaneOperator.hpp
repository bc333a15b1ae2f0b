#pragma once

#include "eigbicg/space/Deflator.hpp"

namespace EigBiCG {

/// The operator that a recurrence iterates with: K, or P K when deflation runs at every step.
template <class S>
class LaneOperator {
 public:
  /// The projector may be null.
  LaneOperator(Batch<S>& batch, const Deflator<S>* projector)
      : batch_(batch), projector_(projector) {}

  Batch<S>& batch() const { return batch_; }
  bool projects() const { return projector_ != nullptr; }

  /// x = P x
  void project(Slot x, LaneMask active) const {
    if (projects())
      batch_.inColumns(x, active, [&](const Block& columns) { projector_->project(columns); });
  }

  /// y = P K x, then dots(x, y, z)
  Lanes<Dots<S>> applyAndDot(Slot x, Slot y, Against z, LaneMask active) const {
    if (projector_ == nullptr) return batch_.applyAndDot(x, y, z, active);
    batch_.apply(Direction::Forward, x, y, active);
    project(y, active);
    return batch_.dots(x, y, z);
  }

  /// y = K^H P^H x
  void applyAdjoint(Slot x, Slot y, LaneMask active) const {
    if (projector_ != nullptr) {
      // K^H P^H x does not change when x does by a test vector, so x may be overwritten.
      batch_.inColumns(x, active,
                       [&](const Block& columns) { projector_->projectAdjoint(columns); });
    }
    batch_.apply(Direction::Adjoint, x, y, active);
  }

 private:
  Batch<S>& batch_;
  const Deflator<S>* projector_;
};

}  // namespace EigBiCG
