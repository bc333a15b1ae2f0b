// What a comparison comes to: in words, and as lists that an application can read.
#pragma once

#include "eigbicg/cli/peers/Trials.hpp"

namespace EigBiCG::Cli {

/// The best run of each kind of solver. Those that did not converge are null.
struct Contenders {
  const Trial* ours = nullptr;
  const Trial* belos = nullptr;
  const Trial* direct = nullptr;

  /// The fastest first, with the set-up of each counted.
  std::vector<const Trial*> ranked() const;
};

std::string verdictOf(const Contenders& contenders);

/// The XML list of the fastest iterative solver, under the name that Belos' factory knows it by.
std::string belosXml(const Contenders& contenders);
/// The XML list of the fastest solver with its preconditioner. Collective.
std::string stratimikosXml(const Contenders& contenders,
                           const std::vector<PreconditionerChoice>& choices);

}  // namespace EigBiCG::Cli
