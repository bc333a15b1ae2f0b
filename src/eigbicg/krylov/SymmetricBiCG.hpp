#pragma once

#include <optional>

#include "eigbicg/harvest/RitzWindow.hpp"
#include "eigbicg/krylov/LaneOperator.hpp"
#include "eigbicg/krylov/Recurrence.hpp"

namespace EigBiCG {

/// BiCG on a batch of systems for K = F G, where F and G are both Hermitian or both complex
/// symmetric. The shadows are then G r and G p, or their conjugates, so a step takes one product
/// (Freund and Nachtigal, 1995). That is CG or COCG, and needs no definite operator.
///
/// G is the right preconditioner, or the matrix if the preconditioner is on the left. An iteration
/// is two steps, so that an iteration limit allows as many products as it does in BiCGStab.
///
/// With patches, G is the two-level preconditioner A-DEF2 (Tang, Nabben, Vuik and Erlangga, 2009).
/// It is symmetric on residuals that are orthogonal to the coarse space, and the first step makes
/// them so. An inexact coarse solve leaves it only nearly symmetric, so beta is that of flexible
/// CG.
template <class S>
class SymmetricBiCG : public Recurrence<S> {
 public:
  /// With `sumsPreconditioned` the correction is R y. `start` is added to y, and may be empty. A
  /// window needs a batch of one lane, and may be null.
  SymmetricBiCG(LaneOperator<S> op, const Block& residuals, RitzWindow<S>* window,
                bool sumsPreconditioned, const Block& start);

  void step() override;
  void correction(const Block& y) override {
    op_.batch().store(Slot::y, firstLanes(this->lanes()), y);
  }
  bool preconditionsCorrection() const override { return sumsPreconditioned_; }
  RitzVectors ritzVectors() override;

 private:
  Against against(Slot slot, unsigned terms) const;
  void halfStep();
  /// w = G r
  void applyFirst();
  /// v = P F q, then <q, v>
  Lanes<Dots<S>> multiply();
  /// r -= alpha v;  w = G r;  then <w, r> as zy, <r, r>, and with patches <w, v> as zx
  Lanes<Dots<S>> reduceResidual(const Lanes<S>& alpha);

  LaneOperator<S> op_;
  RitzWindow<S>* window_;
  bool sumsPreconditioned_;
  /// G, unless it is the identity.
  std::optional<Part> first_;
  /// Where w = G r and q = G p live.
  Slot w_ = Slot::r;
  Slot q_ = Slot::p;
  Lanes<S> rho_{};
  /// Whether the next step is the one that clears the coarse space.
  bool clearing_;
};

}  // namespace EigBiCG
