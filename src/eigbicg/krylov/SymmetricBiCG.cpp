#include "eigbicg/krylov/SymmetricBiCG.hpp"

namespace EigBiCG {

template <class S>
SymmetricBiCG<S>::SymmetricBiCG(LaneOperator<S> op, const Block& residuals, RitzWindow<S>* window,
                                bool sumsPreconditioned, const Block& start)
    : Recurrence<S>(residuals.cols()),
      op_(op),
      window_(window),
      sumsPreconditioned_(sumsPreconditioned),
      clearing_(op.coarse() != nullptr) {
  Batch<S>& batch = op_.batch();
  const LaneMask all = this->running();
  if (batch.op().has(Part::RightPreconditioner)) first_ = Part::RightPreconditioner;
  if (batch.op().has(Part::LeftPreconditioner)) first_ = Part::Matrix;
  if (op_.joint()) first_ = Part::RightPreconditioner;
  if (start.empty()) {
    batch.zero(Slot::y);
  } else {
    batch.load(start, all, Slot::p);
    batch.applyPart(Part::RightPreconditioner, Direction::Forward, Slot::p, Slot::y, all);
  }
  batch.load(residuals, all, Slot::r);
  if (!sumsPreconditioned_) batch.copy(Slot::r, Slot::p);
  if (first_) {
    w_ = Slot::rHat;
    q_ = Slot::pHat;
    applyFirst();
    batch.copy(w_, q_);
    if (first_ == Part::Matrix) this->countProduct();
  }
  const auto dots =
      batch.dots(Slot::r, Slot::r, against(w_, Against::zy | Against::xx | Against::zz));
  for (int lane = 0; lane < this->lanes(); ++lane) {
    rho_[lane] = dots[lane].zy;
    this->setNorm(lane, std::sqrt(dots[lane].xx));
    // As for a circularly polarized wave, whose b^T b is zero.
    if (std::abs(rho_[lane]) < 16 * batch.epsilon() * this->norm(lane) * std::sqrt(dots[lane].zz))
      this->halt(lane, LaneState::Breakdown);
  }
}

template <class S>
Against SymmetricBiCG<S>::against(Slot slot, unsigned terms) const {
  Against third(slot, terms);
  third.bilinear = op_.batch().op().symmetry() == OperatorSymmetry::ComplexSymmetric;
  return third;
}

template <class S>
void SymmetricBiCG<S>::applyFirst() {
  if (first_ != Part::Matrix) return op_.applyRight(Slot::r, w_, this->running());
  op_.batch().applyPart(Part::Matrix, Direction::Forward, Slot::r, w_, this->running());
}

template <class S>
Lanes<Dots<S>> SymmetricBiCG<S>::multiply() {
  Batch<S>& batch = op_.batch();
  const Against q = against(q_, Against::zy | Against::yy);
  this->countProduct();
  if (first_ != Part::Matrix && !op_.projects())
    return op_.applyRestAndDot(q_, Slot::v, q_, q, this->running());
  batch.applyPart(first_ == Part::Matrix ? Part::LeftPreconditioner : Part::Matrix,
                  Direction::Forward, q_, Slot::v, this->running());
  op_.project(Slot::v, this->running());
  return batch.dots(Slot::v, Slot::v, q);
}

template <class S>
Lanes<Dots<S>> SymmetricBiCG<S>::reduceResidual(const Lanes<S>& alpha) {
  Batch<S>& batch = op_.batch();
  const Against w = against(w_, Against::zy | Against::xx);
  if (!first_) return batch.updateResidual(alpha, w);
  batch.axpby(negated(alpha), Slot::v, inEveryLane<S>(1), Slot::r);
  applyFirst();
  if (op_.coarse() == nullptr) return batch.dots(Slot::r, Slot::r, w);
  Lanes<Dots<S>> dots =
      batch.dots(Slot::v, Slot::r, against(w_, Against::zy | Against::zx | Against::yy));
  for (Dots<S>& lane : dots) lane.xx = lane.yy;
  return dots;
}

template <class S>
void SymmetricBiCG<S>::halfStep() {
  Batch<S>& batch = op_.batch();

  // v = K p;  alpha = rho / <q, v>
  Lanes<Dots<S>> dots = multiply();
  Lanes<S> alpha{};
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (!this->running()[lane]) continue;
    const S length = clearing_ ? 1 / op_.coarse()->profile().shift : rho_[lane] / dots[lane].zy;
    if (!isFinite(dots[lane].yy)) {
      this->halt(lane, LaneState::NotFinite);
    } else if (length == S(0) || stepSwampsResidual(length, std::sqrt(dots[lane].yy),
                                                    this->norm(lane), batch.epsilon())) {
      this->halt(lane, LaneState::Breakdown);
    } else {
      alpha[lane] = length;
    }
  }
  if (window_ && this->running()[0]) window_->observe(batch, Slot::r, rho_[0], alpha[0]);

  // r -= alpha v;  w = G r;  rho = <w, r>
  dots = reduceResidual(alpha);
  Lanes<S> beta{};
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (!this->running()[lane]) continue;
    const S above = op_.coarse() ? -alpha[lane] * dots[lane].zx : dots[lane].zy;
    const S ratio = above / std::exchange(rho_[lane], dots[lane].zy);
    this->setNorm(lane, isFinite(ratio) ? std::sqrt(dots[lane].xx) : NAN);
    if (this->running()[lane] && !clearing_) beta[lane] = ratio;
    if (this->running()[lane] && this->norm(lane) <= this->goal(lane)) this->halt(lane);
  }
  clearing_ = false;

  // y += alpha p;  p = r + beta p;  q = w + beta q
  if (sumsPreconditioned_) return batch.updateDirection(alpha, beta, w_, q_);
  batch.updateDirection(alpha, beta, Slot::r, Slot::p);
  if (first_) batch.axpby(inEveryLane<S>(1), w_, beta, q_);
}

template <class S>
void SymmetricBiCG<S>::step() {
  halfStep();
  if (this->running().any()) halfStep();
}

template <class S>
RitzVectors SymmetricBiCG<S>::ritzVectors() {
  if (window_ == nullptr) return {};
  RitzVectors ritz = window_->ritzVectors();
  if (!window_->shape().leftVectors || ritz.right.empty()) return ritz;
  Backend<S>& backend = op_.batch().backend();
  ritz.left = backend.clone(ritz.right);
  if (first_) op_.batch().op().apply(*first_, Direction::Forward, ritz.right, ritz.left);
  if (op_.batch().op().symmetry() == OperatorSymmetry::ComplexSymmetric)
    backend.conjugateEntries(ritz.left);
  return ritz;
}

EIGBICG_INSTANTIATE(SymmetricBiCG)

}  // namespace EigBiCG
