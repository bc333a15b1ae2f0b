#include "eigbicg/krylov/GmresDR.hpp"

#include "eigbicg/dense/LeastSquares.hpp"

namespace EigBiCG {

template <class S>
GmresDR<S>::GmresDR(const PreparedOperator<S>& op, const Deflator<S>* projector,
                    const Block& residual, int size, int kept)
    : Recurrence<S>(1),
      op_(op),
      backend_(op.backend()),
      projector_(projector),
      kept_(kept),
      basis_(backend_.create(size + 1)),
      h_(size + 1, size),
      y_(backend_.create(1)) {
  startAgain(residual);
}

template <class S>
GmresDR<S>::GmresDR(const PreparedOperator<S>& op, int size)
    : Recurrence<S>(1),
      op_(op),
      backend_(op.backend()),
      h_(size + 1, size),
      y_(backend_.create(1)) {}

template <class S>
void GmresDR<S>::startAgain(const Block& residual) {
  backend_.zero(y_);
  beginBasis(residual);
}

template <class S>
void GmresDR<S>::beginBasis(const Block& residual) {
  const double norm = backend_.norms(residual)[0];
  backend_.axpby(norm > 0 ? 1 / norm : 0, residual, 0, basis_.column(0));
  filled_ = 0;
  q_ = Matrix<S>::identity(1);
  c_ = q_ * S(norm);
  this->setNorm(0, watchedNorm_ = norm);
}

template <class S>
void GmresDR<S>::multiply(int j) {
  op_.applyKrylovOperator(Direction::Forward, basis_.column(j), basis_.column(j + 1));
  if (projector_) projector_->project(basis_.column(j + 1));
}

// Classical Gram-Schmidt, twice
template <class S>
Matrix<S> GmresDR<S>::orthogonalize(int j) {
  const Block previous = basis_.leading(j + 1);
  Matrix<S> h(j + 1, 1);
  for (int pass = 0; pass < 2; ++pass) {
    const Matrix<S> change = backend_.inner(previous, basis_.column(j + 1)) * S(-1);
    backend_.combine(previous, change, 1, basis_.column(j + 1));
    h = h - change;
  }
  return h;
}

// Gram-Schmidt twice, but the second pass of one vector goes with the first of the next.
template <class S>
Matrix<S> GmresDR<S>::orthogonalizeWithDelay(const Block& columns) {
  const int before = columns.cols() - 2;
  const Block pair = columns.columns(before, 2);
  const Matrix<S> dots = backend_.inner(columns, pair);
  const Matrix<S> shares = dots.resized(before, 2);
  if (before > 0) backend_.combine(columns.leading(before), shares * S(-1), 1, pair);
  Matrix<S> h = dots.block(0, 1, before + 1, 1);
  h(before, 0) -= (shares.adjoint() * shares)(0, 1);
  backend_.axpby(-h(before, 0), pair.column(0), 1, pair.column(1));

  // After much cancellation, what is left is too far from orthogonal to wait.
  constexpr double leastRemainder = 1e-4;
  if (std::pow(h.norm(), 2) > (1 - leastRemainder) * std::real(dots(before + 1, 1))) {
    const Matrix<S> change = backend_.inner(columns.leading(before + 1), pair.column(1)) * S(-1);
    backend_.combine(columns.leading(before + 1), change, 1, pair.column(1));
    h = h - change;
  }
  return h;
}

template <class S>
void GmresDR<S>::addDirections(const Matrix<S>& c, const Block& y) {
  backend_.combine(basis_.leading(filled_), c, 1, y);
}

template <class S>
void GmresDR<S>::step() {
  if (filled_ == h_.cols()) restart();
  const int j = filled_;
  this->countProduct();
  multiply(j);
  const Block w = basis_.column(j + 1);
  const Matrix<S> h = orthogonalize(j);
  const double length = backend_.norms(w)[0];
  if (!isFinite(length)) return this->halt(0, LaneState::NotFinite);
  h_.setBlock(0, j, h.resized(h_.rows(), 1));
  c_ = c_.resized(j + 2, 1);
  ++filled_;

  if (length <= backend_.epsilon() * h.norm()) {
    // The Krylov space is invariant: what is left of the residual cannot be reached.
    bool exact = true;
    this->setNorm(0, (c_ - hessenberg() * coefficients(negligibleSingularValue(), exact)).norm());
    return this->halt(0, LaneState::Breakdown);
  }
  h_(j + 1, j) = length;
  backend_.scale(1 / length, w);
  const S last = -(h.adjoint() * q_)(0, 0) / length;
  q_ = q_.resized(j + 2, 1);
  q_(j + 1, 0) = last;
  q_ = q_ * S(1 / q_.norm());
  this->setNorm(0, std::abs((q_.adjoint() * c_)(0, 0)));
  watchForNullVector();
}

// On a singular, inconsistent system the residual comes to rest, and H becomes singular with it.
template <class S>
void GmresDR<S>::watchForNullVector() {
  constexpr int interval = 16;
  constexpr double atRest = 0.999;
  if (this->products(0) % interval != 0) return;
  if (this->norm(0) < atRest * std::exchange(watchedNorm_, this->norm(0))) return;
  // Solving for any vector shows roughly how near to singular H is, at less cost than its SVD.
  const Matrix<S> h = hessenberg();
  Matrix<S> any(h.rows(), 1);
  for (int i = 0; i < any.rows(); ++i) any(i, 0) = std::sin(i * (i + 1.0) + 1);
  constexpr double safelyRegular = 1e-3;
  if (solveByRotations(h, any).norm() * h.norm() * negligibleSingularValue() < safelyRegular)
    return;
  const Svd<S> svd(h);
  if (svd.rank(svd.largest() * negligibleSingularValue()) < filled_)
    this->halt(0, LaneState::Singular);
}

template <class S>
Matrix<S> GmresDR<S>::coefficients(double small, bool& exact) const {
  // What is left out may add this share to the residual's square.
  constexpr double affordable = 0.02;
  const Matrix<S> h = hessenberg();
  Matrix<S> plain = solveByRotations(h, c_);
  // A moderate solution has no share of a null vector that matters, and the SVD is dear.
  exact = plain.finite() && small * plain.norm() * h.norm() <= std::sqrt(filled_) * c_.norm();
  if (exact) return plain;
  const Svd<S> svd(h);
  int count = svd.rank(svd.largest() * negligibleSingularValue());
  const Matrix<S> weights = svd.left(count).adjoint() * c_;
  double allowance = affordable * std::pow((c_ - svd.left(count) * weights).norm(), 2);
  for (const int sound = svd.rank(svd.largest() * small); count > sound; --count) {
    if ((allowance -= std::norm(weights(count - 1, 0))) < 0) break;
  }
  exact = count == filled_;
  return svd.right(count, -1).resized(filled_, count) * weights.resized(count, 1);
}

template <class S>
void GmresDR<S>::correction(const Block& y) {
  backend_.copy(y_, y);
  if (filled_ == 0) return;
  bool exact = true;
  const bool reached = this->norm(0) <= this->goal(0);
  const Matrix<S> best = coefficients(std::pow(backend_.epsilon(), reached ? 0.5 : 0.25), exact);
  addDirections(best, y);
  if (exact) return;
  // Rounding may have let the recurrence go on along a null vector.
  const double left = (c_ - hessenberg() * best).norm();
  if (left > 2 * this->norm(0) || this->state(0) == LaneState::Breakdown)
    this->halt(0, LaneState::Singular);
  this->setNorm(0, left);
}

// The eigenpairs of H + H^-H h^H h, where H is the square part and h the last row.
template <class S>
Spectrum<S> GmresDR<S>::harmonicRitz(int limit) const {
  const Matrix<S> square = h_.resized(filled_, filled_);
  const Matrix<S> lastRow = h_.block(filled_, 0, 1, filled_);
  Spectrum<S> ritz(square - Lu<S>(square).solveAdjoint(lastRow.adjoint()) * (lastRow * S(-1)),
                   false);
  ritz.truncate(kept_, limit);
  return ritz;
}

template <class S>
Matrix<S> GmresDR<S>::settle(bool& exact) {
  const Matrix<S> best = coefficients(std::sqrt(backend_.epsilon()), exact);
  addDirections(best, y_);
  return exact ? q_ * (q_.adjoint() * c_) : c_ - hessenberg() * best;
}

template <class S>
void GmresDR<S>::restart() {
  const Matrix<S> h = hessenberg();
  bool exact = true;
  const Matrix<S> residual = settle(exact);
  if (!exact) q_ = residual * S(1 / residual.norm());

  // The harmonic Ritz vectors and the residual span a Krylov space again.
  constexpr double dependent = 1e-12;
  constexpr double allowedDefect = 1e-10;
  Matrix<S> ritz(filled_, 0);
  if (exact && kept_ > 0)
    ritz = Svd<S>::orthonormalize(harmonicRitz(filled_ - 1).right(), dependent);
  Matrix<S> p = ritz.resized(filled_ + 1, ritz.cols());
  Matrix<S> next = q_;
  for (int pass = 0; pass < 2; ++pass) {
    next = next - p * (p.adjoint() * next);
    next = next * S(1 / next.norm());
  }
  p = p.beside(next);
  const Matrix<S> image = h * ritz;
  if (!((image - p * (p.adjoint() * image)).norm() <= allowedDefect * h.norm())) {
    // Rounding has broken that relation, so this restart is a plain one.
    ritz = Matrix<S>(filled_, 0);
    p = q_;
  }

  backend_.transform(basis_, p);
  h_ = (p.adjoint() * h * ritz).resized(h_.rows(), h_.cols());
  c_ = p.adjoint() * residual;
  q_ = p.adjoint() * q_;
  filled_ = ritz.cols();
}

template <class S>
RitzVectors GmresDR<S>::ritzVectors() {
  const Spectrum<S> ritz = harmonicRitz(filled_);
  if (ritz.size() == 0) return {};
  const Block right = backend_.create(ritz.size());
  backend_.combine(basis_.leading(filled_), ritz.right(), 0, right);
  return {ritz.values(), right, {}};
}

EIGBICG_INSTANTIATE(GmresDR)

}  // namespace EigBiCG
