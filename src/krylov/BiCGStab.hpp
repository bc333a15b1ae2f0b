#pragma once

#include "eigbicg/krylov/LaneOperator.hpp"
#include "eigbicg/krylov/Recurrence.hpp"

namespace EigBiCG {

/// BiCGStab on a batch of systems, with two products and two reductions a step for them all.
/// A lane that has halted gets zero coefficients, and so stays as it is.
template <class S>
class BiCGStab : public Recurrence<S> {
 public:
  BiCGStab(LaneOperator<S> op, const Block& residuals, const Block& shadows);

  void step() override;
  void correction(const Block& y) override {
    op_.batch().store(Slot::y, firstLanes(this->lanes()), y);
  }

 private:
  S stepLength(int lane, const Dots<S>& dots);
  void stabilize(int lane, const Dots<S>& dots, S alpha, S& omega, S& beta);

  LaneOperator<S> op_;
  Lanes<S> rho_{};
};

}  // namespace EigBiCG
