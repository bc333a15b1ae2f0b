#include "eigbicg/operators/Batch.hpp"

#include <stdexcept>

namespace EigBiCG {

template <class S>
void Batch<S>::apply(Direction direction, Slot x, Slot y, LaneMask active) {
  throughColumns(x, y, active, [&](const Block& input, const Block& output) {
    op_.applyKrylovOperator(direction, input, output);
  });
}

template <class S>
Lanes<Dots<S>> Batch<S>::applyAndDot(Slot x, Slot y, Against z, LaneMask active) {
  apply(Direction::Forward, x, y, active);
  return dots(x, y, z);
}

template <class S>
void Batch<S>::applyPart(Part part, Direction direction, Slot x, Slot y, LaneMask active) {
  throughColumns(x, y, active, [&](const Block& input, const Block& output) {
    op_.apply(part, direction, input, output);
  });
}

template <class S>
Lanes<Dots<S>> Batch<S>::applyRestAndDot(Slot x, Slot y, Slot u, Against z, LaneMask active) {
  const bool left = op_.inKrylovOperator(Part::LeftPreconditioner);
  applyPart(Part::Matrix, Direction::Forward, x, left ? Slot::between : y, active);
  if (left) applyPart(Part::LeftPreconditioner, Direction::Forward, Slot::between, y, active);
  return dots(u, y, z);
}

template <class S>
Lanes<Dots<S>> Batch<S>::applyMatrixAndDot(Slot x, Slot y, Slot u, Against z, LaneMask active) {
  applyMatrix(x, y, active);
  return dots(u, y, z);
}

template <class S>
void Batch<S>::rescale(Rescale how, const Block& sizes, Slot x, Slot y, LaneMask active) {
  throughColumns(x, y, active, [&](const Block& input, const Block& output) {
    backend().rescale(how, sizes, input, output);
  });
}

template <class S>
void Batch<S>::applyTwoLevel(const std::shared_ptr<CoarseSpace>& /*coarse*/, Slot /*x*/, Slot /*y*/,
                             LaneMask /*active*/) {
  throw std::logic_error("EigBiCG: patches were planned for vectors that have none");
}

template <class S>
void Batch<S>::precondition(Slot x, Slot y, LaneMask active) {
  const bool right = op_.has(Part::RightPreconditioner);
  if (op_.has(Part::LeftPreconditioner)) {
    const Slot target = right ? Slot::between : y;
    applyPart(Part::LeftPreconditioner, Direction::Forward, std::exchange(x, target), target,
              active);
  }
  if (right) applyPart(Part::RightPreconditioner, Direction::Forward, x, y, active);
}

template <class S>
void Batch<S>::finishBiCGStabStep(const Lanes<S>& alpha, const Lanes<S>& omega,
                                  const Lanes<S>& beta, Slot yP, Slot yR) {
  const Lanes<S> one = inEveryLane<S>(1);
  axpby(alpha, yP, one, Slot::y);
  axpby(omega, yR, one, Slot::y);
  axpby(negated(omega), Slot::t, one, Slot::r);
  axpby(negated(omega), Slot::v, one, Slot::p);
  axpby(one, Slot::r, beta, Slot::p);
}

template <class S>
Lanes<Dots<S>> Batch<S>::updateBiCGResiduals(const Lanes<S>& alpha) {
  const Lanes<S> one = inEveryLane<S>(1);
  axpby(negated(alpha), Slot::v, one, Slot::r);
  axpby(negated(conjugated(alpha)), Slot::t, one, Slot::rHat);
  return dots(Slot::r, Slot::rHat, {Slot::rHat, Against::yx | Against::xx | Against::yy});
}

template <class S>
void Batch<S>::updateBiCGDirections(const Lanes<S>& alpha, const Lanes<S>& beta) {
  const Lanes<S> one = inEveryLane<S>(1);
  axpby(alpha, Slot::p, one, Slot::y);
  axpby(one, Slot::r, beta, Slot::p);
  axpby(one, Slot::rHat, conjugated(beta), Slot::pHat);
}

template <class S>
Lanes<Dots<S>> Batch<S>::updateResidual(const Lanes<S>& alpha, Against z) {
  axpby(negated(alpha), Slot::v, inEveryLane<S>(1), Slot::r);
  return dots(Slot::r, Slot::r, z);
}

template <class S>
void Batch<S>::updateDirection(const Lanes<S>& alpha, const Lanes<S>& beta, Slot z, Slot p) {
  axpby(alpha, p, inEveryLane<S>(1), Slot::y);
  axpby(inEveryLane<S>(1), z, beta, p);
}

template <class S>
void Batch<S>::throughColumns(Slot x, Slot y, LaneMask active,
                              const std::function<void(const Block&, const Block&)>& map) {
  const int count = static_cast<int>(active.count());
  if (count == 0) return zero(y);
  const Block input = input_.get(backend(), count);
  const Block output = output_.get(backend(), count);
  store(x, active, input);
  map(input, output);
  load(output, active, y);
}

template <class S>
void Batch<S>::inColumns(Slot x, LaneMask active, const std::function<void(const Block&)>& map) {
  if (active.none()) return zero(x);
  const Block columns = input_.get(backend(), static_cast<int>(active.count()));
  store(x, active, columns);
  map(columns);
  load(columns, active, x);
}

EIGBICG_INSTANTIATE(Batch)

}  // namespace EigBiCG
