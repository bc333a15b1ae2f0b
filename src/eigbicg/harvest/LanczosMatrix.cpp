#include "eigbicg/harvest/LanczosMatrix.hpp"

#include <algorithm>

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/dense/Spectrum.hpp"

namespace EigBiCG {
namespace {

constexpr double dependent = 1e-13;

/// Extends the Ritz vectors by the Krylov space of T^-1 on the last unit vector.
template <class S>
Matrix<S> withResolvent(const Matrix<S>& ritz, const Lu<S>& t, bool adjoint, int count) {
  Matrix<S> basis = Svd<S>::orthonormalize(ritz, dependent);
  Matrix<S> x(ritz.rows(), 1);
  x(ritz.rows() - 1, 0) = 1;
  for (int i = 0; i < count; ++i) {
    x = adjoint ? t.solveAdjoint(x) : t.solve(x);
    for (int pass = 0; pass < 2; ++pass) {
      x = x - basis * (x.adjoint() * basis).adjoint();
      x = x * S(1 / x.norm());
    }
    if (!x.finite()) break;
    basis = basis.beside(x);
  }
  return basis;
}

}  // namespace

template <class S>
void LanczosMatrix<S>::append(S diagonal, S below, S above) {
  for (int i = 0; i < size_; ++i) {
    t_(size_, i) = below * latestRight_(0, i);
    t_(i, size_) = above * conjugate(latestLeft_(0, i));
  }
  t_(size_, size_) = diagonal;
  ++size_;
  latestRight_ = Matrix<S>(1, size_);
  latestRight_(0, size_ - 1) = 1;
  latestLeft_ = latestRight_;
}

template <class S>
typename LanczosMatrix<S>::Restart LanczosMatrix<S>::keptSpans(const WindowShape& shape) const {
  const Matrix<S> t = matrix();
  const int limit = (size_ - 1) / 2;
  Spectrum<S> now(t, shape.leftVectors);
  if (now.truncate(shape.wanted, limit).size() == 0) return {};

  if (shape.restart == WindowRestart::Resolvent) {
    const Lu<S> factors(t);
    const int extra = (now.size() + 1) / 2;
    return {withResolvent(now.right(), factors, false, extra),
            shape.leftVectors ? withResolvent(now.left(), factors, true, extra) : Matrix<S>()};
  }
  Spectrum<S> before(t.resized(size_ - 1, size_ - 1), shape.leftVectors);
  before.truncate(shape.wanted, limit);
  const auto span = [&](const Matrix<S>& current, const Matrix<S>& previous) {
    return Svd<S>::orthonormalize(current.beside(previous.resized(size_, previous.cols())),
                                  dependent);
  };
  return {span(now.right(), before.right()), span(now.left(), before.left())};
}

template <class S>
typename LanczosMatrix<S>::Restart LanczosMatrix<S>::restart(const WindowShape& shape) {
  Restart kept = keptSpans(shape);
  if (shape.leftVectors) {
    // Biorthogonalizes the spans, without the directions in which they are nearly orthogonal.
    const Svd<S> overlap(kept.left.adjoint() * kept.right);
    constexpr double leastCosine = 1e-8;
    const int rank = overlap.rank(leastCosine);
    kept = {kept.right * overlap.right(rank, -0.5), kept.left * overlap.left(rank, -0.5)};
  } else {
    kept.left = kept.right;
  }
  if (kept.right.cols() == 0) return {};
  t_.setBlock(0, 0, kept.left.adjoint() * matrix() * kept.right);
  latestRight_ = latestRight_ * kept.right;
  latestLeft_ = latestLeft_ * kept.left;
  size_ = kept.right.cols();
  return kept;
}

EIGBICG_INSTANTIATE(LanczosMatrix)

}  // namespace EigBiCG
