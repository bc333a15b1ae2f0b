#pragma once

#include <cstdint>
#include <optional>

#include "eigbicg/policy/Ledger.hpp"

namespace EigBiCG {

/// What follows from an operator that keeps changing: the space must be refreshed, its vectors are
/// inexact, and the ledger's entries grow old. While the operator stays, nothing here has any
/// effect.
class Drift {
 public:
  // These keep the ledger true to the present operator.
  void operatorChanged(Ledger& ledger, Way current);
  void harvested(Ledger& ledger);
  void solved(Ledger& ledger, Way way) const;

  bool active() const { return active_; }
  /// How many vectors are worth refreshing at each change, if not all.
  std::optional<int> refreshLimit(const Ledger& ledger) const;
  /// A system's share of the refreshes.
  double refreshProducts(const Ledger& ledger, Way way, int dimension) const;
  /// Whether the refreshes rival the solves, as when the operator has become easy.
  bool refreshDominates(const Ledger& ledger, Way way, int dimension) const;
  /// Whether a way that takes this share of the baseline must give way to projecting at every step.
  bool callsForProjection(const Ledger& ledger, double share, int dimension) const;
  /// Whether the products have held steady, so that a small space is to blame and not a stale one.
  static bool steady(const Ledger& ledger, Way way);
  /// Whether the systems have become clearly harder since the last harvest.
  bool outgrown(const Ledger& ledger, Way way) const;

 private:
  double systemsPerOperator(const Ledger& ledger) const;

  bool active_ = false;
  bool changedSinceHarvest_ = false;
  std::int64_t solvedAtChange_ = 0;
  /// The systems that the operator before this one served.
  std::int64_t served_ = 0;
};

}  // namespace EigBiCG
