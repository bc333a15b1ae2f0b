#include "eigbicg/space/CoarseSolver.hpp"

#include <algorithm>
#include <vector>

#include "eigbicg/dense/Spectrum.hpp"

namespace EigBiCG {
namespace {

/// An oblique projector amplifies the error of a triplet whose residual is over this share of its
/// value.
constexpr double largestResidual = 0.3;
/// Directions of U and W that meet at a smaller cosine may belong to no common eigenvalue.
constexpr double weakCosine = 1e-4;
/// Below this cosine, half the digits of a triplet's correction are rounding.
constexpr double lostCosine = 1e-8;

}  // namespace

template <class S>
auto CoarseSolver<S>::accurate(const Triplets& span, const Moments& moments) -> Triplets {
  const Lu<S> overlap(span.left.adjoint() * moments.wu * span.right);
  const Spectrum<S> ritz(overlap.solve(span.left.adjoint() * moments.h * span.right), true);
  const Triplets all{span.right * ritz.right(), span.left * overlap.solveAdjoint(ritz.left())};
  std::vector<int> good;
  for (int j = 0; j < ritz.size(); j += columnsOf<S>(ritz.values()[j])) {
    const Complex value = ritz.values()[j];
    const Matrix<S> y = all.right.block(0, j, all.right.rows(), columnsOf<S>(value));
    const Matrix<S> z = all.left.block(0, j, y.rows(), y.cols());
    const Matrix<S> scaled = y * eigenBlock<S>(value);
    // |K U y - U y theta|^2, expanded so that no long vector is needed
    const Matrix<S> terms =
        y.adjoint() * moments.imageGram * y - scaled.adjoint() * (moments.uku * y * S(2) - scaled);
    double square = 0;
    for (int i = 0; i < y.cols(); ++i) square += std::real(terms(i, i));
    if (!(square < std::pow(largestResidual * scaled.norm(), 2))) continue;
    if (!((z.adjoint() * moments.wu * y).norm() > lostCosine * z.norm() * y.norm())) continue;
    for (int i = 0; i < y.cols(); ++i) good.push_back(j + i);
  }
  return {all.right.columns(good), all.left.columns(good)};
}

template <class S>
CoarseSolver<S> CoarseSolver<S>::filtered(const Moments& moments) {
  const int order = moments.h.rows();
  Triplets kept = accurate({Matrix<S>::identity(order), Matrix<S>::identity(order)}, moments);
  // A harvest also brings vectors without a partner: pseudo-eigenvectors of a non-normal operator,
  // and the left null vector of a singular one. They spoil the Ritz vectors of all the others, so
  // the weakly paired directions stay only if they make more triplets accurate.
  const Svd<S> cosines(moments.wu);
  const int paired = cosines.rank(weakCosine);
  if (paired > 0 && paired < order) {
    const Triplets strong{cosines.right(paired), cosines.left(paired)};
    if (accurate(strong, moments).right.cols() >= kept.right.cols()) kept = strong;
  }
  CoarseSolver solver(kept.left.adjoint() * moments.h * kept.right);
  solver.kept_ = kept;
  solver.size_ = moments.h.norm();
  return solver;
}

template <class S>
CoarseSolver<S> CoarseSolver<S>::withoutWeakest() const {
  const Svd<S> svd(h_);
  const int count = std::max(static_cast<int>(svd.values().size()) - 1, 0);
  const Triplets strong{svd.right(count).resized(h_.cols(), count),
                        svd.left(count).resized(h_.rows(), count)};
  CoarseSolver solver(strong.left.adjoint() * h_ * strong.right);
  solver.size_ = size_;
  solver.kept_ = kept_ ? Triplets{kept_->right * strong.right, kept_->left * strong.left} : strong;
  return solver;
}

EIGBICG_INSTANTIATE(CoarseSolver)

}  // namespace EigBiCG
