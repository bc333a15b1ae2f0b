#include "eigbicg/policy/Ageing.hpp"

#include <stdexcept>

#include "eigbicg/operators/Timing.hpp"

namespace EigBiCG {
namespace {

/// The first digits come cheap, so a short solve is a poor measure for a far longer one.
bool farShorter(const Figure& figure, double digits) {
  return Constants::clearFactor * figure.digits < digits;
}

}  // namespace

void Ageing::beginCall() {
  if (asked_) *this = {};
  servedEarlierCall_ = served_;
  offer_.reset();
  overdue_ = false;
}

void Ageing::beginRun() { runStart_ = costClock(); }

std::optional<Figure> Ageing::referenceFor(Rung rung) const {
  for (int i = indexOf(rung); i >= 0; --i) {
    if (whenNew_[i]) return whenNew_[i];
  }
  return whenNew_[indexOf(Rung::Batches)];
}

double Ageing::lostShare(Rung rung, const Sample& sample) const {
  const std::optional<Figure> reference = referenceFor(rung);
  if (!old_ || !reference || sample.systems == 0) return 0;
  const double digits =
      sample.gained + (sample.finished ? 0 : std::min(sample.left, Constants::headStart));
  const bool rough = farShorter(*reference, digits);
  const double expected =
      reference->products / reference->digits * digits * (rough ? Constants::clearFactor : 1);
  const double share = 1 - expected / sample.products;
  return sample.finished && !rough ? share : std::max(share, 0.0);
}

bool Ageing::interrupts(Rung rung, const Sample& soFar, const Mean& mean) {
  // A run that is only a little slow may as well finish.
  asked_ =
      asked_ || overdue_ ||
      (explains(rung, soFar) &&
       mean(lostSeconds_ + lostShare(rung, soFar) * (costClock() - runStart_)) > mean(*offer_));
  return takesOffer();
}

void Ageing::endRun(const Step& step, const Sample& sample, bool failed, const Mean& mean) {
  served_ = true;
  failed_ = failed_ || (failed && old_);
  asked_ = asked_ || (failed && offer_);
  // Solves that happen to be quick make up for those that happen to be slow.
  const double loss = lostShare(step.rung, sample) * (costClock() - runStart_);
  lostSeconds_ = std::max(lostSeconds_ + loss, 0.0);
  overdue_ = offer_ && mean(lostSeconds_) > mean(*offer_);

  std::optional<Figure>& own = whenNew_[indexOf(step.rung)];
  if (!sample.finished || failed || step.recipe.harvest || !(sample.gained > 0) ||
      (own && !farShorter(*own, sample.gained)))
    return;
  // A rung that first runs with an old preconditioner should do as well as those below it did.
  const std::optional<Figure> below = referenceFor(step.rung);
  own = Figure{sample.products, sample.gained};
  if (old_ && below && !farShorter(*below, own->digits) && below->pace() < own->pace()) own = below;
}

bool Ageing::asksForRebuild(double seconds, const Mean& mean) {
  const double price = mean(seconds >= 0 ? seconds : NAN);
  if (std::isnan(price)) {
    throw std::invalid_argument(
        "EigBiCG: the seconds to build a preconditioner must not be negative or NaN");
  }
  const bool due = mean(lostSeconds_) > price || failed_;
  asked_ = asked_ || due;
  return due;
}

}  // namespace EigBiCG
