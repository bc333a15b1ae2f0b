#pragma once

#include <algorithm>

#include "eigbicg/space/RecycleSpace.hpp"

namespace EigBiCG {

/// The projector P = I - K U H^-1 Z^H of a space with test vectors Z, and its correction.
template <class S>
class Deflator {
 public:
  Deflator(Backend<S>& backend, RecycleSpace<S>& space, Projection projection)
      : backend_(backend),
        space_(space),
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
  /// project() for residuals of norm one that are to fall to `goal`. A vector of the space that is
  /// nearly a null vector makes a correction that hurts: it blows up what is inconsistent in r, or
  /// makes x so large that rounding hides the goal. Such a direction is left out from then on.
  Matrix<S> projectHarmlessly(const Block& r, double goal) {
    constexpr int mostExcluded = 3;
    constexpr double worstGrowth = 1e3;
    // The space shows only the low end of the spectrum, and some cancellation is always harmless.
    const double worstCancellation = std::max(goal / backend_.epsilon() / 100, 1e4);
    solver_ = space_.excludeNullVectors(backend_);
    const Matrix<S> tested = backend_.inner(test_, r);
    for (int excluded = 0; excluded <= mostExcluded && usable(); ++excluded) {
      Matrix<S> c = solver_.solve(tested);
      if (c.norm() * solver_.size() <= worstCancellation * std::sqrt(r.cols())) {
        backend_.combine(image_, c * S(-1), 1, r);
        const std::vector<double> norms = backend_.norms(r);
        if (*std::max_element(norms.begin(), norms.end()) <= worstGrowth) return c;
        backend_.combine(image_, c, 1, r);
      }
      solver_ = space_.excludeWeakest();
    }
    return {};
  }
  /// x = P^H x
  void projectAdjoint(const Block& x) const {
    backend_.combine(test_, solver_.solveAdjoint(backend_.inner(image_, x)) * S(-1), 1, x);
  }
  /// y = U c + b y
  void correct(const Matrix<S>& c, S b, const Block& y) const { backend_.combine(right_, c, b, y); }

 private:
  Backend<S>& backend_;
  RecycleSpace<S>& space_;
  Block right_;
  Block image_;
  Block test_;
  CoarseSolver<S> solver_;
};

}  // namespace EigBiCG
