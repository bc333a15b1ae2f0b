#pragma once

namespace EigBiCG::Cli {

/// From now on the first SIGINT or SIGTERM only asks the solves to stop, so that their results
/// can be written. A second one ends the program.
void catchInterrupts();

/// Whether any rank has been asked to stop. Collective.
bool interrupted();

}  // namespace EigBiCG::Cli
