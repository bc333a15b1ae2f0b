#include "eigbicg/engine/System.hpp"

#include <cmath>

namespace EigBiCG {
namespace {

/// Of two iterates whose residuals are within this factor, the one that is likelier to be free of a
/// null vector is the better.
constexpr double clearly = 2;

}  // namespace

template <class S>
System<S>::System(Backend<S>& backend, const StopTest& test, int column, Block x, double scale,
                  const Measure& guess)
    : estimate(guess.residual),
      backend_(backend),
      test_(test),
      column_(column),
      x_(std::move(x)),
      scale_(scale),
      measure_(guess),
      initialResidual_(guess.residual) {}

template <class S>
double System<S>::scale(double solutionNorm) const {
  const double sum = scale_ + (test_.operatorNorm > 0 ? test_.operatorNorm * solutionNorm : 0);
  // As in Belos, a zero scale makes the tolerance absolute.
  return sum == 0 ? 1 : sum;
}

template <class S>
bool System<S>::meetsTolerance() const {
  return measure_.finite() && isFinite(scale()) && measure_.residual / scale() <= test_.tolerance;
}

template <class S>
Standing System<S>::standing(double gain, double moreProducts) const {
  return {report.iterations, cycleProducts + moreProducts,
          std::log10(gain * measure_.residual / target(measure_.solution))};
}

template <class S>
bool System<S>::nearRounding() const {
  // The condition number is unknown, and may well be this large.
  constexpr double likelyCondition = 1e6;
  return measure_.residual <= likelyCondition * backend_.epsilon() * initialResidual_;
}

template <class S>
void System<S>::accept(const Block& x, const Measure& measure, bool doubtful) {
  if (doubtful && !trusted_ && measure.solution > clearly * measure_.solution)
    trusted_ = {backend_.clone(x_), measure_};
  backend_.copy(x, x_);
  measure_ = measure;
  estimate = measure.residual;
}

template <class S>
void System<S>::keepBetter() {
  if (aside_ && measure_.residual > margin_ * aside_->measure.residual)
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
  backend_.zero(x_);
  measure_ = ofZero;
  estimate = ofZero.residual;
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
void System<S>::close(StopReason reason) {
  if (reason != StopReason::Converged) keepBetter();
  open_ = false;
  report.reason = recovery.explain(reason);
  report.residual = measure_.residual / scale();
}

template <class S>
void System<S>::confirm(const Measure& last) {
  report.products += last.multiplied ? 1 : 0;
  if (!report.converged()) return;
  measure_ = last;
  report.residual = last.residual / scale();
  if (!meetsTolerance())
    report.reason = last.finite() ? StopReason::LossOfAccuracy : StopReason::NotFinite;
}

EIGBICG_INSTANTIATE(System)

}  // namespace EigBiCG
