#pragma once

#include <Teuchos_ParameterList.hpp>
#include <optional>
#include <string>

#include "eigbicg/options/KeptState.hpp"

namespace EigBiCG {

/// What a Stratimikos sublist asks for. It may be flat, or nested as Stratimikos' "Belos" one is.
struct SolverList {
  SolverList() = default;
  /// Throws if the solver would refuse the list.
  explicit SolverList(const Teuchos::ParameterList& sublist);

  /// Unless the list has a state of its own, or refuses one.
  void keepIn(const Teuchos::RCP<KeptState>& state);

  /// The solver's own list. Keys at the top overrule those of the nested solver.
  Teuchos::ParameterList flat;
  bool leftIfUnspecified = false;
};

/// A warning if the "Belos" list beside ours sets a tolerance, and ours does not.
std::optional<std::string> strandedTolerance(const Teuchos::ParameterList& solverTypes,
                                             const SolverList& ours);

}  // namespace EigBiCG
