#include "eigbicg/space/CoarseSolver.hpp"

#include <algorithm>
#include <vector>

#include "eigbicg/dense/Spectrum.hpp"

namespace EigBiCG {

template <class S>
CoarseSolver<S> CoarseSolver<S>::filtered(const Matrix<S>& h, const Matrix<S>& wu,
                                          const Matrix<S>& uku, const Matrix<S>& imageGram) {
  constexpr double largestResidual = 0.3;
  const Lu<S> overlap(wu);
  const Spectrum<S> ritz(overlap.solve(h), true);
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
  const Triplets kept{ritz.right().columns(good), overlap.solveAdjoint(ritz.left().columns(good))};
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
