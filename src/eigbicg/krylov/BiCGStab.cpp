#include "eigbicg/krylov/BiCGStab.hpp"

#include <algorithm>

namespace EigBiCG {
namespace {

/// A norm from a difference of squares is uncertain by so many roundings.
constexpr double roundings = 4;

}  // namespace

template <class S>
BiCGStab<S>::BiCGStab(LaneOperator<S> op, const Block& residuals, const Block& shadows, Right right,
                      const Block& start)
    : Recurrence<S>(residuals.cols()),
      op_(op),
      right_(op.separatesRight() ? right : Right::Later),
      keepsDirections_(right_ == Right::Throughout),
      single_(op.batch().epsilon() > op.batch().backend().epsilon()) {
  Batch<S>& batch = op_.batch();
  batch.load(residuals, this->running(), Slot::r);
  if (shadows.empty()) {
    batch.copy(Slot::r, Slot::rHat);
  } else {
    batch.load(shadows, this->running(), Slot::rHat);
  }
  batch.copy(Slot::r, Slot::p);
  start.empty() ? batch.zero(Slot::y) : batch.load(start, this->running(), Slot::y);
  const Slot shadow = shadows.empty() ? Slot::r : Slot::rHat;
  const Lanes<Dots<S>> dots =
      batch.dots(Slot::r, shadow, {shadow, Against::yx | Against::xx | Against::yy});
  for (int lane = 0; lane < this->lanes(); ++lane) {
    rho_[lane] = dots[lane].yx;
    shadowNorms_[lane] = std::sqrt(dots[lane].yy);
    this->setNorm(lane, std::sqrt(dots[lane].xx));
  }
}

template <class S>
void BiCGStab<S>::correction(const Block& y) {
  const LaneMask all = firstLanes(this->lanes());
  if (right_ != Right::AtTheEnd) return op_.batch().store(Slot::y, all, y);
  op_.batch().applyPart(Part::RightPreconditioner, Direction::Forward, Slot::y, Slot::rightR, all);
  op_.batch().store(Slot::rightR, all, y);
}

template <class S>
void BiCGStab<S>::step() {
  Batch<S>& batch = op_.batch();
  Lanes<S> alpha{};
  Lanes<S> omega{};
  Lanes<S> beta{};

  // v = K p;  alpha = rho / <rHat, v>;  s = r - alpha v, kept in r
  const bool nearEnd = mayEndHalfWay();
  Lanes<Dots<S>> dots = applyAndDot(Slot::p, Slot::rightP, Slot::v,
                                    Against::zy | (single_ ? Against::yy : 0U) |
                                        (nearEnd ? Against::yx | Against::xx | Against::yy : 0U));
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (this->running()[lane]) alpha[lane] = stepLength(lane, dots[lane]);
  }
  if (nearEnd && endsHalfWay(dots, alpha))
    return batch.axpby(alpha, Slot::rightP, inEveryLane<S>(1), Slot::y);
  batch.axpby(negated(alpha), Slot::v, inEveryLane<S>(1), Slot::r);

  // t = K s;  omega = <t, s> / <t, t>;  the next rho and |r| follow from the same reduction
  dots = applyAndDot(Slot::r, Slot::rightR, Slot::t, Against::all & ~Against::zz);
  uncertain_.reset();
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (this->running()[lane]) stabilize(lane, dots[lane], alpha[lane], omega[lane], beta[lane]);
  }

  // y += alpha p + omega s;  r = s - omega t;  p = r + beta (p - omega v)
  batch.finishBiCGStabStep(alpha, omega, beta, keepsDirections_ ? Slot::rightP : Slot::p,
                           keepsDirections_ ? Slot::rightR : Slot::r);
  if (uncertain_.none()) return;
  dots = batch.dots(Slot::r, Slot::r, {Slot::r, Against::xx});
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (uncertain_[lane]) this->setNorm(lane, std::sqrt(dots[lane].xx));
  }
}

template <class S>
Lanes<Dots<S>> BiCGStab<S>::applyAndDot(Slot x, Slot kept, Slot y, unsigned terms) {
  this->countProduct();
  if (!keepsDirections_) return op_.applyAndDot(x, y, {Slot::rHat, terms}, this->running());
  op_.applyRight(x, kept, this->running());
  return op_.applyRestAndDot(kept, y, Slot::r, {Slot::rHat, terms}, this->running());
}

// A solve with multigrid has few steps, so that half of one is worth sparing.
template <class S>
bool BiCGStab<S>::mayEndHalfWay() const {
  constexpr double bestHalfStep = 1e-3;
  for (int lane = 0; lane < this->lanes(); ++lane) {
    const bool first = this->products(lane) == 0;
    if (this->running()[lane] && !first && bestHalfStep * this->norm(lane) > this->goal(lane))
      return false;
  }
  return keepsDirections_;
}

template <class S>
bool BiCGStab<S>::endsHalfWay(const Lanes<Dots<S>>& dots, const Lanes<S>& alpha) {
  // One half step cannot reach a goal below this, however exact the preconditioner.
  constexpr double reachableAtOnce = 1e-12;
  Lanes<double> norms{};
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (!this->running()[lane]) continue;
    // |r - alpha v|^2, and the rounding error of that difference
    const double sum = dots[lane].xx + std::norm(alpha[lane]) * dots[lane].yy;
    const double square = sum - 2 * std::real(conjugate(alpha[lane]) * dots[lane].yx);
    // With an exact preconditioner the first is all rounding, and the true residual will tell.
    const bool lost = square < roundings * op_.batch().epsilon() * sum &&
                      this->products(lane) == 1 && !single_ && this->goal(lane) > reachableAtOnce;
    norms[lane] = lost ? this->goal(lane)
                       : std::sqrt(std::max(square, roundings * op_.batch().epsilon() * sum));
    if (!(norms[lane] <= this->goal(lane))) return false;
  }
  for (int lane = 0; lane < this->lanes(); ++lane) {
    if (!this->running()[lane]) continue;
    this->setNorm(lane, norms[lane]);
    this->halt(lane);
  }
  return true;
}

template <class S>
S BiCGStab<S>::stepLength(int lane, const Dots<S>& dots) {
  const S alpha = rho_[lane] / dots.zy;
  // Penalty rows make a step that looks fatal, which the second half then undoes. So full precision
  // goes on, and leaves it to its checkpoints to save what was gained before a true breakdown.
  if (!isFinite(dots.zy)) {
    this->halt(lane, LaneState::NotFinite);
  } else if (!isFinite(alpha) ||
             (single_ && stepSwampsResidual(alpha, std::sqrt(dots.yy), this->norm(lane),
                                            op_.batch().epsilon()))) {
    this->halt(lane, LaneState::Breakdown);
  }
  return this->running()[lane] ? alpha : S(0);
}

template <class S>
void BiCGStab<S>::stabilize(int lane, const Dots<S>& dots, S alpha, S& omega, S& beta) {
  const double epsilon = op_.batch().epsilon();
  const double normS = std::sqrt(dots.xx);
  const double normT = std::sqrt(dots.yy);
  if (!isFinite(normS + normT)) return this->halt(lane, LaneState::NotFinite);
  if (normS == 0 || normT == 0) {
    this->setNorm(lane, normS);
    return this->halt(lane, LaneState::Breakdown);
  }
  // Where t is orthogonal to s, the minimizing omega is zero and would end the recurrence.
  // But where a few huge rows make t long, the tiny omega is just what clears them.
  constexpr double hugeGrowth = 1e4;
  constexpr double usualLeastCosine = 1e-3;
  const bool stiff = std::abs(alpha) * normT > hugeGrowth * normS;
  const double leastCosine = stiff ? epsilon * epsilon : usualLeastCosine;
  const S cosine = dots.yx / normS / normT;
  const double size = std::abs(cosine);
  const double used = std::max(size, leastCosine);
  omega = (size > 0 ? cosine / size : S(1)) * (used * normS / normT);
  const double left = 1 + used * (used - 2 * size);
  const double mostlyRounding = 100 * epsilon;
  uncertain_[lane] = left < mostlyRounding;
  this->setNorm(lane, normS * std::sqrt(std::max(left, roundings * epsilon)));

  const S rho = dots.zx - omega * dots.zy;
  // It often goes on well with a rho far below its rounding error.
  const double leastShare = 1e-4 * epsilon;
  if (std::abs(rho) > (single_ ? leastShare * shadowNorms_[lane] * this->norm(lane) : 0) &&
      isFinite(alpha / omega)) {
    beta = rho / rho_[lane] * (alpha / omega);
    rho_[lane] = rho;
  } else {
    this->halt(lane, LaneState::Breakdown);
  }
}

EIGBICG_INSTANTIATE(BiCGStab)

}  // namespace EigBiCG
