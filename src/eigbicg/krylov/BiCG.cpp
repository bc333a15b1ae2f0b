#include "eigbicg/krylov/BiCG.hpp"

namespace EigBiCG {

template <class S>
BiCG<S>::BiCG(LaneOperator<S> op, const Block& residual, const Block& shadow, RitzWindow<S>* window)
    : Recurrence<S>(1), op_(op), window_(window) {
  Batch<S>& batch = op_.batch();
  batch.load(residual, firstLanes(1), Slot::r);
  batch.load(shadow, firstLanes(1), Slot::rHat);
  batch.copy(Slot::r, Slot::p);
  batch.copy(Slot::rHat, Slot::pHat);
  batch.zero(Slot::y);
  takeResidual(batch.dots(Slot::r, Slot::rHat, Slot::rHat)[0]);
}

template <class S>
void BiCG<S>::takeResidual(const Dots<S>& dots) {
  rho_ = dots.yx;
  const double norm = std::sqrt(dots.xx);
  if (!(std::abs(rho_) > op_.batch().epsilon() * norm * std::sqrt(dots.yy))) {
    this->halt(0, LaneState::Breakdown);
  }
  this->setNorm(0, norm);
}

template <class S>
void BiCG<S>::step() {
  Batch<S>& batch = op_.batch();

  // v = K p;  alpha = rho / <pHat, v>
  const Dots<S> dots = op_.applyAndDot(Slot::p, Slot::v, {Slot::pHat, Against::zy | Against::yy},
                                       this->running())[0];
  this->countProduct();
  const S alpha = rho_ / dots.zy;
  if (!isFinite(dots.yy)) return this->halt(0, LaneState::NotFinite);
  if (stepSwampsResidual(alpha, std::sqrt(dots.yy), this->norm(0), batch.epsilon())) {
    return this->halt(0, LaneState::Breakdown);
  }
  if (window_) window_->observe(batch, Slot::r, rho_, alpha);

  // t = K^H pHat;  r -= alpha v;  rHat -= conj(alpha) t;  rho = <rHat, r>
  op_.applyAdjoint(Slot::pHat, Slot::t, this->running());
  this->countProduct();
  const S previousRho = rho_;
  takeResidual(batch.updateBiCGResiduals({alpha})[0]);

  // y += alpha p;  p = r + beta p;  pHat = rHat + conj(beta) pHat
  batch.updateBiCGDirections({alpha}, {rho_ / previousRho});
}

EIGBICG_INSTANTIATE(BiCG)

}  // namespace EigBiCG
