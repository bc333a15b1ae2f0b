#include "eigbicg/stratimikos/SolverList.hpp"

#include "eigbicg/options/ForeignLists.hpp"
#include "eigbicg/options/Parameters.hpp"

namespace EigBiCG {
namespace {

using Teuchos::ParameterList;

constexpr const char* toleranceKey = "Convergence Tolerance";
constexpr const char* defaultType = "Pseudo Block GMRES";

/// The list of the solver that a "Belos" sublist selects.
ParameterList nestedList(ParameterList belos) {
  const std::string type = belos.get(solverTypeKey, defaultType);
  return belos.sublist("Solver Types").sublist(type);
}

}  // namespace

SolverList::SolverList(const ParameterList& sublist) : flat(nestedList(sublist)) {
  ParameterList top = sublist;
  leftIfUnspecified = top.get("Left Preconditioner If Unspecified", false);
  for (const char* key : {solverTypeKey, "Solver Types", "Convergence Test Frequency",
                          "Left Preconditioner If Unspecified"})
    top.remove(key, false);
  if (flat.numParams() > 0 || sublist.isParameter(solverTypeKey))
    flat.set(solverTypeKey, ParameterList(sublist).get(solverTypeKey, defaultType));
  flat.setParameters(top);
  Parameters().change(flat);
}

void SolverList::keepIn(const Teuchos::RCP<KeptState>& state) {
  if (!flat.isType<Teuchos::RCP<KeptState>>(keptStateKey) && flat.get(keptStateKey, true))
    flat.set(keptStateKey, state);
}

std::optional<std::string> strandedTolerance(const ParameterList& solverTypes,
                                             const SolverList& ours) {
  if (!solverTypes.isSublist("Belos") || ours.flat.isParameter(toleranceKey)) return std::nullopt;
  const ParameterList belos = nestedList(solverTypes.sublist("Belos"));
  if (!belos.isType<double>(toleranceKey) ||
      belos.get<double>(toleranceKey) == Parameters().options().tolerance)
    return std::nullopt;
  return "EigBiCG: the tolerance in the sublist \"Belos\" is not used. Rename that sublist to "
         "\"EigBiCG\".";
}

}  // namespace EigBiCG
