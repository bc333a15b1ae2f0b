#pragma once

#include "eigbicg/space/Deflator.hpp"

namespace EigBiCG {

/// The operator that a recurrence iterates with: K, or P K when deflation runs at every step, or
/// A B for a *joint* preconditioner B. That is the two-level one of a coarse space,
/// or else both preconditioners in single precision. It needs a recurrence that
/// sums B's results, and so does a scaled system, in which the scalings count as part of B and of
/// A.
template <class S>
class LaneOperator {
 public:
  /// The projector may be null.
  LaneOperator(Batch<S>& batch, const Deflator<S>* projector,
               std::shared_ptr<CoarseSpace> coarse = nullptr, bool rough = false,
               std::optional<ScaledSystem> scaled = {})
      : batch_(batch),
        projector_(projector),
        coarse_(std::move(coarse)),
        rough_(rough),
        scaled_(std::move(scaled)) {}

  Batch<S>& batch() const { return batch_; }
  bool projects() const { return projector_ != nullptr; }

  /// Null without patches.
  const CoarseSpace* coarse() const { return coarse_.get(); }
  bool joint() const { return coarse_ || rough_ || scaled_; }
  /// Whether the operator starts with a preconditioner of its own pass: R or B.
  bool separatesRight() const { return joint() || batch_.separatesRight(); }
  void applyRight(Slot x, Slot y, LaneMask active) const {
    if (scaled_) {
      if (!scaled_->preconditioned())
        return batch_.rescale(Rescale::Divide, scaled_->columnSizes, x, y, active);
      batch_.rescale(Rescale::Multiply, scaled_->rowSizes, x, Slot::unscaled, active);
      x = Slot::unscaled;
    }
    if (coarse_) return batch_.applyTwoLevel(coarse_, x, y, active);
    if (rough_) return batch_.preconditionRoughly(x, y, active);
    if (scaled_) return batch_.precondition(x, y, active);
    batch_.applyPart(Part::RightPreconditioner, Direction::Forward, x, y, active);
  }
  /// Without a projector: y is the product without that preconditioner, then dots(u, y, z)
  Lanes<Dots<S>> applyRestAndDot(Slot x, Slot y, Slot u, Against z, LaneMask active) const {
    if (!joint()) return batch_.applyRestAndDot(x, y, u, z, active);
    if (!scaled_) return batch_.applyMatrixAndDot(x, y, u, z, active);
    batch_.applyMatrix(x, Slot::unscaled, active);
    batch_.rescale(Rescale::Divide, scaled_->rowSizes, Slot::unscaled, y, active);
    return batch_.dots(u, y, z);
  }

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
  std::shared_ptr<CoarseSpace> coarse_;
  bool rough_;
  std::optional<ScaledSystem> scaled_;
};

}  // namespace EigBiCG
