#include "eigbicg/policy/Ledger.hpp"

#include <algorithm>
#include <cmath>

#include "eigbicg/policy/CostModel.hpp"

namespace EigBiCG {
namespace {

/// Single precision is given up once it fails more than this share of a batch.
constexpr double toleratedSingleFailures = 0.25;

/// The first digits take more products than the last, so a short solve is scaled up only so far.
constexpr double leastWorkShare = 0.3;

}  // namespace

void Ledger::rescale(double factor) {
  for (std::optional<Record>& record : seen_) {
    if (record) record->products *= factor;
  }
  for (double& fewest : fewest_) fewest *= factor;
  baseline_ *= factor;
}

std::vector<SystemReport> Ledger::admit(const Strategy& strategy, const Evidence& evidence) {
  solved_ += static_cast<std::int64_t>(evidence.reports.size());
  std::vector<SystemReport> telling;
  for (const SystemReport& report : evidence.reports) {
    if (report.iterations == 0 || report.reason == StopReason::NotFinite ||
        report.reason == StopReason::StatusTest)
      continue;
    telling.push_back(report);
    telling.back().products = std::llround(static_cast<double>(report.products) /
                                           std::clamp(evidence.workShare, leastWorkShare, 1.0));
    const bool onlyBiCG = strategy.opening == Method::BiCG && report.recoveries == 0;
    if (!report.converged() || !(onlyBiCG || strategy.handOver > 0)) continue;
    const double digits = std::max(-std::log10(report.residual), 1.0);
    biCGPace_ = std::max(biCGPace_, (report.iterations - strategy.handOver) / digits);
  }
  if (!telling.empty()) workShare_ = (workShare_ + std::min(evidence.workShare, 1.0)) / 2;
  symmetryFailed_ =
      symmetryFailed_ || 2 * evidence.symmetryFailures > static_cast<int>(telling.size());
  if (!telling.empty() && strategy.opening == Method::Gcro)
    rebuildingFailures_ = telling[0].recoveries > 0 ? rebuildingFailures_ + 1 : 0;
  if (!telling.empty() && strategy.opening != Method::GmresDR && strategy.opening != Method::Gcro)
    rescues_ =
        2 * evidence.rescues > static_cast<int>(telling.size()) ? rescues_ + evidence.rescues : 0;
  return telling;
}

bool Ledger::recordHarvest(const Strategy& strategy, const Evidence& evidence) {
  const std::vector<SystemReport> reports = admit(strategy, evidence);
  if (reports.empty()) return false;
  if (evidence.dimensionBefore == 0)
    baseline_ =
        (strategy.symmetric ? 1 : stabilizedShare) * static_cast<double>(reports[0].products);
  if (harvests_++ == 0 || evidence.character)
    character_ = evidence.character.value_or(Character::NearlyDefinite);
  lastHarvest_ = evidence;
  for (const WayToSolve& row : allWays()) {
    if (row.usesSpace) forget(row.way);
  }
  fewest_ = {};
  return true;
}

bool Ledger::recordSolves(Way way, const Strategy& strategy, const Evidence& evidence) {
  const std::vector<SystemReport> reports = admit(strategy, evidence);
  if (reports.empty()) return false;
  const auto count = static_cast<double>(reports.size());
  // If only a new way fails, the precision is not to blame.
  const bool newWay = !seen(way) && std::any_of(seen_.begin(), seen_.end(),
                                                [](auto& record) { return record.has_value(); });
  if (evidence.singleFailures > toleratedSingleFailures * count && !newWay) {
    singleFailed_ = true;
    return false;
  }
  // One system is a noisy sample, so it only moves the record part of the way.
  const double weight = seen(way) ? count / (count + 1) : 1;
  const Record old = seen(way).value_or(Record());
  Record& record =
      seen_[index(way)].emplace(Record{(1 - weight) * old.products, (1 - weight) * old.cycles});
  for (const SystemReport& report : reports) {
    record.products += weight * static_cast<double>(report.products) / count;
    record.cycles += weight * report.cycles / count;
  }
  if (way == Way::Plain && harvests_ == 0) baseline_ = record.products;
  if (baseline_ == 0 && way == Way::MinimalResidual) baseline_ = record.products / minimalShare;
  double& fewest = fewest_[rowOf(way).usesSpace ? 1 : 0];
  if (fewest == 0 || record.products < fewest) fewest = record.products;
  return true;
}

}  // namespace EigBiCG
