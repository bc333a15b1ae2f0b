#include "eigbicg/engine/System.hpp"

#include <cmath>

namespace EigBiCG {
namespace {

/// Of two iterates whose residuals are within this factor, the one that is likelier to be free of a
/// null vector is the better.
constexpr double clearly = 2;

}  // namespace

template <class S>
System<S>::System(Backend<S>& backend, const StopTest& test, int column, Block x,
                  const Measure& guess)
    : estimate(test.worstResidual(guess)),
      backend_(backend),
      test_(test),
      column_(column),
      x_(std::move(x)),
      measure_(guess),
      guess_(guess) {}

template <class S>
void System<S>::resume(int column, Block x) {
  column_ = column;
  x_ = std::move(x);
  recovery = {};
  rescuedDigits = rescueProducts = 0;
}

template <class S>
Standing System<S>::standing(double gain, double moreProducts) const {
  return {report.iterations, cycleProducts + moreProducts,
          std::log10(gain * residual() / target(measure_.solution))};
}

template <class S>
bool System<S>::nearRounding() const {
  // The condition number is unknown, and may well be this large.
  constexpr double likelyCondition = 1e6;
  return residual() <= likelyCondition * backend_.epsilon() * test_.worstResidual(guess_);
}

template <class S>
void System<S>::accept(const Block& x, const Measure& measure, bool doubtful) {
  if (doubtful && !trusted_ && measure.solution > clearly * measure_.solution)
    trusted_ = {backend_.clone(x_), measure_};
  if (measure.residual > guess_.residual && measure_.residual <= guess_.residual)
    withinGuess_ = {backend_.clone(x_), measure_};
  backend_.copy(x, x_);
  measure_ = measure;
  estimate = residual();
}

template <class S>
void System<S>::keepBetter() {
  if (aside_ && residual() > margin_ * test_.worstResidual(aside_->measure))
    accept(aside_->x, aside_->measure, false);
}

template <class S>
void System<S>::setAside(double margin) {
  keepBetter();
  aside_ = {backend_.clone(x_), measure_};
  margin_ = margin;
}

template <class S>
bool System<S>::goBackToTrusted() {
  if (!trusted_) return false;
  setAside(clearly);
  accept(trusted_->x, trusted_->measure, false);
  trusted_.reset();
  return true;
}

template <class S>
void System<S>::goBackToZero(const Measure& ofZero) {
  setAside(1 / clearly);
  const Block zero = backend_.create(1);
  backend_.zero(zero);
  accept(zero, ofZero, false);
}

template <class S>
bool System<S>::takeDetour() {
  constexpr int mostDetours = 4;
  if (++detours_ > mostDetours) return false;
  setAside(1);
  return true;
}

template <class S>
void System<S>::closeIfDone() {
  if (!measure_.finite() || !isFinite(scale())) {
    close(StopReason::NotFinite);
  } else if (meetsTolerance() && (!test_.heldOpen || measure_.residual == 0)) {
    close(StopReason::Converged);
  } else if (report.iterations >= test_.maximumIterations) {
    close(StopReason::MaximumIterations);
  } else if (!isFinite(1 / measure_.residual)) {
    close(StopReason::Breakdown);
  }
}

template <class S>
StopReason System<S>::blameWeights(StopReason reason) const {
  if (!isStuck(reason) || !test_.meetsCriterion(measure_) || meetsTolerance()) return reason;
  return test_.laggard(measure_) == byLeft ? StopReason::PreconditionedResidual
                                           : StopReason::ScaledResidual;
}

template <class S>
void System<S>::close(StopReason reason) {
  if (reason != StopReason::Converged) {
    keepBetter();
    if (measure_.residual > guess_.residual) accept(withinGuess_->x, withinGuess_->measure, false);
  }
  open_ = false;
  report.reason = recovery.explain(blameWeights(reason));
  report.residual = measure_.residual / scale();
}

template <class S>
void System<S>::confirm(Measure last) {
  report.products += last.multiplied ? 1 : 0;
  if (!report.converged()) return;
  last.rounding = measure_.rounding;
  measure_ = last;
  report.residual = last.residual / scale();
  if (!meetsTolerance())
    report.reason =
        last.finite() ? blameWeights(StopReason::LossOfAccuracy) : StopReason::NotFinite;
}

EIGBICG_INSTANTIATE(System)

}  // namespace EigBiCG
