#pragma once

#include <optional>
#include <utility>

#include "eigbicg/dense/Factorizations.hpp"

namespace EigBiCG {

/// Applies the inverse of a projected matrix H, or its inverse on some Ritz triplets only.
template <class S>
class CoarseSolver {
 public:
  explicit CoarseSolver(const Matrix<S>& h) : h_(h), size_(h.norm()), factors_(h) {}

  /// Keeps the triplets whose residual is small beside their value. An oblique projector
  /// amplifies the errors of the others. U is orthonormal, and H = W^H K U.
  static CoarseSolver filtered(const Matrix<S>& h, const Matrix<S>& wu, const Matrix<S>& uku,
                               const Matrix<S>& imageGram);

  /// The same without the direction in which H is nearest to singular.
  CoarseSolver withoutWeakest() const;

  /// The Frobenius norm of the whole of H.
  double size() const { return size_; }
  /// The directions that it corrects.
  int order() const { return h_.rows(); }
  bool regular() const { return factors_.regular(); }
  Matrix<S> solve(const Matrix<S>& rhs) const {
    return kept_ ? kept_->right * factors_.solve(kept_->left.adjoint() * rhs) : factors_.solve(rhs);
  }
  Matrix<S> solveAdjoint(const Matrix<S>& rhs) const {
    return kept_ ? kept_->left * factors_.solveAdjoint(kept_->right.adjoint() * rhs)
                 : factors_.solveAdjoint(rhs);
  }

 private:
  struct Triplets {
    Matrix<S> right;
    Matrix<S> left;
  };

  Matrix<S> h_;
  double size_;
  Lu<S> factors_;
  std::optional<Triplets> kept_;
};

}  // namespace EigBiCG
