// Lists that were written for another Belos solver.
#pragma once

#include <Teuchos_ParameterList.hpp>
#include <optional>
#include <string>
#include <vector>

#include "eigbicg/options/Options.hpp"

namespace EigBiCG {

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

/// The warning for a foreign key whose value asks for another solve than this solver makes.
std::optional<Remark> warningFor(const Teuchos::ParameterList& list, const std::string& key);

}  // namespace EigBiCG
