#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "eigbicg/policy/Accounts.hpp"
#include "eigbicg/policy/Prices.hpp"

namespace EigBiCG {

/// The first digits take more products than the last, so a solve counts for at least this many.
inline constexpr double fewestDigits = 2.5;

inline double digitsOf(double tolerance) { return -std::log10(std::clamp(tolerance, 1e-15, 0.1)); }

/// What the next system would cost by each way: its record at today's prices, or for a way that has
/// none, the least that the other records allow. It lives for one decision.
class Outlook {
 public:
  using Filter = std::function<bool(const Way&)>;

  /// Unless `digits` are given, a system is taken to need as many as the last ones.
  Outlook(const Options& options, const Situation& situation, const Accounts& accounts,
          std::optional<double> digits = std::nullopt);

  const Options& options() const { return options_; }
  const Situation& situation() const { return situation_; }
  const Prices& prices() const { return prices_; }
  double digits() const { return digits_; }
  const Accounts::Record* record(const Way& way) const { return accounts_.find(keyOf(way)); }
  /// A harvest takes the products of the same method without a window.
  static Way::Key keyOf(const Way& way);

  Way way(const Way::Key& key) const;
  double products(const Way& way) const;
  double iterations(const Way& way) const { return products(way) / (way.minimizes() ? 1 : 2); }
  /// By the price list alone, and with what the record adds to that.
  double price(const Way& way) const;
  double cost(const Way& way) const;
  /// The part of both which goes into refreshes of the space or of a coarse solve.
  double upkeep(const Way& way) const;
  /// Of the open ways that pass.
  std::optional<Way> cheapest(const Filter& filter) const;
  /// The cheapest that has a record, or of all if none has.
  const Way& best() const { return best_; }
  bool measured() const { return record(best_) != nullptr; }
  /// The best way that does not deflate, whether or not it is open, and the best without the space.
  Way plain() const;
  Way spaceless() const;
  double systemsAhead() const;
  /// With those that have been solved.
  double horizon() const { return static_cast<double>(accounts_.solved()) + systemsAhead(); }

 private:
  const Options& options_;
  Situation situation_;
  const Accounts& accounts_;
  Prices prices_;
  double digits_;
  std::vector<Way> ways_;
  Way best_;
};

}  // namespace EigBiCG
