#pragma once

#include "eigbicg/space/RecycleSpace.hpp"

namespace EigBiCG {

/// The projector P = I - K U H^-1 Z^H of a space with test vectors Z, and its correction.
template <class S>
class Deflator {
 public:
  Deflator(Backend<S>& backend, RecycleSpace<S>& space, Projection projection)
      : backend_(backend),
        right_(space.right()),
        image_(space.image()),
        test_(space.testBasis(projection)),
        solver_(space.coarseSolver(backend, projection)) {}

  bool usable() const { return solver_.regular(); }
  /// c = H^-1 Z^H r
  Matrix<S> coefficients(const Block& r) const { return solver_.solve(backend_.inner(test_, r)); }
  /// r = P r. Adding U times the result to the solution makes this its residual.
  Matrix<S> project(const Block& r) const {
    Matrix<S> c = coefficients(r);
    backend_.combine(image_, c * S(-1), 1, r);
    return c;
  }
  /// x = P^H x
  void projectAdjoint(const Block& x) const {
    backend_.combine(test_, solver_.solveAdjoint(backend_.inner(image_, x)) * S(-1), 1, x);
  }
  /// y += U c
  void correct(const Matrix<S>& c, const Block& y) const { backend_.combine(right_, c, 1, y); }

 private:
  Backend<S>& backend_;
  Block right_;
  Block image_;
  Block test_;
  CoarseSolver<S> solver_;
};

}  // namespace EigBiCG
