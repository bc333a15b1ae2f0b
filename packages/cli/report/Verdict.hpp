// What a comparison comes to: in words, and as lists that an application can read.
#pragma once

#include "cli/peers/Trials.hpp"

namespace EigBiCG::Cli {

/// This solver and its peers with one preconditioner.
struct Heat {
  Trial ours;
  std::vector<Trial> peers;
};

/// The best run of each kind of solver. Those that did not converge are null.
struct Contenders {
  const Trial* ours = nullptr;
  const Trial* belos = nullptr;
  const Trial* direct = nullptr;
  /// Whether any of the runs had a preconditioner.
  bool preconditioned = false;

  /// The fastest first, with the set-up of each counted.
  std::vector<const Trial*> ranked() const;
};

std::string verdictOf(const Contenders& contenders);
/// Its last sentence, which says what was not tried. `leftOut` are the preconditioners that have
/// failed, and `peers` those that were asked for.
std::string omissionsOf(const std::vector<Heat>& heats, const std::vector<std::string>& leftOut,
                        const std::vector<std::string>& peers, bool complex);

/// The XML list of the fastest iterative solver, under the name that Belos' factory knows it by.
std::string belosXml(const Contenders& contenders);
/// The XML list of the fastest solver with its preconditioner, which this solver `reuses` for
/// later matrices or not. Collective.
std::string stratimikosXml(const Contenders& contenders,
                           const std::vector<PreconditionerChoice>& choices, bool reuses);

}  // namespace EigBiCG::Cli
