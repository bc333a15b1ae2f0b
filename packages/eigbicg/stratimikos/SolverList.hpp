#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Thyra_MultiVectorBase.hpp>
#include <Tpetra_MultiVector.hpp>

#include "eigbicg/options/KeptState.hpp"

namespace EigBiCG {

/// What a Stratimikos sublist asks for. It may be flat, or nested as Stratimikos' "Belos" one is.
struct SolverList {
  SolverList() = default;
  /// From our sublist and the list that holds it. Throws if the solver would refuse them.
  SolverList(const Teuchos::ParameterList& own, Teuchos::ParameterList linearSolverTypes);

  /// Unless the list has a state of its own, or refuses one.
  void keepIn(const Teuchos::RCP<KeptState>& state);
  bool keepsState() const { return flat.isType<Teuchos::RCP<KeptState>>(keptStateKey); }

  /// The solver's own list. Keys at the top overrule those of the nested solver.
  Teuchos::ParameterList flat;
  bool leftIfUnspecified = false;
  bool reusesPreconditioner = false;
  /// "Near Null Space" may be of either type.
  Teuchos::RCP<const Tpetra::MultiVector<double>> tpetraModes;
  Teuchos::RCP<const Thyra::MultiVectorBase<double>> thyraModes;
};

}  // namespace EigBiCG
