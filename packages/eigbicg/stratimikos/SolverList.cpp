#include "eigbicg/stratimikos/SolverList.hpp"

#include "eigbicg/options/NestedLists.hpp"
#include "eigbicg/options/Parameters.hpp"

namespace EigBiCG {

SolverList::SolverList(const Teuchos::ParameterList& own, Teuchos::ParameterList linearSolverTypes)
    : flat(flattenedChoice(linearSolverTypes.set("EigBiCG", own), "EigBiCG")) {
  constexpr const char* sideKey = "Left Preconditioner If Unspecified";
  leftIfUnspecified = flat.get(sideKey, false);
  flat.remove(sideKey);
  Parameters().change(flat);
}

void SolverList::keepIn(const Teuchos::RCP<KeptState>& state) {
  if (!flat.isType<Teuchos::RCP<KeptState>>(keptStateKey) && flat.get(keptStateKey, true))
    flat.set(keptStateKey, state);
}

}  // namespace EigBiCG
