#pragma once

#include "eigbicg/policy/Plan.hpp"

namespace EigBiCG {

/// Enters what a plan has come to, and its cost. `situation` is the one that it was made for.
void book(Accounts& accounts, const Options& options, const Situation& situation, const Plan& plan,
          const Evidence& evidence, double cost);

/// Gives a way that has begun the first system a record by the products that it will surely take.
void bookPace(Accounts& accounts, const Options& options, const Situation& situation,
              const Way& way);

}  // namespace EigBiCG
