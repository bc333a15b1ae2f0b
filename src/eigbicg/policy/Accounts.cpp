#include "eigbicg/policy/Accounts.hpp"

#include <algorithm>
#include <sstream>
#include <utility>

#include "eigbicg/options/Options.hpp"

namespace EigBiCG {

const Accounts::Record* Accounts::find(const Way::Key& key) const {
  const auto found = records_.find(key);
  return found == records_.end() ? nullptr : &found->second;
}

Accounts Accounts::withoutSpace() const {
  Accounts plain = *this;
  for (const auto& [key, record] : records_) {
    if (Way::of(key).usesSpace()) plain.records_.erase(key);
  }
  return plain;
}

void Accounts::record(const Way::Key& key, const Record& latest, int systems) {
  if (records_.empty()) opening_ = key;
  const auto [entry, first] = records_.try_emplace(key, latest);
  Record& record = entry->second;
  // One system is a noisy sample, so it moves the record only half of the way.
  const double kept = first || record.outdated ? 0 : 1.0 / (systems + 1);
  const auto mix = [&](double old, double now) { return kept * old + (1 - kept) * now; };
  record = {mix(record.products, latest.products), mix(record.rescued, latest.rescued),
            mix(record.markup, latest.markup), mix(record.failures, latest.failures),
            latest.horizon};
}

void Accounts::harvested(bool spaceWasFull) {
  ++harvests.all;
  ++harvests.recent;
  harvests.surplus += spaceWasFull ? 1 : 0;
  harvests.untried = true;
  for (auto& [key, record] : records_) record.outdated = Way::of(key).usesSpace();
}

bool Accounts::hasRunIn(Precision precision) const {
  return std::any_of(records_.begin(), records_.end(), [&](const auto& entry) {
    return std::get<Precision>(entry.first) == precision;
  });
}

bool Accounts::hasFailedIn(Precision precision) const {
  return std::any_of(records_.begin(), records_.end(), [&](const auto& entry) {
    return std::get<Precision>(entry.first) == precision && entry.second.failed();
  });
}

void Accounts::charge(Investment investment, double cost) {
  Balance& balance = balances_[index(investment)];
  balance.cost += std::max(cost, 0.0);
  balance.saved += std::max(-cost, 0.0);
  balance.lately = std::max(balance.lately + cost, 0.0);
}

std::vector<std::string> Accounts::statement() const {
  // In the order of Investment
  constexpr std::array names = {"probes and copies", "patches",   "trials",
                                "harvests",          "refreshes", "stored solutions"};
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < names.size() && spent_ > 0; ++i) {
    if (balances_[i].cost == 0 && balances_[i].saved == 0) continue;
    const double system = spent_ / static_cast<double>(solved_);
    std::ostringstream line;
    line.precision(1);
    line << std::fixed << names[i] << " have cost " << balances_[i].cost / system << " and saved "
         << balances_[i].saved / system << " times the mean cost of a system";
    lines.push_back(line.str());
  }
  return lines;
}

void Accounts::operatorChanged() {
  lifetime_ = std::max<std::int64_t>(solved_ - changedAt_, 1);
  changedAt_ = solved_;
}

void Accounts::keep(const Way::Key& key) {
  // Harvests lower the products too.
  constexpr double farAbove = 1.5;
  constexpr double farBelow = 0.4;
  if (!find(key)) return;
  const Record record = *find(key);
  const bool comparable = std::exchange(kept_, key) == key && changing();
  if (comparable && record.products < farAbove * benchmark_ &&
      record.products > farBelow * benchmark_)
    return;
  benchmark_ = record.products;
  if (!comparable) return;
  records_ = {{key, record}};
  for (Balance& balance : balances_) balance.lately = 0;
  harvests.recent = harvests.surplus = 0;
  freshAt_ = solved_;
}

double Accounts::systemsAhead(int atHand, int expected) const {
  const std::int64_t promised = expected == automatic ? 0 : expected - solved_ - spared_;
  return static_cast<double>(promised > 0
                                 ? std::max<std::int64_t>(atHand, promised)
                                 : atHand + std::max<std::int64_t>(calledAt_ - freshAt_, 0));
}

double Accounts::systemsAheadOnOperator(int atHand, int expected) const {
  const double all = systemsAhead(atHand, expected);
  if (!changing()) return all;
  const std::int64_t likely = std::max(atHand + std::max<std::int64_t>(calledAt_ - changedAt_, 0),
                                       lifetime_ - (solved_ - changedAt_));
  return std::min(all, static_cast<double>(likely));
}

}  // namespace EigBiCG
