#pragma once

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/dense/Spectrum.hpp"
#include "eigbicg/operators/PreparedOperator.hpp"

namespace EigBiCG {

/// The small eigenproblem (Z^H K U) y = theta (Z^H U) y of a basis U and test vectors Z.
///
/// For preconditioned CG the operator of interest is M A. It is self-adjoint in the A inner
/// product, so there Z = A U is used whatever is given.
template <class S>
class RayleighRitz {
 public:
  RayleighRitz(const PreparedOperator<S>& op, const Block& basis, const Block& image,
               const Block& test, Order order)
      : weighted_(op.hermitian() && op.preconditioned()),
        image_(weighted_ ? preconditioned(op, image) : image),
        overlap_(op.backend().inner(weighted_ ? image : test, basis)),
        spectrum_(overlap_.solve(op.backend().inner(weighted_ ? image : test, image_)), true,
                  order) {}

  Spectrum<S>& spectrum() { return spectrum_; }
  /// The basis times the operator whose Ritz values these are.
  const Block& image() const { return image_; }
  /// The first left Ritz vectors, as combinations of the test vectors.
  Matrix<S> leftCoefficients(int count) const {
    Spectrum<S> first = spectrum_;
    return overlap_.solveAdjoint(first.truncate(count, count).left());
  }

 private:
  static Block preconditioned(const PreparedOperator<S>& op, const Block& x) {
    Block y = op.backend().create(x.cols());
    for (int j = 0; j < x.cols(); ++j) op.precondition(x.column(j), y.column(j));
    return y;
  }

  bool weighted_;
  Block image_;
  Lu<S> overlap_;
  Spectrum<S> spectrum_;
};

}  // namespace EigBiCG
