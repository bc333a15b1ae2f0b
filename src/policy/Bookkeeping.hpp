#pragma once

#include "eigbicg/policy/Plan.hpp"

namespace EigBiCG {

/// Enters what a plan has come to, and its cost. `situation` is the one that it was made for.
void book(Accounts& accounts, const Options& options, const Situation& situation, const Plan& plan,
          const Evidence& evidence, double cost);

}  // namespace EigBiCG
