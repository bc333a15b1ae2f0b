#include "eigbicg/operators/CallersOperators.hpp"

#include <algorithm>

#include "eigbicg/operators/Timing.hpp"

namespace EigBiCG {

std::string nameOf(Part part) {
  if (part == Part::Matrix) return "the matrix";
  return part == Part::LeftPreconditioner ? "the left preconditioner" : "the right preconditioner";
}

template <class S>
void CallersOperators<S>::beginCall(const WidthRules& rules) {
  widthRules_ = rules;
  for (Widths<S>& widths : widths_) widths.beginCall();
}

template <class S>
void CallersOperators<S>::apply(Part part, Direction direction, const Block& x, const Block& y) {
  const auto map = [&](const Block& from, const Block& to) {
    const double seconds = secondsOf([&] { applyPart(part, direction, from, to); }) / from.cols();
    auto& [last, before] = seconds_[indexOf(part)];
    before = last > 0 ? last : seconds;
    last = seconds;
    if (part == Part::Matrix) countProducts(from.cols());
  };
  if (const int width = knownWidth(part)) {
    for (int first = 0; first < x.cols(); first += width) {
      const int count = std::min(width, x.cols() - first);
      map(x.columns(first, count), y.columns(first, count));
    }
    return;
  }
  Widths<S>& widths = widths_[indexOf(part)];
  const WidthRules rules{widthRules_.wide || worthWidening(part), widthRules_.timed,
                         problemColumns()};
  widths.apply(backend(), map, x, y, rules, direction == Direction::Forward);
  if (const auto finding = widths.takeFinding()) note(nameOf(part) + " " + *finding);
}

template <class S>
double CallersOperators<S>::secondsForProduct() const {
  double sum = 0;
  for (const Part part : allParts) {
    const auto& [last, before] = seconds_[indexOf(part)];
    if (has(part)) sum += std::min(last, before);
  }
  return sum;
}

EIGBICG_INSTANTIATE(CallersOperators)

}  // namespace EigBiCG
