#pragma once

#include <optional>

#include "eigbicg/policy/Plan.hpp"

namespace EigBiCG {

/// Decides from the accounts: it invests only what is covered, and keeps what proves cheapest.
/// docs/policy.md explains it. It sees only numbers, changes nothing, and lives for one decision.
class Policy {
 public:
  Policy(const Options& options, const Situation& situation, const Accounts& accounts)
      : now_(options, situation, accounts), options_(options), accounts_(accounts) {}

  /// Whether to probe the operator for symmetry now, whether to copy it, and whether to keep the
  /// latest solutions.
  bool probes() const;
  bool copies() const;
  bool storesSolutions() const;
  /// The most vectors that the space may keep. While the operator changes, few are worth
  /// refreshing.
  int room() const;

  /// A harvest, a trial, or else the cheapest way.
  Plan next() const;
  Plan cheapest() const;
  /// For a caller who has chosen the phase.
  Plan forPhase(Phase phase) const;
  /// For `width` systems that have begun under a provisional plan.
  Plan revised(int width) const;
  /// For the same systems, once their pace is in the accounts: patches, if those are covered.
  std::optional<Plan> earlyTrial(int width) const;
  /// Whether the revised plan would finish the first system for less than GMRES, which has begun
  /// it.
  bool leavesGmres() const;

 private:
  const Situation& situation() const { return now_.situation(); }
  Way harvest(Method best) const;
  Way likeliestHarvest() const;
  /// Why the next system is this harvest and not the trial, or null if it is not.
  const char* harvestReason(const Way& harvest, const std::optional<Way>& tried) const;
  bool harvestCovered(const Way& harvest) const;
  std::optional<Way> trial() const;
  bool trialCovered(const Way& way, int width) const;
  /// Whether the best way could still finish a system on which this one has failed.
  bool leavesTime(const Way& way) const;
  /// The share of another way's cost that the space saves, if that has been measured.
  std::optional<double> gainOver(const Way& rival) const;
  /// What the systems that will have the present operator will cost.
  double costAheadOnOperator() const;

  Outlook now_;
  const Options& options_;
  const Accounts& accounts_;
};

}  // namespace EigBiCG
