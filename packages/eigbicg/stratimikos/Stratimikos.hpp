#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>

namespace EigBiCG {

/// Adds the "Linear Solver Type" "EigBiCG", whose sublist takes the solver's own parameters, or is
/// a renamed "Belos" sublist.
void enableEigBiCG(Stratimikos::DefaultLinearSolverBuilder& builder);

}  // namespace EigBiCG
