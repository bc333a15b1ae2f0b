#include "eigbicg/space/CoarseSolver.hpp"

#include <algorithm>
#include <vector>

#include "eigbicg/dense/Spectrum.hpp"

namespace EigBiCG {
namespace {

/// How many singular values come before a steep drop.
template <class S>
int beforeGap(const Svd<S>& svd) {
  constexpr double gap = 1e-3;
  const std::vector<double>& values = svd.values();
  const auto last = std::adjacent_find(values.begin(), values.end(),
                                       [](double a, double b) { return b < gap * a; });
  return static_cast<int>(last - values.begin()) + (last == values.end() ? 0 : 1);
}

}  // namespace

template <class S>
CoarseSolver<S> CoarseSolver<S>::filtered(const Matrix<S>& h, const Matrix<S>& wu,
                                          const Matrix<S>& uku, const Matrix<S>& imageGram) {
  constexpr double largestResidual = 0.3;
  // On a singular matrix W gains the left null vector, which has no partner in U. The direction of
  // U that is left over is tested against itself instead.
  const Svd<S> svd(wu);
  const int all = static_cast<int>(svd.values().size());
  const int paired = beforeGap(svd);
  const Matrix<S> lonelyLeft =
      svd.left(all).resized(h.rows(), all).block(0, paired, h.rows(), all - paired);
  const Matrix<S> lonelyRight =
      svd.right(all).resized(h.rows(), all).block(0, paired, h.rows(), all - paired);
  const auto mended = [&](const Matrix<S>& oblique, const Matrix<S>& galerkin) {
    return oblique -
           lonelyLeft * (lonelyLeft.adjoint() * oblique - lonelyRight.adjoint() * galerkin);
  };
  const Lu<S> overlap(mended(wu, Matrix<S>::identity(h.rows())));
  const Spectrum<S> ritz(overlap.solve(mended(h, uku)), true);
  std::vector<int> good;
  for (int j = 0; j < ritz.size(); j += columnsOf<S>(ritz.values()[j])) {
    const Complex value = ritz.values()[j];
    const Matrix<S> y = ritz.right().block(0, j, h.rows(), columnsOf<S>(value));
    const Matrix<S> scaled = y * eigenBlock<S>(value);
    // |K U y - U y theta|^2, expanded so that no long vector is needed
    const Matrix<S> terms =
        y.adjoint() * imageGram * y - scaled.adjoint() * (uku * y * S(2) - scaled);
    double square = 0;
    for (int i = 0; i < y.cols(); ++i) square += std::real(terms(i, i));
    if (!(square < std::pow(largestResidual * scaled.norm(), 2))) continue;
    for (int i = 0; i < y.cols(); ++i) good.push_back(j + i);
  }
  const Matrix<S> left = overlap.solveAdjoint(ritz.left().columns(good));
  const Triplets kept{ritz.right().columns(good),
                      left - lonelyLeft * (lonelyLeft.adjoint() * left)};
  CoarseSolver solver(kept.left.adjoint() * h * kept.right);
  solver.kept_ = kept;
  solver.size_ = h.norm();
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
