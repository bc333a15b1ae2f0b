// Lists that were written for another Belos solver.
#pragma once

#include <Teuchos_ParameterList.hpp>
#include <optional>
#include <string>
#include <vector>

#include "eigbicg/options/Options.hpp"

namespace EigBiCG {

inline constexpr const char* toleranceKey = "Convergence Tolerance";
/// Its value has the type of the solver's vectors, so the manager reads it.
inline constexpr const char* nearNullSpaceKey = "Near Null Space";
inline constexpr const char* userTestsKey = "User Status Tests";
inline constexpr const char* userTestsComboKey = "User Status Tests Combo Type";
/// Stratimikos' name for a Belos solver.
inline constexpr const char* solverTypeKey = "Solver Type";

/// Keys of other Belos solvers, which are accepted so that their lists keep working.
const std::vector<std::string>& foreignKeys();

/// The solver that a list names, or whose own keys it has.
Replaced replacedBy(const Teuchos::ParameterList& list);

/// Whether a size is in a list only because it is the default of the solver that the list was for.
bool isForeignDefault(const Teuchos::ParameterList& list, const std::string& key);

/// Throws if a list asks for another problem or another norm than this solver has.
void refuseOtherProblems(const Teuchos::ParameterList& list);

/// The value of an entry of any type of number.
std::optional<double> numberIn(const Teuchos::ParameterEntry& entry);
std::optional<double> numberIn(const Teuchos::ParameterList& list, const std::string& key);

/// The tolerance in the keys that LSQR has for it, if any.
std::optional<double> leastSquaresTolerance(const Teuchos::ParameterList& list);
bool namesTolerance(const Teuchos::ParameterList& list);
/// Whether an entry is called as a solver's tolerance may be, or is a sublist with such an entry.
bool holdsTolerance(const std::string& name, const Teuchos::ParameterEntry& entry);

}  // namespace EigBiCG
