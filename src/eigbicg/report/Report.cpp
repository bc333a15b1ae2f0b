#include "eigbicg/report/Report.hpp"

namespace EigBiCG {

const char* toString(Phase phase) {
  switch (phase) {
    case Phase::Harvest: return "harvest";
    case Phase::Deflated: return "deflated";
    case Phase::Plain: break;
  }
  return "plain";
}

const char* toString(StopReason reason) {
  switch (reason) {
    case StopReason::Converged: return "converged";
    case StopReason::MaximumIterations: return "maximum iterations";
    case StopReason::Breakdown: return "breakdown";
    case StopReason::Stagnation: return "stagnation";
    case StopReason::LossOfAccuracy: return "loss of accuracy";
    case StopReason::NotFinite: return "NaN or Inf";
    case StopReason::NotPositiveDefinite: return "not positive definite";
    case StopReason::Singular:
      return "the system may be singular and inconsistent, or its preconditioner unstable";
    case StopReason::PreconditionedResidual:
      return "the residual meets the tolerance, but the preconditioned residual does not";
    case StopReason::ScaledResidual:
      return "the residual meets the tolerance, but not with each row divided by its size";
    case StopReason::StatusTest: break;
  }
  return "stopped by a status test";
}

}  // namespace EigBiCG
