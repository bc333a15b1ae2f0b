#pragma once

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/dense/Spectrum.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

/// A two-sided projection has spurious Ritz values. One that happens to fall near an eigenvalue
/// spoils that one's vector, although the space holds a good one. This finds it again, as Jia's
/// refined Ritz vectors do.
template <class S>
class RefinedVectors {
 public:
  /// For a basis U and its image K U.
  RefinedVectors(Backend<S>& backend, const Block& basis, const Block& image)
      : basis_(backend.inner(basis, basis)),
        mixed_(backend.inner(basis, image)),
        image_(backend.inner(image, image)) {}

  /// Takes out of U y what has a larger residual than U y itself. Copies of a multiple eigenvalue
  /// so keep their own directions. y is stored as in columnsOf.
  Matrix<S> refine(Complex value, double residual, const Matrix<S>& y) const {
    // One step of inverse iteration with the form |(K - value) U y|^2 + residual^2 |U y|^2
    const S shift = toField<S>(value);
    const Matrix<S> form = image_ - mixed_ * conjugate(shift) - mixed_.adjoint() * shift -
                           basis_ * S(-std::norm(value) - residual * residual);
    if (y.cols() == 1) return Lu<S>(form).solve(basis_ * y);
    // In real arithmetic the two parts of y stand one above the other.
    const int k = y.rows();
    const Matrix<S> imaginary = (mixed_ - mixed_.adjoint()) * S(value.imag());
    Matrix<S> whole(2 * k, 2 * k);
    Matrix<S> parts(2 * k, 1);
    for (const int part : {0, 1}) {
      whole.setBlock(part * k, part * k, form);
      whole.setBlock((1 - part) * k, part * k, imaginary * S(part == 0 ? 1 : -1));
      parts.setBlock(part * k, 0, basis_ * y.columns({part}));
    }
    parts = Lu<S>(whole).solve(parts);
    return parts.block(0, 0, k, 1).beside(parts.block(k, 0, k, 1));
  }

 private:
  /// U^H U, U^H K U and (K U)^H K U
  Matrix<S> basis_;
  Matrix<S> mixed_;
  Matrix<S> image_;
};

}  // namespace EigBiCG
