#pragma once

#include "eigbicg/krylov/LaneOperator.hpp"
#include "eigbicg/krylov/Recurrence.hpp"

namespace EigBiCG {

/// BiCGStab on a batch of systems, with two products and two reductions a step for them all.
/// A lane that has halted gets zero coefficients, and so stays as it is.
template <class S>
class BiCGStab : public Recurrence<S> {
 public:
  /// Where a right preconditioner R meets the correction.
  enum class Right {
    /// correction() gives y, and the caller applies R.
    Later,
    /// correction() applies R in the lanes.
    AtTheEnd,
    /// The correction is summed from the vectors that leave R. That takes more memory traffic, but
    /// spares applying R once more, and lets it vary. It rules out a projector and a start, and
    /// a cut needs it.
    Throughout,
  };

  /// Without shadows it takes the residuals for them. `start` is added to y, and may be empty.
  BiCGStab(LaneOperator<S> op, const Block& residuals, const Block& shadows,
           Right right = Right::Later, const Block& start = {});

  void step() override;
  void correction(const Block& y) override;
  bool preconditionsCorrection() const override { return right_ != Right::Later; }

 private:
  /// y = K x, keeping R x in `kept`, and then these terms of dots(r, y, rHat)
  Lanes<Dots<S>> applyAndDot(Slot x, Slot kept, Slot y, unsigned terms);
  bool mayEndHalfWay() const;
  bool endsHalfWay(const Lanes<Dots<S>>& dots, const Lanes<S>& alpha);
  S stepLength(int lane, const Dots<S>& dots);
  void stabilize(int lane, const Dots<S>& dots, S alpha, S& omega, S& beta);

  LaneOperator<S> op_;
  Right right_;
  bool keepsDirections_;
  bool single_;
  Lanes<S> rho_{};
  Lanes<double> shadowNorms_{};
  /// The lanes whose norm this step has lost to cancellation.
  LaneMask uncertain_;
};

}  // namespace EigBiCG
