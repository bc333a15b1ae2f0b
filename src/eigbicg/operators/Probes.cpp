#include "eigbicg/operators/Probes.hpp"

#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/vectors/Orthogonalize.hpp"

namespace EigBiCG {

template <class S>
Probes<S>::Probes(Workspace<S>& workspace)
    : workspace_(workspace),
      op_(workspace.op().turned(false)),
      backend_(workspace.backend()),
      vectors_(backend_.create(4)) {
  op_.known().signature ? backend_.copy(op_.signature().probe(), vectors_.column(0))
                        : backend_.randomize(vectors_.column(0), 0);
  backend_.randomize(vectors_.column(1), 1);
}

template <class S>
typename Probes<S>::Map Probes<S>::partMap(Part part) {
  return [this, part](Direction direction, const Block& x, const Block& y) {
    op_.apply(part, direction, x, y);
  };
}

template <class S>
std::optional<std::string> Probes<S>::mismatch(const Map& map, Direction second) {
  const Block inputs = vectors_.leading(2);
  const Block images = vectors_.columns(2, 2);
  backend_.zero(images);
  map(Direction::Forward, inputs.column(0), images.column(0));
  if (backend_.attempt([&] { map(second, inputs.column(1), images.column(1)); }))
    return "throws an exception";
  const Matrix<S> products = backend_.inner(inputs, images);
  const std::vector<double> norms = backend_.norms(vectors_);
  if (!isFinite(norms[2])) return "cannot be tested, since the operator gives NaN or Inf";
  // Products of random vectors are typically this size, and err by some epsilons of it.
  const double typical = norms[1] * norms[2] / std::sqrt(static_cast<double>(backend_.rows()));
  const double gap = std::abs(products(1, 0) - conjugate(products(0, 1)));
  if (gap <= 10 * std::sqrt(backend_.epsilon()) * typical) return std::nullopt;
  return "gives a wrong result";
}

template <class S>
std::optional<std::string> Probes<S>::adjointFault() {
  const Map whole = [this](Direction direction, const Block& x, const Block& y) {
    workspace_.applyKrylovOperator(direction, x, y);
  };
  const std::optional<std::string> wholeFault = mismatch(whole, Direction::Adjoint);
  if (!wholeFault) return std::nullopt;
  for (const Part part : {Part::RightPreconditioner, Part::LeftPreconditioner}) {
    if (auto fault = op_.has(part) ? adjointFault(part) : std::nullopt) return fault;
  }
  return "the adjoint of " + nameOf(Part::Matrix) + " " + *wholeFault;
}

template <class S>
std::optional<std::string> Probes<S>::adjointFault(Part part) {
  const std::optional<std::string> fault = mismatch(partMap(part), Direction::Adjoint);
  return fault ? std::optional("the adjoint of " + nameOf(part) + " " + *fault) : std::nullopt;
}

template <class S>
bool Probes<S>::linear() {
  const Block images = backend_.create(3);
  const Block inputs = vectors_.leading(3);
  backend_.copy(inputs.column(0), inputs.column(2));
  backend_.axpby(1, inputs.column(1), 1, inputs.column(2));
  backend_.zero(images);
  for (int j = 0; j < 3; ++j)
    op_.applyKrylovOperator(Direction::Forward, inputs.column(j), images.column(j));
  for (int j = 0; j < 2; ++j) backend_.axpby(-1, images.column(j), 1, images.column(2));
  const std::vector<double> norms = backend_.norms(images);
  return !(norms[2] > 100 * std::sqrt(backend_.epsilon()) * norms[0]);
}

template <class S>
std::optional<std::string> Probes<S>::hermitianFault(const Equilibration<S>& sizes) {
  if (mismatch(partMap(Part::Matrix), Direction::Forward) ||
      scaledRowsRefute(OperatorSymmetry::Hermitian, sizes))
    return nameOf(Part::Matrix);
  backend_.copy(op_.signature().probe(), vectors_.column(0));
  const Map preconditioner = [this](Direction, const Block& x, const Block& y) {
    op_.precondition(x, y);
  };
  if (mismatch(preconditioner, Direction::Forward)) return "the preconditioner";
  return std::nullopt;
}

template <class S>
bool Probes<S>::mirrors(OperatorSymmetry symmetry, const Block& inputs, const Block& images,
                        double digits) {
  const bool bilinear = symmetry == OperatorSymmetry::ComplexSymmetric;
  if (bilinear && !backend_.conjugateEntries(inputs)) return false;
  const Matrix<S> products = backend_.inner(inputs, images);
  if (bilinear) backend_.conjugateEntries(inputs);
  const double typical = backend_.norms(inputs.column(1))[0] * backend_.norms(images.column(0))[0] /
                         std::sqrt(static_cast<double>(backend_.rows()));
  const S mirrored = bilinear ? products(0, 1) : conjugate(products(0, 1));
  return std::abs(products(1, 0) - mirrored) < std::pow(backend_.epsilon(), digits) * typical;
}

template <class S>
OperatorSymmetry Probes<S>::symmetry(const Equilibration<S>& sizes) {
  const bool left = op_.has(Part::LeftPreconditioner);
  if (left && op_.has(Part::RightPreconditioner)) return OperatorSymmetry::None;
  std::vector<Part> parts = {Part::Matrix};
  // The last probe sees the matrix as the preconditioner scales it, which tames its huge rows.
  if (op_.preconditioned())
    parts = {Part::Matrix, left ? Part::LeftPreconditioner : Part::RightPreconditioner,
             Part::Matrix};
  const Block inputs = vectors_.leading(2);
  const Block images = vectors_.columns(2, 2);
  bool hermitian = true;
  bool complexSymmetric = isComplex<S>;
  constexpr double strictly = 0.6;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Part part = parts[i];
    backend_.zero(images);
    // Until the last probe, the first vector is the signature's.
    if (i < 2) backend_.copy(op_.signature().imageUnder(op_, {part}), images.column(0));
    for (int j = i < 2 ? 1 : 0; j < 2; ++j)
      op_.callers().apply(part, Direction::Forward, inputs.column(j), images.column(j));
    hermitian = hermitian && mirrors(OperatorSymmetry::Hermitian, inputs, images, strictly);
    complexSymmetric =
        complexSymmetric && mirrors(OperatorSymmetry::ComplexSymmetric, inputs, images, strictly);
    if (!hermitian && !complexSymmetric) return OperatorSymmetry::None;
    if (part != Part::Matrix) backend_.copy(images, inputs);
  }
  const auto found = hermitian ? OperatorSymmetry::Hermitian : OperatorSymmetry::ComplexSymmetric;
  return scaledRowsRefute(found, sizes) || rightHandSideRefutes(found) ? OperatorSymmetry::None
                                                                       : found;
}

// Penalty rows drown the others in a random vector's image. If the vector is first divided by the
// rows' sizes, all rows count alike.
template <class S>
bool Probes<S>::scaledRowsRefute(OperatorSymmetry symmetry, const Equilibration<S>& sizes) {
  if (!sizes.rowsDiffer()) return false;
  backend_.rescale(Rescale::Divide, sizes.rows().sizes, op_.signature().probe(),
                   vectors_.column(0));
  op_.callers().apply(Part::Matrix, Direction::Forward, vectors_.column(0), vectors_.column(2));
  constexpr double halfTheDigits = 0.45;
  return !mirrors(symmetry, vectors_.leading(2), vectors_.columns(2, 2), halfTheDigits);
}

// This also serves a matrix that shows no entries, since b is often zero in its penalty rows.
template <class S>
bool Probes<S>::rightHandSideRefutes(OperatorSymmetry symmetry) {
  const Block b = op_.callers().firstRightHandSide();
  const double norm = backend_.norms(b)[0];
  if (!isFinite(norm) || !isFinite(1 / norm)) return false;
  backend_.axpby(1 / norm, b, 0, vectors_.column(0));
  op_.callers().apply(Part::Matrix, Direction::Forward, vectors_.column(0), vectors_.column(2));
  // The image of a smooth b is small, so rounding counts for more.
  constexpr double loosely = 0.35;
  return !mirrors(symmetry, vectors_.leading(2), vectors_.columns(2, 2), loosely);
}

template <class S>
double Probes<S>::matrixNorm() {
  constexpr int steps = 8;
  // |A Q| bounds |A| for any orthonormal Q, so A itself can stand in for a missing adjoint.
  const Direction back =
      mismatch(partMap(Part::Matrix), Direction::Adjoint) ? Direction::Forward : Direction::Adjoint;
  const Block basis = backend_.create(steps);
  const Block images = backend_.create(steps);
  backend_.copy(vectors_.column(0), basis.column(0));
  int size = 0;
  while (!orthonormalizeAgainst(backend_, basis.leading(size), basis.column(size)).empty()) {
    op_.apply(Part::Matrix, Direction::Forward, basis.column(size), images.column(size));
    if (++size == steps) break;
    op_.apply(Part::Matrix, back, images.column(size - 1), basis.column(size));
  }
  if (size == 0) return 0;
  return std::sqrt(Svd<S>(backend_.inner(images.leading(size), images.leading(size))).largest());
}

EIGBICG_INSTANTIATE(Probes)

}  // namespace EigBiCG
