#pragma once

#include <type_traits>
#include <vector>

#include "eigbicg/report/Report.hpp"

namespace EigBiCG {

/// Belos names the cause of a failure from some time after 17.0.
template <class Type, class = void>
inline constexpr bool namesCauses = false;
template <class Type>
inline constexpr bool namesCauses<Type, std::void_t<decltype(Type::NaNDetected)>> = true;

/// Belos::ReturnType for some systems. Where it names causes, Unconverged compares equal to all of
/// them, and so would claim each. NaN comes first, for callers take it to be fatal.
template <class Type>
Type returnTypeOf(const std::vector<SystemReport>& reports) {
  StopReason worst = StopReason::Converged;
  for (const SystemReport& report : reports) {
    if (worst == StopReason::Converged || report.reason == StopReason::NotFinite)
      worst = report.reason;
  }
  if (worst == StopReason::Converged) return Type::Converged;
  if constexpr (namesCauses<Type>) {
    switch (worst) {
      case StopReason::NotFinite: return Type::NaNDetected;
      case StopReason::MaximumIterations: return Type::MaxItersReached;
      case StopReason::LossOfAccuracy: return Type::LossOfAccuracyDetected;
      case StopReason::StatusTest: return Type::Undetermined;
      default: return Type::BreakdownDetected;
    }
  } else {
    return Type::Unconverged;
  }
}

}  // namespace EigBiCG
