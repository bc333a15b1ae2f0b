#pragma once

#include "eigbicg/harvest/RitzWindow.hpp"
#include "eigbicg/krylov/LaneOperator.hpp"
#include "eigbicg/krylov/Recurrence.hpp"

namespace EigBiCG {

/// Preconditioned CG on a batch of systems, with one product a step. A window makes it eigCG,
/// and then the batch has one lane.
template <class S>
class CG : public Recurrence<S> {
 public:
  CG(LaneOperator<S> op, const Block& residuals, RitzWindow<S>* window);

  void step() override;
  void correction(const Block& y) override {
    op_.batch().store(Slot::y, firstLanes(this->lanes()), y);
  }
  RitzVectors ritzVectors() override { return window_ ? window_->ritzVectors() : RitzVectors(); }

 private:
  void updateDirections();

  LaneOperator<S> op_;
  RitzWindow<S>* window_;
  /// Where z = M r lives: in r itself without a preconditioner.
  Slot z_;
  Lanes<double> rho_{};
};

}  // namespace EigBiCG
