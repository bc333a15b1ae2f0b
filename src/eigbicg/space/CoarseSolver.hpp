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

  /// The inner products of a space with orthonormal U and W.
  struct Moments {
    /// W^H K U, W^H U, U^H K U and (K U)^H K U
    Matrix<S> h, wu, uku, imageGram;
  };

  /// Keeps the directions on which an oblique projector can be trusted.
  static CoarseSolver filtered(const Moments& moments);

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

  /// The Ritz triplets of a span whose residuals are small beside their values.
  static Triplets accurate(const Triplets& span, const Moments& moments);

  Matrix<S> h_;
  double size_;
  Lu<S> factors_;
  std::optional<Triplets> kept_;
};

}  // namespace EigBiCG
