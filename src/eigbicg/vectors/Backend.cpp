#include "eigbicg/vectors/Backend.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "eigbicg/operators/ColumnBatch.hpp"
#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/operators/Timing.hpp"

namespace EigBiCG {

std::string nameOf(Part part) {
  if (part == Part::Matrix) return "the matrix";
  return part == Part::LeftPreconditioner ? "the left preconditioner" : "the right preconditioner";
}

template <class S>
std::exception_ptr Backend<S>::attempt(const std::function<void()>& work) {
  std::exception_ptr fault;
  try {
    work();
  } catch (const std::exception&) {
    fault = std::current_exception();
  }
  if (!onAnyRank(fault != nullptr)) return nullptr;
  if (fault) return fault;
  return std::make_exception_ptr(
      std::runtime_error("EigBiCG: an operator has thrown on another rank"));
}

template <class S>
void Backend<S>::forgetOperator(std::shared_ptr<const Signature<S>> signature) {
  known_ = {};
  known_.signature = std::move(signature);
  dropCopies();
}

template <class S>
const Signature<S>& Backend<S>::signature() {
  if (!known_.signature) known_.signature = Signature<S>::of(*this);
  return *known_.signature;
}

template <class S>
void Backend<S>::beginCall(const WidthRules& rules) {
  widthRules_ = rules;
  for (Widths<S>& widths : known_.widths) widths.beginCall();
}

template <class S>
void Backend<S>::transform(const Block& x, const Matrix<S>& c) {
  // A window is transformed again and again, and a whole space seldom.
  constexpr int mostKept = 40;
  const Block result = c.cols() <= mostKept ? transformed_.get(*this, c.cols()) : create(c.cols());
  combine(x, c, 0, result);
  copy(result, x.leading(c.cols()));
}

template <class S>
void Backend<S>::rescale(Rescale /*how*/, const Block& /*sizes*/, const Block& /*x*/,
                         const Block& /*y*/) {
  throw std::logic_error("EigBiCG: a scaling was planned for a matrix that shows no entries");
}

template <class S>
std::unique_ptr<Batch<S>> Backend<S>::createBatch(int lanes, Precision /*precision*/) {
  return std::make_unique<ColumnBatch<S>>(*this, lanes);
}

template <class S>
std::vector<double> Backend<S>::squares(const Block& x) {
  std::vector<double> result;
  for (const S& dot : dots(x, x)) result.push_back(std::real(dot));
  return result;
}

template <class S>
Block Backend<S>::clone(const Block& x) {
  if (x.empty()) return {};
  Block result = create(x.cols());
  copy(x, result);
  return result;
}

template <class S>
std::vector<double> Backend<S>::norms(const Block& x) {
  const bool single = epsilon() > std::numeric_limits<double>::epsilon();
  const double smallestSafeSquare = single ? 0x1p-80 : 0x1p-900;
  const double rescue = single ? 0x1p90 : 0x1p600;
  std::vector<double> result;
  for (const double square : squares(x)) {
    if (square > smallestSafeSquare && !std::isinf(square)) {
      result.push_back(std::sqrt(square));
      continue;
    }
    // An overflow can show as NaN in complex arithmetic.
    const double factor = square <= 1 ? rescue : 1 / rescue;
    const Block scaled = rescaled_.get(*this, 1);
    axpby(factor, x.column(static_cast<int>(result.size())), 0, scaled);
    result.push_back(std::sqrt(squares(scaled)[0]) / factor);
  }
  return result;
}

template <class S>
double Backend<S>::frobeniusNorm(const Block& x) {
  double total = 0;
  for (const double norm : norms(x)) total = std::hypot(total, norm);
  return total;
}

template <class S>
void Backend<S>::apply(Part part, Direction direction, const Block& x, const Block& y) {
  if (part == Part::Matrix || !usesCopies() || !applyCopy(part, direction, x, y))
    applyOriginal(part, actual(part, direction), x, y);
}

template <class S>
void Backend<S>::applyOriginal(Part part, Direction direction, const Block& x, const Block& y) {
  const auto map = [&](const Block& from, const Block& to) {
    const double seconds = secondsOf([&] { applyPart(part, direction, from, to); }) / from.cols();
    auto& [last, before] = seconds_[static_cast<int>(part)];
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
  Widths<S>& widths = known_.widths[static_cast<int>(part)];
  const WidthRules rules{widthRules_.wide || worthWidening(part), widthRules_.timed};
  widths.apply(*this, map, x, y, rules, direction == Direction::Forward);
  if (const auto finding = widths.takeFinding()) note(nameOf(part) + " " + *finding);
}

template <class S>
double Backend<S>::secondsForProduct() const {
  double sum = 0;
  for (const Part part : allParts) {
    const auto& [last, before] = seconds_[static_cast<int>(part)];
    if (has(part)) sum += std::min(last, before);
  }
  return sum;
}

template <class S>
std::vector<Part> Backend<S>::krylovParts(Direction direction) const {
  std::vector<Part> parts;
  for (const Part part : allParts) {
    if (inKrylovOperator(part)) parts.push_back(part);
  }
  if (direction == Direction::Adjoint) std::reverse(parts.begin(), parts.end());
  return parts;
}

template <class S>
void Backend<S>::applyKrylovOperator(Direction direction, const Block& x, const Block& y) {
  applyChain(krylovParts(direction), direction, x, y);
}

template <class S>
void Backend<S>::precondition(const Block& x, const Block& y) {
  std::vector<Part> parts;
  for (const Part part : preconditionerParts) {
    if (has(part)) parts.push_back(part);
  }
  applyChain(parts, Direction::Forward, x, y);
}

template <class S>
void Backend<S>::applyChain(const std::vector<Part>& parts, Direction direction, const Block& x,
                            const Block& y) {
  if (parts.empty()) copy(x, y);
  Block source = x;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    // The targets alternate so that the last one is y.
    const Block target = (parts.size() - i) % 2 == 1 ? y : between_.get(*this, x.cols());
    apply(parts[i], direction, source, target);
    source = target;
  }
}

EIGBICG_INSTANTIATE(Backend)

}  // namespace EigBiCG
