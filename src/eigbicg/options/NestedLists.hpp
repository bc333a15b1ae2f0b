// Lists that keep a solver's settings in sublists, as those of Stratimikos and of Belos' polynomial
// GMRES do.
#pragma once

#include <Teuchos_ParameterList.hpp>

namespace EigBiCG {

inline constexpr const char* solverTypesKey = "Solver Types";

/// Whether flattened() would change a list.
bool isNested(const Teuchos::ParameterList& list);

/// The list with the settings of its chosen solver at the top, where its own take precedence. It
/// throws Teuchos::Exceptions::InvalidParameter if a name leaves the choice in doubt.
Teuchos::ParameterList flattened(const Teuchos::ParameterList& list);

/// The flat list for a solver that Stratimikos has chosen from its "Linear Solver Types". If that
/// solver's sublist names no tolerance, those of Belos and AztecOO beside it still count.
Teuchos::ParameterList flattenedChoice(const Teuchos::ParameterList& linearSolverTypes,
                                       const std::string& chosen);

}  // namespace EigBiCG
