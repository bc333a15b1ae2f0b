#include "eigbicg/options/NestedLists.hpp"

#include <algorithm>
#include <array>

#include "eigbicg/options/ForeignLists.hpp"
#include "eigbicg/options/Refusal.hpp"

namespace EigBiCG {
namespace {

using Teuchos::ParameterList;

constexpr const char* linearTypeKey = "Linear Solver Type";
constexpr const char* linearTypesKey = "Linear Solver Types";
constexpr const char* outerKey = "Outer Solver Params";
constexpr const char* ownName = "EigBiCG";
constexpr const char* defaultType = "Pseudo Block GMRES";

bool isBelosType(const std::string& name) {
  // clang-format off
  constexpr std::array types = {
      "BiCGStab", "Block CG", "Block GMRES", "Fixed Point", "GCRODR", "MINRES", "Pseudo Block CG",
      "Pseudo Block GMRES", "Pseudo Block Stochastic CG", "RCG", "TFQMR", "TPETRA GMRES",
      "TPETRA GMRES PIPELINE", "TPETRA GMRES S-STEP", "TPETRA GMRES SINGLE REDUCE"};
  // clang-format on
  return std::find(types.begin(), types.end(), name) != types.end();
}

std::vector<std::pair<std::string, Teuchos::ParameterEntry>> entriesOf(const ParameterList& list) {
  std::vector<std::pair<std::string, Teuchos::ParameterEntry>> entries;
  for (const auto& item : list) entries.emplace_back(item.first, item.second);
  return entries;
}

ParameterList sublistOf(const ParameterList& list, const std::string& name) {
  return list.isSublist(name) ? list.sublist(name) : ParameterList();
}

/// Takes a tolerance from a place where it may not be meant, and so only if it is the stricter.
void tighten(ParameterList& list, std::optional<double> tolerance) {
  if (tolerance && *tolerance < numberIn(list, toleranceKey).value_or(defaultTolerance))
    list.set(toleranceKey, *tolerance);
}

/// What the user has written for the solver that "Solver Type" names.
ParameterList chosenAmong(const ParameterList& types, std::string type) {
  if (type != ownName && !isBelosType(type) && !types.isSublist(type))
    refuse("\"Solver Type\" is \"", type,
           "\", which is neither a solver of Belos nor a sublist of \"Solver Types\"");
  std::vector<std::string> withTolerance;
  for (const auto& [name, entry] : entriesOf(types)) {
    if (!entry.isList() || (name != type && name != ownName && !isBelosType(name))) {
      refuse<Teuchos::Exceptions::InvalidParameterName>(
          "\"", name, R"(" in "Solver Types" is not the sublist of a solver. "Solver Type" is ")",
          type, "\"");
    }
    if (namesTolerance(types.sublist(name))) withTolerance.push_back(name);
  }
  // The solver's name has been changed, but not that of its sublist.
  if (type == ownName && !namesTolerance(sublistOf(types, ownName)) && !withTolerance.empty()) {
    if (withTolerance.size() > 1) {
      refuse(R"("Solver Type" is "EigBiCG", and both ")", withTolerance[0], "\" and \"",
             withTolerance[1],
             R"(" name a tolerance. Rename the sublist that is meant to "EigBiCG")");
    }
    type = withTolerance[0];
  }
  ParameterList chosen = sublistOf(types, type);
  chosen.setParameters(sublistOf(types, ownName));
  return chosen.set(solverTypeKey, type);
}

}  // namespace

bool isNested(const ParameterList& list) {
  return list.isSublist(solverTypesKey) || list.isSublist(outerKey) ||
         list.isSublist(linearTypesKey) || list.isType<std::string>(linearTypeKey);
}

ParameterList flattened(const ParameterList& list) {
  ParameterList top = list;
  ParameterList inner;
  if (top.isSublist(solverTypesKey)) {
    inner = chosenAmong(top.sublist(solverTypesKey), top.get(solverTypeKey, defaultType));
    top.remove(solverTypesKey);
    top.remove(solverTypeKey);
  } else if (top.isSublist(outerKey)) {
    inner = flattened(top.sublist(outerKey));
    top.remove(outerKey);
    // Belos would go by the inner one, and this solver's manual by the other.
    if (namesTolerance(top)) tighten(top, numberIn(inner, toleranceKey));
  } else if (isNested(top)) {
    inner = flattenedChoice(top.sublist(linearTypesKey), top.get(linearTypeKey, "Belos"));
    top.remove(linearTypesKey);
    top.remove(linearTypeKey);
  } else {
    return top;
  }
  // Defaults that an earlier solver has filled in are not the user's choice.
  for (const auto& [name, entry] : entriesOf(top)) {
    if (!entry.isDefault() || !inner.isParameter(name)) inner.setEntry(name, entry);
  }
  return flattened(inner);
}

ParameterList flattenedChoice(const ParameterList& linearSolverTypes, const std::string& chosen) {
  const bool belos = chosen == "Belos";
  ParameterList own = flattened(sublistOf(linearSolverTypes, belos ? "Belos" : ownName));
  if (namesTolerance(own)) return own;
  ParameterList all = flattened(sublistOf(linearSolverTypes, belos ? ownName : "Belos"));
  all.setParameters(own);
  const ParameterList aztec = sublistOf(sublistOf(linearSolverTypes, "AztecOO"), "Forward Solve");
  if (!namesTolerance(all) || numberIn(all, toleranceKey) == defaultTolerance)
    tighten(all, numberIn(aztec, "Tolerance"));
  for (const auto& [name, entry] : entriesOf(linearSolverTypes)) {
    // Parameters::change() refuses it if it may hold the tolerance.
    if (name != "Belos" && name != ownName && name != "AztecOO" && name.rfind("Amesos", 0) != 0 &&
        holdsTolerance(name, entry))
      all.setEntry(name, entry);
  }
  return all;
}

}  // namespace EigBiCG
