#pragma once

#include <optional>
#include <string>

#include "eigbicg/policy/HarvestBudget.hpp"

namespace EigBiCG {

/// Decides how the next systems are solved: as the options say, and otherwise by whatever the cost
/// model and the products seen so far say is fastest. It sees numbers only, never a vector.
class Policy {
 public:
  /// The strategy for the next systems, with its reason if it is a change of course.
  struct Decision {
    Strategy strategy;
    std::string reason;
    bool dropSpace = false;
  };

  bool needsAdjointNext(const Options& options, const Situation& situation) const {
    const Forecast now = forecast(options, situation);
    return !now.symmetric() && budget_.judge(now).harvest && !HarvestBudget::looksAhead(now);
  }
  /// Whether no more than this one system is expected, so that a copy of the operator must pay
  /// within it.
  static bool servesOneSystem(const Options& options, int columns) {
    return columns == 1 && options.expectedSystems == 1 && !options.hermitian &&
           options.harvestSolves == automatic && options.spaceSize == automatic &&
           options.innerPrecision != InnerPrecision::Single;
  }
  Decision next(const Options& options, const Situation& situation);
  /// The strategy of a phase that the caller has chosen.
  Strategy strategyFor(Phase phase, const Options& options, const Situation& situation) const;
  /// For systems that are all but solved: the way of the last ones.
  Strategy strategyToFinish(const Options& options, const Situation& situation) const {
    return forecast(options, situation).strategy(way_);
  }
  void record(const Strategy& strategy, const Evidence& evidence);

  void operatorChanged() { drift_.operatorChanged(ledger_, way_); }
  void digitsChanged(double factor) { ledger_.rescale(factor); }
  std::optional<int> refreshLimit() const { return drift_.refreshLimit(ledger_); }
  bool hasRebuiltSpace() const { return ledger_.seen(Way::MinimalResidual).has_value(); }
  void spaceGiven() { budget_.spaceGiven(); }
  bool declinedToHarvest() const { return budget_.declined() && ledger_.harvests() == 0; }

 private:
  Forecast forecast(const Options& options, const Situation& situation) const {
    return {options, situation, ledger_, drift_, way_};
  }

  Ledger ledger_;
  Drift drift_;
  HarvestBudget budget_;
  Way way_ = Way::Restarted;
  std::string lastReason_;
};

}  // namespace EigBiCG
