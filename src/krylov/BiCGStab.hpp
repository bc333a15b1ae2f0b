#pragma once

#include "eigbicg/krylov/LaneOperator.hpp"
#include "eigbicg/krylov/Recurrence.hpp"

namespace EigBiCG {

/// BiCGStab on a batch of systems, with two products and two reductions a step for them all.
/// A lane that has halted gets zero coefficients, and so stays as it is.
template <class S>
class BiCGStab : public Recurrence<S> {
 public:
  /// Without shadows it takes the residuals for them.
  ///
  /// With `keepDirections`, which rules out a projector, the correction is summed from the vectors
  /// that leave the right preconditioner. That spares applying it at the end, and lets it vary.
  BiCGStab(LaneOperator<S> op, const Block& residuals, const Block& shadows,
           bool keepDirections = false);

  void step() override;
  void correction(const Block& y) override {
    op_.batch().store(Slot::y, firstLanes(this->lanes()), y);
  }
  bool preconditionsCorrection() const override { return keepsDirections_; }

 private:
  /// y = K x, keeping R x in `kept`, and then these terms of dots(r, y, rHat)
  Lanes<Dots<S>> applyAndDot(Slot x, Slot kept, Slot y, unsigned terms);
  bool mayEndHalfWay() const;
  bool endsHalfWay(const Lanes<Dots<S>>& dots, const Lanes<S>& alpha);
  S stepLength(int lane, const Dots<S>& dots);
  void stabilize(int lane, const Dots<S>& dots, S alpha, S& omega, S& beta);

  LaneOperator<S> op_;
  bool keepsDirections_;
  bool single_;
  Lanes<S> rho_{};
  Lanes<double> shadowNorms_{};
  /// The lanes whose norm this step has lost to cancellation.
  LaneMask uncertain_;
};

}  // namespace EigBiCG
