#include "eigbicg/operators/PreparedOperator.hpp"

#include <algorithm>

#include "eigbicg/operators/ColumnBatch.hpp"
#include "eigbicg/operators/Signature.hpp"

namespace EigBiCG {

template <class S>
PreparedOperator<S> PreparedOperator<S>::onKernels(CallersOperators<S>& callers) {
  Preparation<S> known;
  known.signature = Signature<S>::of(PreparedOperator(callers));
  known.copies = callers.makeCopies(PreparedOperator(callers, known), true, nullptr);
  return PreparedOperator(callers, known);
}

template <class S>
PreparedOperator<S> PreparedOperator<S>::withoutCopies() const {
  return with([](Preparation<S>& known) { known.copies = nullptr; });
}

template <class S>
PreparedOperator<S> PreparedOperator<S>::turned(bool transposed) const {
  if (transposed == known_->transposed) return *this;
  return with([&](Preparation<S>& known) { known.transposed = transposed; });
}

template <class S>
bool PreparedOperator<S>::runsLike(const PreparedOperator& other) const {
  return known_->copies == other.known_->copies && transposed() == other.transposed() &&
         known_->lacksAdjoint == other.known_->lacksAdjoint && hermitian() == other.hermitian() &&
         symmetry() == other.symmetry();
}

template <class S>
OperatorProfile PreparedOperator<S>::profile() const {
  return known_->copies ? known_->copies->profile() : callers_->profile();
}

template <class S>
void PreparedOperator<S>::apply(Part part, Direction direction, const Block& x,
                                const Block& y) const {
  if (part == Part::Matrix || !known_->copies ||
      !known_->copies->apply(*this, part, direction, x, y))
    callers_->apply(callersPart(part), callersDirection(part, direction), x, y);
}

template <class S>
void PreparedOperator<S>::preconditionRoughly(const Block& x, const Block& y) const {
  if (!known_->copies || !known_->copies->preconditionRoughly(*this, x, y)) precondition(x, y);
}

template <class S>
std::unique_ptr<Batch<S>> PreparedOperator<S>::createBatch(int lanes, Precision precision) const {
  if (known_->copies) return known_->copies->createBatch(*this, lanes, precision);
  return std::make_unique<ColumnBatch<S>>(*this, lanes);
}

template <class S>
std::vector<Part> PreparedOperator<S>::krylovParts(Direction direction) const {
  std::vector<Part> parts;
  for (const Part part : allParts) {
    if (inKrylovOperator(part)) parts.push_back(part);
  }
  if (direction == Direction::Adjoint) std::reverse(parts.begin(), parts.end());
  return parts;
}

template <class S>
void PreparedOperator<S>::applyKrylovOperator(Direction direction, const Block& x,
                                              const Block& y) const {
  applyChain(krylovParts(direction), direction, x, y);
}

template <class S>
void PreparedOperator<S>::precondition(const Block& x, const Block& y) const {
  std::vector<Part> parts;
  for (const Part part : preconditionerParts) {
    if (has(part)) parts.push_back(part);
  }
  applyChain(parts, Direction::Forward, x, y);
}

template <class S>
void PreparedOperator<S>::applyChain(const std::vector<Part>& parts, Direction direction,
                                     const Block& x, const Block& y) const {
  if (parts.empty()) backend().copy(x, y);
  Block source = x;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    // The targets alternate so that the last one is y.
    const Block target = (parts.size() - i) % 2 == 1 ? y : callers_->between(x.cols());
    apply(parts[i], direction, source, target);
    source = target;
  }
}

EIGBICG_INSTANTIATE(PreparedOperator)

}  // namespace EigBiCG
