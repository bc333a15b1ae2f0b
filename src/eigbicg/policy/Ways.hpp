// Which ways the options and the operator allow, and their settings.
#pragma once

#include <vector>

#include "eigbicg/options/Options.hpp"
#include "eigbicg/policy/Accounts.hpp"
#include "eigbicg/policy/Situation.hpp"
#include "eigbicg/policy/Way.hpp"

namespace EigBiCG {

Way wayFor(const Way::Key& key, const Options& options, const Situation& situation);

/// The lowest precision in which the preconditioners may run.
Precision leastPreconditioning(const Options& options, const Situation& situation);

/// Those that the next systems may take. Some are open only once they have solved a system.
std::vector<Way> openWays(const Options& options, const Situation& situation,
                          const Accounts& accounts);

/// The harvest that suits a problem on which this method does best, and on which a plain solve
/// takes so many products, or an unknown number if 0.
Way harvestFor(Method best, double plainProducts, const Options& options,
               const Situation& situation);

/// The products that a way takes, where all goes well, if GMRES without restarts takes these. This
/// only says which ways are worth a try.
double productsFor(const Way& way, double ofGmres, double digits);
/// Its inverse.
double gmresProductsFor(const Way& way, double products, double digits);
/// The share of these products that a better space could save at most.
double slackOf(const Way& way, double products, double digits);

}  // namespace EigBiCG
