#pragma once

#include <cstdint>
#include <vector>

namespace EigBiCG {

enum class Phase { Harvest, Deflated, Plain };

/// Why a system was given up. Only Converged is a success.
enum class StopReason {
  /// The true residual b - A x was computed and passes every test.
  Converged,
  MaximumIterations,
  /// A recurrence divided by almost zero, and no other method got further.
  Breakdown,
  /// The residual stopped falling under every method.
  Stagnation,
  /// The recurrence meets the tolerance, but the true residual cannot in this precision.
  LossOfAccuracy,
  /// NaN or Inf came from b, from the initial guess or from an operator.
  NotFinite,
  /// With Hermitian set, the matrix or the preconditioner proved not positive definite.
  NotPositiveDefinite,
  /// A user's or debug status test stopped the solve.
  StatusTest,
  /// The residual came to rest along a null vector: the matrix may be singular, and b outside its
  /// range, or the preconditioner is nearly singular. x is then of moderate size, and its residual
  /// near the least possible.
  Singular,
  /// b - A x meets the tolerance, but no method got it to after the left preconditioner.
  PreconditionedResidual,
  /// Likewise with each row divided by its largest entry. So the small rows are not solved.
  ScaledResidual,
};

const char* toString(Phase phase);
const char* toString(StopReason reason);

/// The statistics of one system.
struct SystemReport {
  Phase phase = Phase::Plain;
  StopReason reason = StopReason::MaximumIterations;
  int iterations = 0;
  /// Applications of A or its adjoint, for any purpose. Set-up counts with the system it served.
  std::int64_t products = 0;
  /// A batch's time is shared equally among its systems.
  double seconds = 0;
  /// The norm of b - A x, scaled as the tolerance is.
  double residual = 0;
  /// Runs of a recurrence. Each ends with a true residual.
  int cycles = 0;
  /// Changes to a sturdier method.
  int recoveries = 0;
  /// The scaled residual by the recurrence, from iteration 0, if "Record History" is set.
  std::vector<double> history;

  bool converged() const { return reason == StopReason::Converged; }
};

}  // namespace EigBiCG
