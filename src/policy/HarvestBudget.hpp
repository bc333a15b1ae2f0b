#pragma once

#include "eigbicg/policy/Forecast.hpp"

namespace EigBiCG {

/// Decides whether the next system is a harvest: as the options say, or if it saves more on the
/// systems that remain than it costs.
class HarvestBudget {
 public:
  struct Verdict {
    bool harvest;
    const char* reason;
    /// Whether the verdict waits for the products of a plain solve.
    bool undecided = false;
  };

  Verdict judge(const Forecast& forecast) const;
  /// Whether a harvest that is due should wait until the system has proved long.
  static bool looksAhead(const Forecast& forecast);
  /// Takes note of the decision that was carried out.
  void decided(const Forecast& forecast, bool harvest);
  /// Counts vectors from elsewhere as a finished harvest.
  void spaceGiven() { given_ = true; }
  /// Whether systems were solved with no harvest at all, only because none would have paid.
  bool declined() const { return declined_; }

 private:
  Verdict first(const Forecast& forecast) const;
  Verdict another(const Forecast& forecast) const;
  /// Weighs a space of `grown` vectors, which cuts the products of a way by a factor.
  Verdict weigh(const Forecast& forecast, int grown, double factor) const;

  bool given_ = false;
  bool declined_ = false;
  /// Harvests since the space was full.
  int surplus_ = 0;
  bool ended_ = false;
};

}  // namespace EigBiCG
