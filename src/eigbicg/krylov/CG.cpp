#include "eigbicg/krylov/CG.hpp"

namespace EigBiCG {

template <class S>
CG<S>::CG(LaneOperator<S> op, const Block& residuals, RitzWindow<S>* window)
    : Recurrence<S>(residuals.cols()),
      op_(op),
      window_(window),
      z_(op.batch().op().preconditioned() ? Slot::t : Slot::r) {
  op_.batch().load(residuals, this->running(), Slot::r);
  op_.batch().zero(Slot::y);
  op_.batch().zero(Slot::p);
  updateDirections();
}

template <class S>
void CG<S>::step() {
  Batch<S>& batch = op_.batch();

  // v = A p;  alpha = rho / <p, v>
  const Lanes<Dots<S>> dots =
      op_.applyAndDot(Slot::p, Slot::v, {Slot::p, Against::zy}, this->running());
  this->countProduct();
  Lanes<S> alpha{};
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (!this->running()[lane]) continue;
    const double curvature = std::real(dots[lane].zy);
    if (curvature > 0) {
      alpha[lane] = rho_[lane] / curvature;
    } else {
      this->halt(lane, isFinite(curvature) ? LaneState::Indefinite : LaneState::NotFinite);
    }
  }
  if (window_ && this->running()[0]) window_->observe(batch, z_, rho_[0], alpha[0]);

  // y += alpha p;  r -= alpha v
  batch.axpby(alpha, Slot::p, inEveryLane<S>(1), Slot::y);
  batch.axpby(negated(alpha), Slot::v, inEveryLane<S>(1), Slot::r);
  updateDirections();
}

// z = M r;  rho = <r, z>;  p = z + beta p
template <class S>
void CG<S>::updateDirections() {
  Batch<S>& batch = op_.batch();
  if (z_ != Slot::r) batch.precondition(Slot::r, z_, this->running());
  const Lanes<Dots<S>> dots = batch.dots(Slot::r, z_, {Slot::r, Against::zy | Against::xx});
  Lanes<S> beta{};
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (!this->running()[lane]) continue;
    const double rho = std::real(dots[lane].zy);
    if (!(rho > 0)) this->halt(lane, isFinite(rho) ? LaneState::Indefinite : LaneState::NotFinite);
    this->setNorm(lane, std::sqrt(dots[lane].xx));
    if (rho_[lane] > 0) beta[lane] = rho / rho_[lane];
    rho_[lane] = rho;
  }
  batch.axpby(inEveryLane<S>(1), z_, beta, Slot::p);
}

EIGBICG_INSTANTIATE(CG)

}  // namespace EigBiCG
