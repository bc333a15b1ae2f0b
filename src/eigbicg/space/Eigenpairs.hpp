#pragma once

#include <vector>

#include "eigbicg/dense/Spectrum.hpp"
#include "eigbicg/operators/Workspace.hpp"

namespace EigBiCG {

struct Eigenvalue {
  Complex value;
  /// The true |K u - value u| and |K^H q - conj(value) q| of unit vectors. Without left vectors the
  /// second is zero.
  double residual = 0;
  double leftResidual = 0;
  /// 1 / |q^H u|. Without left vectors, q is the best in the span of the right ones.
  double condition = 1;
};

/// Which Ritz pairs to return.
struct EigenRequest {
  /// The most values, or 0 for all. A conjugate pair that this would split stays whole.
  int count = 0;
  Order order = Order::SmallestMagnitude;
  /// A value counts as an eigenvalue if its first-order error bound, the condition times a
  /// residual, is at most this part of it. The other residual need only meet the square root.
  /// Without left vectors the condition is uncertain, and the bound must meet the square.
  /// A value that is zero but for rounding is measured against the smallest that is not.
  double tolerance = 1e-3;
  /// If positive, the space is from so many random right-hand sides, and the list is to have no
  /// gaps. It then ends before a likely eigenvalue that fails that test. It also ends after a value
  /// that has come as often as that, since each right-hand side shows one copy of a multiple one.
  int starts = 0;
};

/// Verified eigenpairs of the Krylov operator, with vectors of norm one stored as in columnsOf.
template <class S>
struct Eigenpairs {
  std::vector<Eigenvalue> values;
  Block right;
  Block left;

  /// The Rayleigh-Ritz pairs of these bases that pass the request's test. `left` may be empty.
  static Eigenpairs extract(Workspace<S>& workspace, const Block& right, const Block& left,
                            const EigenRequest& request);
};

}  // namespace EigBiCG
