#include "eigbicg/stratimikos/SolverList.hpp"

#include "eigbicg/belos/ListedModes.hpp"
#include "eigbicg/options/Parameters.hpp"

namespace EigBiCG {

SolverList::SolverList(const Teuchos::ParameterList& own, Teuchos::ParameterList linearSolverTypes)
    : flat(flattenedChoice(linearSolverTypes.set("EigBiCG", own), "EigBiCG")) {
  constexpr const char* sideKey = "Left Preconditioner If Unspecified";
  leftIfUnspecified = flat.get(sideKey, false);
  flat.remove(sideKey);
  tpetraModes = listedModesAs<Tpetra::MultiVector<double>>(flat).value_or(Teuchos::null);
  if (tpetraModes.is_null())
    thyraModes = listedModes<Thyra::MultiVectorBase<double>>(flat).value_or(Teuchos::null);
  flat.remove(nearNullSpaceKey, false);
  Parameters checked;
  checked.change(flat);
  reusesPreconditioner = checked.options().reusesPreconditioner;
}

void SolverList::keepIn(const Teuchos::RCP<KeptState>& state) {
  if (!keepsState() && flat.get(keptStateKey, true)) flat.set(keptStateKey, state);
}

}  // namespace EigBiCG
