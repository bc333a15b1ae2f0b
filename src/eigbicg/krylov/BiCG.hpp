#pragma once

#include "eigbicg/harvest/RitzWindow.hpp"
#include "eigbicg/krylov/LaneOperator.hpp"
#include "eigbicg/krylov/Recurrence.hpp"

namespace EigBiCG {

/// BiCG on one system, with two products and two reductions a step. The window may be null.
template <class S>
class BiCG : public Recurrence<S> {
 public:
  BiCG(LaneOperator<S> op, const Block& residual, const Block& shadow, RitzWindow<S>* window);

  void step() override;
  void correction(const Block& y) override { op_.batch().store(Slot::y, firstLanes(1), y); }
  RitzVectors ritzVectors() override { return window_ ? window_->ritzVectors() : RitzVectors(); }

 private:
  void takeResidual(const Dots<S>& dots);

  LaneOperator<S> op_;
  RitzWindow<S>* window_;
  S rho_{};
};

}  // namespace EigBiCG
