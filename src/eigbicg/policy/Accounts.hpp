#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "eigbicg/policy/Way.hpp"

namespace EigBiCG {

/// What the solver spends on beside solving.
enum class Investment { Copies, Patches, Trials, Harvests, Refreshes, Solutions };

/// What a way has taken, and what each investment has cost and saved. It decides nothing.
class Accounts {
 public:
  struct Record {
    /// For one digit of one system, with any recovery.
    double products = 0;
    /// The share of the digits that were left to a recovery.
    double rescued = 0;
    /// The cost that was counted, over the price of those products.
    double markup = 1;
    /// The share of the systems that were left unsolved.
    double failures = 0;
    /// The systems that had been solved or were in sight when the way last ran.
    double horizon = 0;
    /// Whether the space has changed since.
    bool outdated = false;

    bool failed() const { return rescued > 0.5; }
  };
  struct Balance {
    double cost = 0;
    double saved = 0;
    /// The part of the cost that counts against further investment.
    double lately = 0;
  };

  struct Harvests {
    int all = 0;
    /// Those since the accounts last started afresh, and those of them that found the space full.
    int recent = 0;
    int surplus = 0;
    /// Whether the space came from the caller, and whether no solve has used it as it is now.
    bool spaceGiven = false;
    bool untried = false;
  } harvests;

  const Record* find(const Way::Key& key) const;
  const std::map<Way::Key, Record>& records() const { return records_; }
  /// The same, as if no way had used the space.
  Accounts withoutSpace() const;
  /// Takes in what a way took on some systems.
  void record(const Way::Key& key, const Record& latest, int systems);
  /// A way has run because it was the best. If the operator has changed and its products have moved
  /// far, the problem is no longer the one that the accounts show, and they start afresh.
  void keep(const Way::Key& key);
  std::optional<Way::Key> kept() const { return kept_; }
  /// The first way that had a record.
  const Way::Key& opening() const { return opening_; }
  void harvested(bool spaceWasFull);
  void spaceGiven() { harvests.spaceGiven = harvests.untried = true; }
  /// The share of the tolerance's digits that the guesses have lately left to gain.
  double digitShare() const { return digitShare_; }
  void noteDigitShare(double share) { digitShare_ = (digitShare_ + std::min(share, 1.0)) / 2; }
  bool hasRunIn(Precision precision) const;
  bool hasFailedIn(Precision precision) const;

  const Balance& of(Investment investment) const { return balances_[index(investment)]; }
  /// A negative cost is a gain.
  void charge(Investment investment, double cost);
  void credit(Investment investment, double saved) { balances_[index(investment)].saved += saved; }

  /// What each investment has cost and saved, in words.
  std::vector<std::string> statement() const;

  void beginCall() { calledAt_ = solved_; }
  void count(int solved, double cost) { solved_ += solved, spent_ += cost; }
  /// Systems that are solved by way of others.
  void spare(int systems) { spared_ += systems; }
  double spent() const { return spent_; }
  void operatorChanged();
  std::int64_t solved() const { return solved_; }
  /// The systems to reckon with: those at hand, and what a hint promises or else as many as earlier
  /// calls have brought.
  double systemsAhead(int atHand, int expected) const;
  /// Those of them that will have the present operator.
  double systemsAheadOnOperator(int atHand, int expected) const;
  bool changing() const { return lifetime_ > 0; }
  /// The systems that one operator serves.
  double lifetime() const { return static_cast<double>(std::max(lifetime_, solved_ - changedAt_)); }

 private:
  static int index(Investment investment) { return static_cast<int>(investment); }

  std::map<Way::Key, Record> records_;
  std::array<Balance, 6> balances_;
  Way::Key opening_;
  std::optional<Way::Key> kept_;
  /// The products of that way when it took over.
  double benchmark_ = 0;
  double digitShare_ = 1;
  double spent_ = 0;
  std::int64_t solved_ = 0;
  std::int64_t spared_ = 0;
  /// What `solved_` was at the start of this call, at the last change, and at the last fresh start.
  std::int64_t calledAt_ = 0;
  std::int64_t changedAt_ = 0;
  std::int64_t freshAt_ = 0;
  /// The systems that the operator before this one served.
  std::int64_t lifetime_ = 0;
};

}  // namespace EigBiCG
