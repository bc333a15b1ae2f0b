#include "eigbicg/krylov/Gcro.hpp"

#include "eigbicg/dense/LeastSquares.hpp"

namespace EigBiCG {

template <class S>
Gcro<S>::Gcro(const PreparedOperator<S>& op, RecycleSpace<S>& space, const Block& memory, int limit,
              const Block& residual)
    : GmresDR<S>(op, memory.cols() - std::max(limit, space.dimension()) - 1),
      space_(space),
      memory_(memory),
      limit_(limit),
      offset_(std::max(limit, space.dimension())) {
  this->setBasis(memory.columns(offset_, memory.cols() - offset_));
  op.backend().zero(this->settled());
  begin(residual);
}

template <class S>
void Gcro<S>::orthonormalizeImage() {
  Backend<S>& backend = this->backend();
  toImage_ = {};
  if (space_.empty()) return;
  // What the operator nearly annihilates cannot be told from rounding, and is left out.
  const Svd<S> gram(space_.projectedMatrix(backend, Projection::MinimumResidual));
  const int count = gram.rank(100 * backend.epsilon() * gram.largest());
  if (count == 0) return;
  toImage_ = gram.right(count, -0.5);
  backend.combine(space_.image(), toImage_, 0, bases(0));
  constexpr double harmlessCondition = 1e4;
  if (gram.largest() < harmlessCondition * gram.values()[count - 1]) return;
  const Svd<S> again(backend.inner(bases(0), bases(0)));
  constexpr double halfLengthSquared = 0.25;
  if (again.rank(halfLengthSquared) < count) return void(toImage_ = {});
  backend.transform(bases(0), again.right(count, -0.5));
  toImage_ = toImage_ * again.right(count, -0.5);
}

template <class S>
void Gcro<S>::begin(const Block& residual) {
  Backend<S>& backend = this->backend();
  orthonormalizeImage();
  coupling_ = Matrix<S>(rank(), memory_.cols() - offset_);
  for (int pass = 0; pass < 2 && rank() > 0; ++pass) {
    const Matrix<S> c = backend.inner(bases(0), residual);
    backend.combine(bases(0), c * S(-1), 1, residual);
    backend.combine(space_.right(), toImage_ * c, 1, this->settled());
  }
  this->beginBasis(residual);
}

template <class S>
Matrix<S> Gcro<S>::orthogonalize(int j) {
  const Matrix<S> h = this->orthogonalizeWithDelay(bases(j + 2));
  coupling_.setBlock(0, j, h.resized(rank(), 1));
  return h.block(rank(), 0, j + 1, 1);
}

template <class S>
void Gcro<S>::addDirections(const Matrix<S>& c, const Block& y) {
  GmresDR<S>::addDirections(c, y);
  if (rank() == 0) return;
  const Matrix<S> hidden = coupling_.resized(rank(), c.rows()) * c;
  this->backend().combine(space_.right(), toImage_ * hidden * S(-1), 1, y);
}

template <class S>
void Gcro<S>::restart() {
  bool exact = true;
  const Block residual = this->backend().create(1);
  this->backend().combine(memory_.columns(offset_, this->filled() + 1), this->settle(exact), 0,
                          residual);
  improveSpace();
  begin(residual);
}

// With Z = [U T D, V] and Q = [C, V, v], K Z = Q G. The harmonic Ritz pairs solve
// y = theta G^+ Q^H Z y.
template <class S>
void Gcro<S>::improveSpace() {
  Backend<S>& backend = this->backend();
  const int steps = this->filled();
  const int dimension = space_.dimension();
  const int order = rank() + steps;
  if (steps == 0 || limit_ == 0) return;
  // Unit columns keep the small problem independent of the operator's scale.
  Matrix<S> scales(rank(), rank());
  for (int j = 0; j < rank(); ++j) scales(j, j) = 1 / toImage_.block(0, j, dimension, 1).norm();
  Matrix<S> overlap = Matrix<S>::identity(order + 1).resized(order + 1, order);
  Matrix<S> g = scales.resized(order + 1, order);
  g.setBlock(0, rank(), coupling_.resized(rank(), steps));
  g.setBlock(rank(), rank(), this->hessenberg());
  const Matrix<S> inU =
      space_.empty() ? Matrix<S>(order + 1, 0) : backend.inner(bases(steps + 1), space_.right());
  const Matrix<S> t = toImage_.resized(dimension, rank()) * scales;
  overlap.setBlock(0, 0, inU * t);
  Matrix<S> y = Matrix<S>::identity(order);
  if (order > limit_) {
    Spectrum<S> ritz(Lu<S>(solveByRotations(g, overlap)).solve(y), false);
    constexpr double dependent = 1e-10;
    y = Svd<S>::orthonormalize(ritz.truncate(limit_, limit_).right(), dependent);
  }

  // The new U is to be orthonormal. Nearly dependent vectors would amplify the errors of K U.
  Matrix<S> gram = Matrix<S>::identity(order);
  const Matrix<S> cross = overlap.block(rank(), 0, steps, rank());
  gram.setBlock(0, 0, t.adjoint() * t);
  gram.setBlock(rank(), 0, cross);
  gram.setBlock(0, rank(), cross.adjoint());
  for (int pass = 0; pass < 2 && y.cols() > 0; ++pass) {
    const Svd<S> svd(y.adjoint() * gram * y);
    const int count = svd.rank(100 * backend.epsilon() * svd.largest());
    y = y * svd.right(count, -0.5).resized(y.cols(), count);
  }
  if (y.cols() == 0 || !y.finite()) return;
  space_.reserve(backend, limit_);
  space_.recombine(backend, t * y.resized(rank(), y.cols()), memory_.columns(offset_, steps),
                   y.block(rank(), 0, steps, y.cols()), bases(steps + 1), g * y);
}

EIGBICG_INSTANTIATE(Gcro)

}  // namespace EigBiCG
